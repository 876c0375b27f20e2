package edit

import (
	"errors"
	"fmt"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
)

// Confirms reports whether a text is the device's address or ID, in any
// spelling. The name of the chip or of the pack does not count.
func Confirms(text string, d *device.Info) bool {
	selector, err := device.Select(text)
	return err == nil && !selector.IsAll() && selector.Matches(&device.Info{ID: d.ID})
}

// Frozen lists the settings that a block holds, as it holds them.
func Frozen(chip *drivers.Chip, s drivers.Settings, block int, im *drivers.Image) (settings []string) {
	for _, f := range chip.Fields() {
		if chip.Blocks()[block].Span.Has(f.Addr) {
			settings = append(settings, f.Name+"="+f.Text(f.Counts(im), s))
		}
	}
	return settings
}

// InspectForLock is an Inspect that refuses a block that is not ready to be locked.
func (e *Editor) InspectForLock(n int) (Contents, error) {
	if _, err := e.lockable(); err != nil {
		return Contents{}, err
	}
	c, err := e.inspect(n)
	if err == nil && c.differ() {
		first := compare(e.chip, e.Settings(), c.Stored, c.Shadow, e.chip.Blocks()[n].Span)[0]
		err = fmt.Errorf("block %d has edits that are not in EEPROM (%v). Commit or recall it first", n, first)
	}
	return c, err
}

// lockHazards says what a block would make permanent that can cut us off.
func lockHazards(chip *drivers.Chip, stored *drivers.Image) (hazards []string) {
	for _, f := range chip.Fields() {
		if f.SafeAtZero && f.IsSet(stored) {
			hazards = append(hazards, f.Name+" would stay set for ever: "+f.Hazard)
		}
	}
	return hazards
}

// Lock makes a block read-only for ever. confirmation must be the chip's
// address. shown, if not nil, is what the user saw, which must still hold.
func (e *Editor) Lock(n int, confirmation string, shown *drivers.Image) error {
	chip, err := e.lockable()
	if err != nil {
		return err
	}
	if !Confirms(confirmation, e.job.Info) {
		return fmt.Errorf("a lock needs the chip's address, %s, and %q is not that", e.job.Info.ID, confirmation)
	}
	c, err := e.InspectForLock(n)
	if err != nil {
		return err
	}
	if shown != nil && *shown != *c.Stored {
		return errors.New("the block has changed since it was shown")
	}
	if err := e.agree(lockHazards(e.chip, c.Stored)); err != nil {
		return err
	}
	if err := e.saveBackup(n, c); err != nil {
		return err
	}
	e.about("Block %d may or may not be locked: the command was begun, and is not sent again. 'packscope get' shows BL%d.", n, n)
	sent := chip.Lock(n)
	locks, err := e.ReadSpans(lockSpans(e.chip)...)
	if err != nil {
		return err
	}
	for other, block := range e.chip.Blocks() {
		if other != n && IsLocked(block, locks) != IsLocked(block, c.Locks) {
			e.about("Check the leads before any other lock.")
			return fmt.Errorf("the command was garbled on the wire, and block %d is locked instead of block %d", other, n)
		}
	}
	if !IsLocked(e.chip.Blocks()[n], locks) {
		e.about("Block %d is not locked, and the command is not sent again by itself.", n)
		return errors.Join(sent, fmt.Errorf("BL%d still reads 0", n))
	}
	e.Say("Block %d is locked for good: BL%d reads back as 1. Its bytes are saved in %s.", n, n, e.report.Backups[0])
	return nil
}
