package edit

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/packscope/packscope/drivers"
)

const writeTries = 3

// Set implements drivers.Operator.
func (e *Editor) Set(values ...drivers.Assignment) error {
	var p Patch
	for _, v := range values {
		p.SetField(v.Field, v.Counts)
	}
	standing := e.standing
	err := e.Write(&p)
	if err == nil {
		e.standing = standing
	}
	return err
}

// Write puts a patch into live registers, SRAM and shadow RAM, and reads it
// back. It checks all of the patch before it writes any.
func (e *Editor) Write(p *Patch) error {
	before, err := e.apply(p)
	if err != nil {
		return err
	}
	if len(p.Differences(e.chip, e.Settings(), before)) == 0 {
		e.Say("%s reads that already.", cmp.Or(e.namesIn(p), "The memory"))
	}
	for _, block := range p.Blocks(e.chip) {
		if span := e.chip.Blocks()[block].Span; bytes.Equal(before.Bytes(span), p.Over(before).Bytes(span)) {
			continue
		}
		if _, err := e.lockable(); err != nil {
			e.Say("This is in shadow RAM, and lasts until the gauge's next reset; a burn keeps it.")
		} else {
			e.Say("This is in shadow RAM only; commit block %d to keep it.", block)
		}
	}
	for _, f := range e.chip.Fields() {
		if f.Default != nil && p.Touches(f.Default) && f.Default.Counts(before) != f.Default.Counts(p.Over(before)) && f.Access == drivers.ReadOnly {
			e.Say("%s takes effect on commit.", f.Name)
		}
	}
	return nil
}

// WriteAndCommit writes a patch, and commits each block that it touches.
func (e *Editor) WriteAndCommit(p *Patch) error {
	blocks := p.Blocks(e.chip)
	if _, err := e.lockable(); err != nil {
		return err
	}
	if blocks == nil {
		return fmt.Errorf("none of this is in EEPROM, so there is nothing to commit. A live bit's default has its own name, which ends in _DEFAULT")
	}
	if _, err := e.apply(p); err != nil {
		return err
	}
	return e.commitEach(blocks)
}

func (e *Editor) commitEach(blocks []int) error {
	for i, block := range blocks {
		if err := e.Commit(block); err != nil {
			for _, done := range blocks[:i] {
				e.standing += fmt.Sprintf(" Block %d was committed.", done)
			}
			for _, left := range blocks[i+1:] {
				e.standing += fmt.Sprintf(" Block %d was not committed.", left)
			}
			return err
		}
	}
	return nil
}

// apply checks and writes a patch, and returns what the chip held before.
func (e *Editor) apply(p *Patch) (*drivers.Image, error) {
	// What needs no look at the chip is refused before anything reaches the bus.
	for _, addr := range p.Addrs() {
		if p.Mask[addr]&WritableBits(e.chip, addr) == 0 {
			return nil, unwritable(e.chip, addr, p)
		}
	}
	registers := e.registersOf(p)
	spans := slices.Clone(registers)
	for _, block := range p.Blocks(e.chip) {
		spans = append(append(spans, e.chip.Blocks()[block].Span), lockSpans(e.chip)...)
	}
	before, err := e.ReadSpans(spans...)
	if err != nil {
		return nil, err
	}
	after := p.Over(before)
	if err := p.Refusal(e.chip, before); err != nil {
		return nil, err
	}
	if err := e.agree(hazardsOf(e.chip, before, after)); err != nil {
		return nil, err
	}
	for _, block := range p.Blocks(e.chip) {
		if err := e.writeShadow(block, before, after); err != nil {
			return nil, err
		}
		e.sayChanges(before, after, e.chip.Blocks()[block].Span)
	}
	for _, span := range registers {
		if err := e.writeRegister(span, p, before); err != nil {
			return nil, err
		}
	}
	return before, nil
}

func (e *Editor) sayChanges(before, after *drivers.Image, span drivers.Span) {
	for _, d := range compare(e.chip, e.Settings(), before, after, span) {
		if !slices.Contains(e.known, d) {
			e.Say("%v", d)
		}
	}
}

// registersOf lists the whole registers and SRAM bytes that a patch touches.
func (e *Editor) registersOf(p *Patch) (spans []drivers.Span) {
	for _, addr := range p.Addrs() {
		span := drivers.Span{First: addr, Last: addr}
		if r := e.chip.RegisterAt(addr); r != nil {
			span = r.Span()
		}
		if e.chip.KindAt(addr) != drivers.EEPROM {
			spans = append(spans, span)
		}
	}
	return slices.Compact(spans)
}

// writeShadow makes a block's shadow RAM what is wanted, and then checks all of
// the block, in case a byte went astray.
func (e *Editor) writeShadow(block int, held, wanted *drivers.Image) error {
	span := e.chip.Blocks()[block].Span
	for addr := range span.Addrs {
		if held[addr] != wanted[addr] {
			e.report.Written.SetBits(addr, ^e.report.Written.Mask[addr], held[addr])
			e.report.Shadow.SetBits(addr, 0xFF, wanted[addr])
		}
	}
	for try := 0; !bytes.Equal(held.Bytes(span), wanted.Bytes(span)); try++ {
		if try == writeTries {
			return fmt.Errorf("block %d does not read back as it was written", block)
		}
		if !e.committing {
			e.about("Shadow RAM of block %d may be partly written; the EEPROM is unchanged, and a recall undoes it.", block)
		}
		for _, run := range e.differingRuns(span, held, wanted) {
			if err := e.writer.Write(run.First, wanted.Bytes(run)); err != nil {
				return err
			}
		}
		var err error
		if held, err = e.Read(span); err != nil {
			return err
		}
	}
	return nil
}

// differingRuns joins neighbouring bytes. A byte that can cut us off goes last, alone.
func (e *Editor) differingRuns(span drivers.Span, held, wanted *drivers.Image) []drivers.Span {
	var runs, risky []drivers.Span
	for addr := range span.Addrs {
		switch last := len(runs) - 1; {
		case held[addr] == wanted[addr]:
		case slices.ContainsFunc(e.chip.FieldsAt(addr), func(f *drivers.Field) bool { return f.Hazard != "" }):
			risky = append(risky, drivers.Span{First: addr, Last: addr})
		case last >= 0 && runs[last].Last == addr-1:
			runs[last].Last = addr
		default:
			runs = append(runs, drivers.Span{First: addr, Last: addr})
		}
	}
	return append(runs, risky...)
}
