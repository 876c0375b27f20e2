package edit_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/edit"
)

func TestDS2770Actions(t *testing.T) {
	r := newRig(t, "DS2770")
	r.must(do("start-charge"), "no-source", "begins by itself once there is a source")
	r.must(do("stop-charge"))
	r.Adjust(func(p *sim.Pack) { p.Charger = sim.Steady(0.5) })
	if r.must(do("start-charge"), "lithium mode; the state is bulk"); !r.ds2770.CCLow() {
		t.Error("it is not charging")
	}
	r.must(do("set-charge-timer 1min"))
	r.clock.Sleep(time.Minute)
	r.holds(0x01, 0xC0)
	r.must(do("clear-done"), "cleared")
	r.holds(0x01, 0x80)
	r.must(do("start-charge"))
	if r.must(do("stop-charge"), "waiting"); r.ds2770.CCLow() {
		t.Error("it is still charging")
	}
	r.must(do("set-elapsed 513h"))
	r.holds(0x02, 0x80)
}

func TestDS2761Actions(t *testing.T) {
	r := newRig(t, "DS2761")
	r.must(do("clear-faults"), "No fault flag")
	r.Adjust(func(p *sim.Pack) { p.Load = sim.Steady(3) })
	r.clock.Sleep(time.Second)
	r.must(do("discharge-on"), "stays off")
	r.Adjust(func(p *sim.Pack) { p.Load = nil })
	r.must(do("charge-off"))
	r.must(do("clear-faults"), "DOC: 1 (tripped) → 0")
	r.holds(0x00, 0x09)

	other := r.bench.AddDS2761(2, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(1, 0.5)})
	other.Program(0x31, 0x08)
	other.PressPS()
	if _, err := r.try(true, do("swap")); err == nil || other.Asleep() {
		t.Errorf("SWAP went out for a pack that ignores it: %v", err)
	}
	r.Program(0x31, 0x08)
	if _, err := r.try(true, do("swap")); err != nil || !other.Asleep() || r.Asleep() {
		t.Errorf("the packs did not swap: %v", err)
	}
}

func TestDS2755Actions(t *testing.T) {
	r := newRig(t, "DS2755")
	r.Adjust(func(p *sim.Pack) { p.Load = sim.Steady(1) })
	r.must(do("snapshot"), "× -1 A = -3.6", " W")
	r.holds(0x08, 0xC0)
	r.must(do("alarm-temp-low 30C"), "once TEMP_HIGH is above TEMP_LOW")
	r.must(do("alarm-temp-high 45"), "temperature below its alarm")
	r.holds(0x84, 45)
	r.must(do("alarm-charge-high 1Ah"))
	r.holds(0x80, 0x0C)
	r.must(do("set-accumulator 500mAh"), "stores its accumulator in EEPROM by itself")
}

func TestDS2786BActions(t *testing.T) {
	r := newRig(t, "DS2786B")
	r.gauge.Adjust(func(p *sim.Pack) { p.Cell.OCV = []float64{4.005, 4.005} })
	r.clock.Sleep(2 * time.Second)
	r.must(do("pocv"), "80 %")
	r.must(do("socv"), "23 %") // 3.742 V, between 3.673 V at 10 % and 3.752 V at 25 %
	r.must(do("clear-porf"))
	r.must(set("USER=9"))
	r.must(do("reset"), "restarted")
	r.holds(0x7F, 0)
}

func TestCalibrationHasTheRightSignForEachChip(t *testing.T) {
	for chip, c := range map[string]struct{ addr, want byte }{
		"DS2761": {0x33, 8}, "DS2770": {0x33, 80}, "DS2755": {0x33, 256 - 64}, "DS2786B": {0x60, 256 - 5},
	} {
		r := newRig(t, chip)
		adjust := r.gauge.Adjust
		if r.Monitor != nil {
			adjust = r.Adjust
		}
		adjust(func(p *sim.Pack) { p.Load = sim.Steady(0.2) })
		r.refuses(do("calibrate-offset"), "too much to be an offset")
		adjust(func(p *sim.Pack) { p.Load, p.OffsetVolts = nil, 125e-6 })
		for range 2 { // a second run must not add to the first
			r.must(do("calibrate-offset"))
			r.holds(c.addr, c.want)
		}
		var before, after drivers.Reading
		r.must(func(e *edit.Editor) (err error) {
			before, _ = e.Reading()
			r.clock.Sleep(20 * time.Minute)
			after, err = e.Reading()
			return err
		})
		if drift := after.Measures[drivers.Charge].Amount - before.Measures[drivers.Charge].Amount; math.Abs(drift) > 0.0004 || !strings.Contains(r.told[0], "load") {
			t.Errorf("%s still drifts by %v Ah", chip, drift)
		}
	}
}
