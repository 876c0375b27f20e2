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
	name          string
	args          string
	width, height int
	steps         []step
}

var scenes = []scene{
	{"live", "--demo=ds2761 --speed=4", 100, 28, []step{await("discharging"), press("2"), pause(12 * time.Second)}},
	{"bench", "--demo --speed=4", 100, 28, []step{await("DS2770"), pause(14 * time.Second)}},
}
