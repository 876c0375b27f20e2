package ui

import (
	"testing"
	"time"
)

func TestCharge(t *testing.T) {
	story(t, "the demo pulses within seconds, on a bus that is not too crowded", func(t *testing.T) {
		d := driveDemo(t, "bench")
		d.wait(2 * time.Second)
		d.press("tab", "tab", "3")
		d.wait(5 * time.Second)
		d.expect(`~PULSE +duty [4-6]\d\.\d % +on 0\.8[78] s`)
		for range 60 {
			d.wait(time.Second)
			d.expect("inferred from the bus")
			d.expectNo("crowded")
		}
		d.golden("charge-pulse")
		d.press("s")
		d.golden("charge-stacked")
		d.press("5")
		d.expectNo(`DS27(70|15) .*(→ ~bulk|→ unknown|not answer)`)
	})

	story(t, "events, notes and the way back to the charts", func(t *testing.T) {
		d := driveDemo(t, "ds2761-faults")
		d.wait(16 * time.Second)
		d.press("a", "enter")
		d.confirm()
		d.press("5")
		d.expectNo("asleep")
		d.press("n", "=swapped the load \x1b[2J", "enter")
		d.expect("fault COC: charge overcurrent", "discharge FET off", `write 00h DOC: 1 \(tripped\) → 0`, `note  =swapped the load \[2J`)
		d.golden("events")
		for range 30 {
			d.press("up")
		}
		d.press("down", "down", "enter")
		d.expect(`\[2 Live\]`, "HELD", `faults DOC from 00:00:06 for 7\.\d+ s`)
	})
}

// These run for hours of bench time, so they look only now and then.
func TestScenarios(t *testing.T) {
	if testing.Short() {
		t.Skip("whole charges through the whole program")
	}
	watch := func(t *testing.T, scenario string, length time.Duration) *driver {
		d := driveDemo(t, scenario)
		time.Sleep(length)
		d.wait(time.Second)
		d.press("3", "0")
		return d
	}
	story(t, "NiMH", func(t *testing.T) {
		d := watch(t, "nimh-charge", 30*time.Minute)
		d.expect(`NIMH-FAST +dT/dt \+0\.\d\d °C/min`, ` threshold 0\.6 °C/min`, "blanking left 0 s")
		d.golden("charge-nimh")
		time.Sleep(8 * time.Minute)
		d.wait(time.Second)
		d.expect("DONE likely cause dT/dt")
	})
	story(t, "a learn cycle", func(t *testing.T) {
		d := watch(t, "ds2786b-learn", 110*time.Minute)
		d.expect("gauge .*▲", `learned 8\d\d\.?\d* mAh`)
		d.golden("charge-learn")
	})
	story(t, "a DS2715 fault", func(t *testing.T) {
		d := watch(t, "ds2715-fault", 33*time.Minute)
		d.expect("FAULT", "█ charging █+.*!")
	})
}
