package edit

import (
	"fmt"

	"github.com/packscope/packscope/drivers"
)

// writeRegister writes one live register or SRAM byte whole, and reads it back.
func (e *Editor) writeRegister(span drivers.Span, p *Patch, before *drivers.Image) error {
	after := p.Over(before)
	if len(compare(e.chip, e.Settings(), before, after, span)) == 0 && !e.drivesAPin(span, p) {
		return nil
	}
	e.about("%v may or may not have been written; read it to see.", span)
	if err := e.putRegister(span, p, before); err != nil {
		return err
	}
	e.sayChanges(before, after, span)
	for _, f := range e.chip.FieldsAt(span.First) {
		if p.Touches(f) {
			e.Say("%s", f.Effect)
		}
	}
	return nil
}

// drivesAPin reports a write that matters even though the bit reads the same.
func (e *Editor) drivesAPin(span drivers.Span, p *Patch) bool {
	for _, f := range e.chip.FieldsAt(span.First) {
		if f.Access == drivers.Pin && p.Touches(f) {
			return true
		}
	}
	return false
}

func (e *Editor) putRegister(span drivers.Span, p *Patch, before *drivers.Image) error {
	fields := e.chip.FieldsAt(span.First)
	out := harmless(fields, p, before)
	for try := 1; ; try++ {
		if err := e.writer.Write(span.First, out.Bytes(span)); err != nil {
			return err
		}
		held, err := e.Read(span)
		if err != nil {
			return err
		}
		if mendNeighbours(fields, p, before, held, out) && try < writeTries {
			continue
		}
		if err = e.verify(span, p, out, held); err == nil || try >= writeTries {
			return err
		}
	}
}

// harmless returns the bytes to write: the patch, and for every other field
// the value that leaves it alone.
func harmless(fields []*drivers.Field, p *Patch, before *drivers.Image) *drivers.Image {
	out := p.Over(before)
	for _, f := range fields {
		switch {
		case p.Touches(f):
		case f.Access == drivers.Latch: // it may have fired since it was read
			f.Put(out, 1)
		case f.Access == drivers.Pin: // a pin that reads low may be held there from outside
			f.Put(out, 1)
		case f.Access == drivers.Sequence:
			f.Put(out, 0)
		}
	}
	return out
}

// mendNeighbours looks for what harmless could not know, and if it finds any,
// changes out so that writing it again puts that right.
func mendNeighbours(fields []*drivers.Field, p *Patch, before, held, out *drivers.Image) (again bool) {
	var quietLatches []*drivers.Field
	allFired := true
	for _, f := range fields {
		switch {
		case p.Touches(f), f.IsSet(before), !f.IsSet(out):
		case f.Access == drivers.Pin && f.IsSet(held): // it rose, so the chip was the one pulling it
			f.Put(out, 0)
			again = true
		case f.Access == drivers.Latch:
			quietLatches, allFired = append(quietLatches, f), allFired && f.IsSet(held)
		}
	}
	// No datasheet says that a written 1 leaves a flag alone. If every flag came
	// up at once, this chip stored our ones.
	if allFired && len(quietLatches) > 1 {
		for _, f := range quietLatches {
			f.Put(out, 0)
		}
		again = true
	}
	return again
}

func (e *Editor) verify(span drivers.Span, p *Patch, out, held *drivers.Image) error {
	// A counter runs on: at full scale a DS2770's accumulator steps by 8.
	const counterDrift = 10
	fields := e.chip.FieldsAt(span.First)
	if fields == nil && held[span.First] != out[span.First] {
		return fmt.Errorf("%v reads back as %02Xh, not %02Xh", span, held[span.First], out[span.First])
	}
	for _, f := range fields {
		off := f.Counts(held) - f.Counts(out)
		switch {
		case off == 0, f.Access == drivers.ReadOnly, f.Access == drivers.Sequence, !p.Touches(f) && f.Access != drivers.ReadWrite:
		case f.Scale.Step != 0 && e.chip.KindAt(f.Addr) == drivers.Live && max(off, -off) <= counterDrift:
		case f.Access == drivers.Pin && !f.IsSet(held):
			e.Say("%s is let go, but something outside holds it low.", f.Name)
		case f.Access == drivers.Latch, f.Access == drivers.Rearm:
			return fmt.Errorf("%s fired again at once: its cause is still there", f.Name)
		default:
			return fmt.Errorf("%s reads back as %s, not %s", f.Name, f.Text(f.Counts(held), e.Settings()), f.Text(f.Counts(out), e.Settings()))
		}
	}
	return nil
}
