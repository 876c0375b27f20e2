package main

import (
	"time"

	"github.com/packscope/packscope/ui/internal/stage"
)

type step func(*stage.Program) error

func await(pattern string) step { return func(p *stage.Program) error { return p.WaitFor(pattern) } }

func press(keys string) step { return func(p *stage.Program) error { return p.Type(keys) } }

func pause(d time.Duration) step {
	return func(*stage.Program) error {
		time.Sleep(d)
		return nil
	}
}

type scene struct {
	name string
	// before is a command that runs to its end first, in the same folder.
	before        string
	args          string
	width, height int
	steps         []step
}

var scenes = []scene{
	{"live", "", "--demo=ds2761 --speed=4", 100, 28, []step{await("discharging"), press("2"), pause(12 * time.Second)}},
	{"bench", "", "--demo --speed=4", 100, 28, []step{await("DS2770"), pause(14 * time.Second)}},
	{"charge", "", "--demo=ds2770 --speed=2", 100, 28, []step{await("pulse"), press("3"), pause(25 * time.Second)}},
	{"registers", "", "--demo=ds2761", 100, 28, []step{
		await("discharging"), press("4"), await("30  03"), press("g20\r\r4C6F7420343221\r"), press("gPMOD_DEFAULT\r "), pause(6 * time.Second),
	}},
	{"lock", "", "--demo=ds2761", 100, 28, []step{
		await("discharging"), press("4"), await("30  03"), press("g0x31\r"), press("L"), await("Continue"),
		pause(time.Second), press("\t\r"), await("for ever"), pause(time.Second),
	}},
	{"ocv", "", "--demo=ds2786b", 100, 28, []step{
		await("DS2786B"), press("6"), await("52.5"), press("fcurves/ocv_nmc_molicel_p42a.csv\r"), await("Worst"), press("\r\x1b[B\x1b[B\x1b[B\x1b[B"), pause(6 * time.Second),
	}},
	{"recording", "record run.db --demo=lithium-charge --speed=15 --duration=80m", "open run.db", 100, 28, []step{
		await("DS2770"), press("3"), pause(time.Second),
	}},
}
