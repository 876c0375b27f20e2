package ui

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
)

func onGauge(t *testing.T) (*driver, *sim.DS2786B) {
	t.Helper()
	virtual := sim.New(clock.Real{}, 1)
	gauge := virtual.NewDS2786B(draining(0))
	virtual.AddDS28E17(1, gauge)
	d := driveBench(t, virtual)
	d.press("6")
	d.wait(2 * time.Second)
	return d, gauge
}

func TestOCV(t *testing.T) {
	story(t, "nudge, type, apply, and lose it to a reset", func(t *testing.T) {
		d, gauge := onGauge(t)
		d.press("space", "right")
		d.expect("0 % and 100 % are fixed")
		d.press("down", "down", "down", "right", "]", "space", "enter", "3,6", "enter")
		d.golden("ocv-not-rising")
		d.press("w")
		d.expect("point 3 is not above point 2")
		d.press("u", "w")
		d.confirm()
		if d.expect("SOCV was used"); gauge.Peek(0x63) != 61 {
			t.Errorf("point 3 is at %d half points", gauge.Peek(0x63))
		}
		d.expect(`30\.5 %\+`)
		gauge.PowerCycle()
		d.wait(5 * time.Second)
		d.expect(`25\.0 % `, "the edits in shadow RAM are gone")
	})

	story(t, "fit, apply and burn", func(t *testing.T) {
		d, gauge := onGauge(t)
		text, path := "soc,ocv\n", filepath.Join(t.TempDir(), "cell.csv")
		for p := 0.0; p <= 100; p++ {
			text += fmt.Sprintf("%g,%.4f\n", p, 3.45+0.0074*p-0.6*math.Exp(-p/4))
		}
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		d.press("f", path, "enter")
		d.expect(`Worst error: 0\.\d\d points`)
		d.press("enter", "B")
		d.expect("there are staged edits")
		d.press("down")
		d.golden("ocv-fitted")
		d.press("w")
		d.confirm()
		gauge.SetVPROG(true)
		d.press("esc", "B")
		d.expect("14 to 15 V", "about 100")
		d.press(string(d.Device().ID))
		d.confirm()
		if d.expect("COPY was set"); gauge.EEPROM()[4] != gauge.Peek(0x64) || gauge.Peek(0x64) == 0x69 {
			t.Errorf("the EEPROM holds % X", gauge.EEPROM())
		}
	})
}
