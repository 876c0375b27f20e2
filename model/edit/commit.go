package edit

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/packscope/packscope/drivers"
)

// RecallEffects says what a Recall of a block does besides reloading its shadow
// RAM. It is empty if there is nothing to say.
func RecallEffects(chip *drivers.Chip, block int) string {
	var names []string
	switches := false
	for _, f := range chip.Blocks()[block].Reloads {
		if f.Access == drivers.ReadWrite {
			names, switches = append(names, f.Name), switches || f.Switches
		}
	}
	switch {
	case switches:
		return fmt.Sprintf("A recall of block %d reloads %s from their defaults, so a FET may switch for a moment until they are put back.", block, strings.Join(names, " and "))
	case names != nil:
		return fmt.Sprintf("A recall of block %d reloads %s from their defaults; those whose default has not changed are put back.", block, strings.Join(names, ", "))
	}
	return ""
}

// liveBits reads the live fields that a Recall of a block would disturb.
func (e *Editor) liveBits(block drivers.Area) (keep *Patch, before *drivers.Image, err error) {
	keep = new(Patch)
	var spans []drivers.Span
	for _, f := range block.Reloads {
		spans = append(spans, f.Span())
	}
	if before, err = e.ReadSpans(spans...); err != nil {
		return nil, nil, err
	}
	for _, f := range block.Reloads {
		if f.Access == drivers.ReadWrite {
			keep.SetField(f, f.Counts(before))
		}
	}
	return keep, before, nil
}

// recall reloads a block, puts back the live bits in keep, and reads what the
// EEPROM holds. Nothing shows that a Recall was heard, so it is sent twice.
func (e *Editor) recall(n int, keep *Patch, live *drivers.Image) (*drivers.Image, error) {
	standing := e.standing
	if effects := e.namesIn(keep); effects != "" {
		e.standing += " " + effects + " may stand at the stored defaults."
	}
	for range 2 {
		if err := e.writer.Recall(n); err != nil {
			return nil, err
		}
	}
	for _, span := range e.registersOf(keep) {
		if err := e.putRegister(span, keep, live); err != nil {
			return nil, err
		}
	}
	e.standing = standing
	return e.Read(e.chip.Blocks()[n].Span)
}

func (e *Editor) namesIn(p *Patch) string {
	var names []string
	for _, f := range e.chip.Fields() {
		if p.Touches(f) {
			names = append(names, f.Name)
		}
	}
	return strings.Join(names, ", ")
}

// Recall implements drivers.Operator: it drops a block's shadow edits.
func (e *Editor) Recall(n int) error {
	block, err := e.block(n)
	if err != nil {
		return err
	}
	shadow, err := e.Read(block.Span)
	if err != nil {
		return err
	}
	keep, live, err := e.liveBits(block)
	if err != nil {
		return err
	}
	e.tell(RecallEffects(e.chip, n))
	e.about("Block %d may or may not have been recalled; the EEPROM is unchanged.", n)
	stored, err := e.recall(n, keep, live)
	if err != nil {
		return err
	}
	e.sayChanges(shadow, stored, block.Span)
	e.Say("Block %d is recalled: shadow RAM holds what the EEPROM does.", n)
	e.report.Settled = append(e.report.Settled, n)
	return nil
}

// Contents is both copies of a block.
type Contents struct {
	Shadow, Stored *drivers.Image
	// Locks has the lock bits of all blocks.
	Locks *drivers.Image

	keep *Patch
	live *drivers.Image
}

// differ reports whether shadow RAM has edits that the EEPROM lacks.
func (c *Contents) differ() bool { return *c.Shadow != *c.Stored }

// inspect finds out what a block's EEPROM really holds. That takes a Recall,
// after which the shadow edits and the live bits are put back.
func (e *Editor) inspect(n int) (c Contents, err error) {
	block, err := e.block(n)
	if err != nil {
		return c, err
	}
	if c.Locks, err = e.ReadSpans(lockSpans(e.chip)...); err != nil {
		return c, err
	}
	if IsLocked(block, c.Locks) {
		return c, fmt.Errorf("block %d is locked for good", n)
	}
	if c.Shadow, err = e.Read(block.Span); err != nil {
		return c, err
	}
	if c.keep, c.live, err = e.liveBits(block); err != nil {
		return c, err
	}
	e.tell(RecallEffects(e.chip, n))
	e.committing = true
	e.about("The EEPROM of block %d is as it was, but its shadow RAM may have lost your edits.", n)
	if c.Stored, err = e.recall(n, c.keep, c.live); err != nil {
		return c, err
	}
	if err := e.writeShadow(n, c.Stored, c.Shadow); err != nil {
		return c, err
	}
	e.about("The EEPROM of block %d is as it was, and so is its shadow RAM.", n)
	return c, nil
}

