package edit

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/image"
)

func (e *Editor) newFile(source image.Source, locks *drivers.Image) *image.File {
	info := e.job.Info
	f := &image.File{Chip: e.chip, ID: info.ID, Time: e.job.Clock.Now(), Source: source, Simulated: info.Simulated}
	for _, block := range e.chip.Blocks() {
		if block.Lock != nil {
			f.Locked = append(f.Locked, IsLocked(block, locks))
		}
	}
	return f
}

// Backup reads all of the chip. It sends no Recall, so the blocks are as shadow
// RAM has them.
func (e *Editor) Backup() (*image.File, error) {
	im, err := e.ReadSpans(e.chip.Spans()...)
	if err != nil {
		return nil, err
	}
	f := e.newFile(image.Shadow, im)
	f.Bytes = *im
	for addr := range everywhere.Addrs {
		if e.chip.KindAt(addr) != drivers.Reserved {
			f.Known.Add(drivers.Span{First: addr, Last: addr})
		}
	}
	return f, nil
}

// saveBackup keeps what a block's EEPROM holds in the state folder, under a new name.
func (e *Editor) saveBackup(n int, c Contents) error {
	if e.stateFolder == "" {
		return errors.New("there is nowhere to save a backup first: set HOME or XDG_STATE_HOME")
	}
	f := e.newFile(image.EEPROM, c.Locks)
	f.Bytes = *c.Stored
	f.Known.Add(e.chip.Blocks()[n].Span)
	folder := filepath.Join(e.stateFolder, "backups")
	stem := fmt.Sprintf("%s-%s-block%d", strings.NewReplacer(":", "-", "/", "-").Replace(string(f.ID)), f.Time.UTC().Format("20060102-150405"), n)
	path := filepath.Join(folder, stem+".txt")
	for copies := 2; exists(path); copies++ {
		path = filepath.Join(folder, fmt.Sprintf("%s-%d.txt", stem, copies))
	}
	err := os.MkdirAll(folder, 0o755)
	if err == nil {
		err = f.Save(path, e.Settings(), false)
	}
	if err != nil {
		return fmt.Errorf("cannot save a backup first: %w", err)
	}
	e.report.Backups = append(e.report.Backups, path)
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// Comparison is a chip's configuration against a file's.
type Comparison struct {
	// Differences go from the chip to the file. LockDifferences are never restored.
	Differences, LockDifferences []Difference

	patch  Patch
	blocks []int // those that the file has bytes of
}

// Compare holds the EEPROM blocks, as shadow RAM has them, against a file.
func (e *Editor) Compare(f *image.File) (*Comparison, error) {
	if err := e.checkChip(f); err != nil {
		return nil, err
	}
	c, spans := new(Comparison), lockSpans(e.chip)
	for _, block := range e.chip.Blocks() {
		spans = append(spans, block.Span)
	}
	im, err := e.ReadSpans(spans...)
	if err != nil {
		return nil, err
	}
	for n, block := range e.chip.Blocks() {
		for addr := range block.Span.Addrs {
			if f.Known.Has(addr) {
				c.blocks = append(c.blocks, n)
			}
			if f.Known.Has(addr) && f.Bytes[addr] != im[addr] {
				c.patch.SetBits(addr, 0xFF, f.Bytes[addr])
			}
		}
		if n < len(f.Locked) && block.Lock != nil && f.Locked[n] != IsLocked(block, im) {
			held := block.Lock.Counts(im)
			c.LockDifferences = append(c.LockDifferences, Difference{block.Lock.Addr, block.Lock.Name, block.Lock.Meaning(held), block.Lock.Meaning(1 - held)})
		}
	}
	if c.blocks = slices.Compact(c.blocks); c.blocks == nil {
		return nil, errors.New("the file has none of this chip's EEPROM")
	}
	c.Differences = c.patch.Differences(e.chip, e.Settings(), im)
	return c, nil
}

// checkChip refuses a file from another kind of chip. i2cdump does not name
// the chip, but a valid table gives a gauge's dump away.
func (e *Editor) checkChip(f *image.File) error {
	from := f.Chip
	for _, chip := range catalog.Chips() {
		if from == nil && chip.Check != nil && f.Known.Covers(chip.Blocks()[0].Span) && chip.Check(&f.Bytes) == nil {
			from = chip
		}
	}
	switch {
	case from != nil && from != e.chip:
		return fmt.Errorf("the file is from a %s, not a %s", from.Name, e.chip.Name)
	case from == nil:
		e.tell("The file does not say which kind of chip it is from.")
	case f.ID != "" && f.ID != e.job.Info.ID:
		e.tell(fmt.Sprintf("The file is from another %s, %s.", from.Name, f.ID))
	}
	return nil
}

// Restore writes what a comparison found to differ: only EEPROM blocks, never
// live registers or locks. It writes nothing if any of it is refused.
func (e *Editor) Restore(c *Comparison, commit bool) error {
	e.known = c.Differences
	if !commit {
		if c.patch.IsEmpty() {
			e.Say("The chip holds the file's configuration already.")
			return nil
		}
		return e.Write(&c.patch)
	}
	if _, err := e.lockable(); err != nil {
		return err
	}
	if _, err := e.apply(&c.patch); err != nil {
		return err
	}
	// Shadow RAM can agree with the file while the EEPROM does not.
	locks, err := e.ReadSpans(lockSpans(e.chip)...)
	if err != nil {
		return err
	}
	return e.commitEach(slices.DeleteFunc(slices.Clone(c.blocks), func(n int) bool { return IsLocked(e.chip.Blocks()[n], locks) }))
}
