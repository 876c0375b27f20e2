package model

import (
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
)

// Draft is the edits of one device that are not yet for good.
type Draft struct {
	// Staged has not been sent to the chip.
	Staged edit.Patch
	undo   []edit.Patch
	// written holds the earlier bytes of shadow RAM that we have changed.
	written edit.Patch
}

// Draft returns the selected device's draft.
func (m *Model) Draft() *Draft {
	if d := m.drafts[m.Device().ID]; d != nil {
		return d
	}
	return new(Draft)
}

func (m *Model) draftOf(id device.ID) *Draft {
	if m.drafts[id] == nil {
		m.drafts[id] = new(Draft)
	}
	return m.drafts[id]
}

// IsUncommitted reports whether a byte of shadow RAM is known to differ from EEPROM.
func (d *Draft) IsUncommitted(addr drivers.Addr, im *drivers.Image) bool {
	return d.written.Mask[addr] != 0 && d.written.Value[addr] != im[addr]
}

func (d *Draft) note(chip *drivers.Chip, report *edit.Report) {
	for _, addr := range report.Written.Addrs() {
		if d.written.Mask[addr] == 0 {
			d.written.SetBits(addr, 0xFF, report.Written.Value[addr])
		}
	}
	for _, block := range report.Settled {
		clear(d.written.Mask.Bytes(chip.Blocks()[block].Span))
	}
}

func (d *Draft) stage(p edit.Patch) {
	const mostUndos = 1000
	if p != d.Staged {
		d.undo, d.Staged = append(d.undo[max(len(d.undo)-mostUndos, 0):], d.Staged), p
	}
}

func (d *Draft) stepBack() bool {
	if len(d.undo) == 0 {
		return false
	}
	last := len(d.undo) - 1
	d.Staged, d.undo = d.undo[last], d.undo[:last]
	return true
}

// sent takes what has been written out of what is staged, and keeps any edit
// that was made meanwhile.
func (d *Draft) sent(p *edit.Patch) {
	for _, addr := range p.Addrs() {
		d.Staged.Mask[addr] &^= p.Mask[addr] &^ (p.Value[addr] ^ d.Staged.Value[addr])
	}
	d.undo = nil
}