// Commit stores a block's shadow RAM in EEPROM, and proves it by Recall.
func (e *Editor) Commit(n int) error {
	chip, err := e.lockable()
	if err != nil {
		return err
	}
	return e.store(n, programmer{
		rehearse: func() error { return nil },
		program:  func() error { return chip.Copy(n) },
		notTaken: errors.New("the EEPROM did not take the new bytes; is the cell above 2.5 V?"),
	})
}

// programmer is a way to get shadow RAM into EEPROM.
type programmer struct {
	rehearse, program func() error
	notTaken          error
}

// store is a commit or a burn: whichever way the EEPROM is programmed, the
// steps before and after are the same.
func (e *Editor) store(n int, how programmer) error {
	c, err := e.inspect(n)
	if err != nil {
		return err
	}
	block := e.chip.Blocks()[n]
	if !c.differ() {
		e.Say("The EEPROM of block %d holds these bytes already, so it was not written.", n)
		e.report.Settled = append(e.report.Settled, n)
		return nil
	}
	if e.chip.Check != nil {
		if err := e.chip.Check(c.Shadow); err != nil {
			return err
		}
	}
	if err := e.agree(hazardsOf(e.chip, c.Stored, c.Shadow)); err != nil {
		return err
	}
	if err := how.rehearse(); err != nil {
		return err
	}
	if err := e.saveBackup(n, c); err != nil {
		return err
	}
	// A default that has been changed is meant to take effect, unless it switches power.
	for _, f := range block.Reloads {
		if !f.Switches && f.Default.Counts(c.Stored) != f.Default.Counts(c.Shadow) && f.Access == drivers.ReadWrite {
			c.keep.SetField(f, f.Default.Counts(c.Shadow))
		}
	}
	e.about("Block %d may or may not be in EEPROM: the copy was begun but not proved. Check it with recall and diff.", n)
	if err := how.program(); err != nil {
		return err
	}
	stored, err := e.recall(n, c.keep, c.live)
	if err != nil {
		return err
	}
	if !bytes.Equal(stored.Bytes(block.Span), c.Shadow.Bytes(block.Span)) {
		return e.failedToStore(n, stored, c, how.notTaken)
	}
	e.sayChanges(c.Stored, stored, block.Span)
	e.Say("Block %d is in EEPROM, as a recall has proved. What it held before is in %s.", n, e.report.Backups[len(e.report.Backups)-1])
	e.report.Settled = append(e.report.Settled, n)
	return e.load(n, c)
}

func (e *Editor) failedToStore(n int, stored *drivers.Image, c Contents, cause error) error {
	state := "is unchanged"
	if *stored != *c.Stored {
		state = "holds neither the old bytes nor the new"
	}
	e.about("The EEPROM of block %d %s, and its shadow RAM has lost your edits.", n, state)
	if err := e.writeShadow(n, stored, c.Shadow); err != nil {
		return errors.Join(cause, err)
	}
	e.about("The EEPROM of block %d %s; your edits are back in shadow RAM.", n, state)
	return cause
}

// load puts changed defaults into effect, and checks that they are.
func (e *Editor) load(n int, c Contents) error {
	block := e.chip.Blocks()[n]
	changed := slices.DeleteFunc(e.chip.Fields(), func(f *drivers.Field) bool {
		return f.Access != drivers.ReadOnly || f.Default == nil || f.Default.Counts(c.Stored) == f.Default.Counts(c.Shadow)
	})
	if len(changed) == 0 {
		return nil
	}
	e.about("Block %d is in EEPROM, but its new defaults may not take effect until the chip restarts.", n)
	if block.LoadedBy != "" {
		if _, err := e.chip.Action(block.LoadedBy).Run(e, 0); err != nil {
			return err
		}
	}
	for _, f := range changed {
		im, err := e.Read(f.Span())
		if err != nil {
			return err
		}
		if f.Counts(im) != f.Default.Counts(c.Shadow) {
			return fmt.Errorf("%s still reads %d", f.Name, f.Counts(im))
		}
		e.Say("%s now reads %s.", f.Name, f.Explain(f.Counts(im), e.Settings()))
	}
	return nil
}
