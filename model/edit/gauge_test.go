package edit_test

import (
	"bytes"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/model/edit"
)

func apply(assignments string) operation { return staged(assignments, (*edit.Editor).ApplyOCV) }

func burn(e *edit.Editor) error { return e.Burn(string(e.Info().ID)) }

func TestApplyRecalculatesBySOCVOrOnceTheCellHasMovedByPOCV(t *testing.T) {
	r := newRig(t, "DS2786B")
	before := r.gauge.Peek(0x02)
	r.must(apply("SOC4=62.5% SOC3=35%"), "SOCV was used", "approximate until the next rest")
	if r.holds(0x64, 125); r.gauge.Peek(0x02) < before+15 {
		t.Errorf("the charge went from %d to %d half points, and the table rose by 20", before, r.gauge.Peek(0x02))
	}
	r.gauge.Adjust(func(p *sim.Pack) { p.Cell = sim.LithiumCell(2, 0.8) })
	r.clock.Sleep(3 * time.Second)
	r.must(apply("OCV5=3.99V"), "POCV was used")
	r.refuses(apply("OCV5=3.7V"), "point 5 is not above point 4")
	if len(r.gauge.Copies()) > 0 {
		t.Error("applying set COPY")
	}
}

func TestBurn(t *testing.T) {
	r := newRig(t, "DS2786B")
	factory := r.gauge.EEPROM()
	r.must(burn, "already")
	r.must(apply("SOC4=55%"))
	r.refuses(func(e *edit.Editor) error { return e.Burn("yes") }, "needs the chip's ID")
	if len(r.gauge.Copies()) > 0 {
		t.Fatal("COPY was set for an identical table, or without the ID")
	}

	r.gauge.SetVPROG(false)
	r.refuses(burn, "VPROG")
	if r.holds(0x64, 110); !bytes.Equal(r.gauge.EEPROM(), factory) {
		t.Error("the EEPROM changed without VPROG")
	}

	r.gauge.SetVPROG(true)
	r.must(burn, "COPY was set for")
	r.gauge.PowerCycle()
	r.holds(0x64, 110)
	for _, length := range r.gauge.Copies() {
		if length < 3100*time.Microsecond || length > 14*time.Millisecond {
			t.Errorf("COPY was set for %v", length)
		}
	}
}

func TestABusThatIsTooSlowIsRefusedBeforeCOPYIsSet(t *testing.T) {
	r := buildRig(t, "DS2786B", t.TempDir(), 1, ds2480b.Opts{LongLine: true})
	r.gauge.SetVPROG(true)
	r.must(apply("SOC4=55%"))
	r.refuses(burn, "in a rehearsal this bus took")
	if r.holds(0x64, 110); len(r.gauge.Copies()) > 0 {
		t.Error("COPY was set")
	}
}

func TestCOPYIsClearedEvenIfTheWriteThatClearsItIsLost(t *testing.T) {
	r := newRig(t, "DS2786B")
	r.gauge.SetVPROG(true)
	r.must(apply("SOC4=55%"))
	lost := 0
	r.bus.before = func(int, []byte) bool {
		if r.gauge.Peek(0xFE)&1 == 1 && lost < 2 {
			lost++
			return true
		}
		return false
	}
	if _, err := r.try(false, burn); lost == 0 || r.gauge.Peek(0xFE)&1 == 1 {
		t.Errorf("%d writes were lost, and the command register is %02Xh: %v", lost, r.gauge.Peek(0xFE), err)
	}
}
