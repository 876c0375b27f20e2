// Package edit holds every operation that writes to a chip, and with them the
// rules that protect a pack. Screens and commands only call these.
//
// An edit is staged in a Patch, written to shadow RAM, and then committed. What
// is stored or saved has been read three times; what is written is read back.
// An error says what was and was not done.
package edit

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// Consent is what the user has agreed to, and how to speak to them meanwhile.
type Consent struct {
	// Force accepts changes that can cut us off or harm the cell.
	Force bool
	// Tell, if set, is given what must be said before it happens.
	Tell func(string)
}

// Report is what an operation did.
type Report struct {
	Lines []string
	// Wrote is set if anything was sent that can change the chip.
	Wrote bool
	// Backups are the files in which what the EEPROM held was saved.
	Backups []string
	// Shadow holds the bytes of shadow RAM that were written, and Written what
	// they were before. Settled are the blocks whose shadow now equals EEPROM.
	Shadow, Written Patch
	Settled         []int
}

// HazardError refuses a change until the user has agreed to what it will do.
type HazardError struct{ Hazards []string }

func (h *HazardError) Error() string {
	return strings.Join(h.Hazards, "; ") + ". If that is what you want, add --force"
}

// Editor is one turn at one chip.
type Editor struct {
	job         bench.Job
	chip        *drivers.Chip
	writer      drivers.Writer
	meter       *drivers.Meter
	consent     Consent
	stateFolder string

	report Report
	// known are differences that the user has been shown, and need not be again.
	known []Difference
	// standing is how things are left if the next step fails.
	standing string
	// committing is set while shadow RAM is written as a step of something larger.
	committing bool
}

// New starts a turn.
func New(job bench.Job, consent Consent, stateFolder string) (*Editor, error) {
	writer, writable := job.Device.(drivers.Writer)
	if !writable {
		return nil, fmt.Errorf("the %s has no memory and takes no commands", job.Info.ChipName())
	}
	return &Editor{
		job: job, chip: job.Info.Chip, writer: writer, consent: consent, stateFolder: stateFolder,
		meter: drivers.NewMeter(job.Device, job.Info.Given, drivers.Opts{Clock: job.Clock}),
	}, nil
}

// Run runs an operation. If it fails, the error adds how things stand.
func (e *Editor) Run(operation func(*Editor) error) (Report, error) {
	err := operation(e)
	if err == nil {
		return e.report, nil
	}
	standing := e.standing
	if !e.report.Wrote {
		standing = "Nothing was written."
	}
	if e.report.Backups != nil {
		standing += " What the EEPROM held before is in " + strings.Join(e.report.Backups, " and ") + "."
	}
	return e.report, fmt.Errorf("%v: %w. %s", e.job.Info, err, strings.TrimSpace(standing))
}

// Info says who the chip is.
func (e *Editor) Info() *device.Info { return e.job.Info }

// Say adds a line to the report.
func (e *Editor) Say(format string, args ...any) {
	if line := fmt.Sprintf(format, args...); line != "" && !slices.Contains(e.report.Lines, line) {
		e.report.Lines = append(e.report.Lines, line)
	}
}

func (e *Editor) tell(text string) {
	if e.consent.Tell != nil && text != "" {
		e.consent.Tell(text)
	}
}

// about notes that something is about to be sent, and how things stand if that fails.
func (e *Editor) about(standing string, args ...any) {
	e.report.Wrote, e.standing = true, fmt.Sprintf(standing, args...)
}

// agree refuses hazards that the user has not accepted, and repeats those that they have.
func (e *Editor) agree(hazards []string) error {
	if hazards != nil && !e.consent.Force {
		return &HazardError{hazards}
	}
	for _, h := range hazards {
		e.Say("Note: %s.", strings.TrimSuffix(h, "."))
	}
	return nil
}

// Device implements drivers.Operator.
func (e *Editor) Device() drivers.Device { return e.job.Device }

// Settings implements drivers.Operator.
func (e *Editor) Settings() drivers.Settings { return e.job.Info.Settings() }

// Wait implements drivers.Operator.
func (e *Editor) Wait(d time.Duration) { e.job.Wait(d) }

// retried tries a read again, which is always safe, before giving up on a chip.
func retried[T any](read func() (T, error)) (value T, err error) {
	for range 3 {
		if value, err = read(); err == nil {
			break
		}
	}
	return value, err
}

// Read implements drivers.Operator.
func (e *Editor) Read(span drivers.Span) (*drivers.Image, error) {
	return retried(func() (*drivers.Image, error) { return e.meter.ReadSure(span) })
}

// Reading implements drivers.Operator.
func (e *Editor) Reading() (drivers.Reading, error) {
	sample, err := retried(e.meter.ReadAll)
	return sample.Reading, err
}

// ReadSpans reads several spans into one image.
func (e *Editor) ReadSpans(spans ...drivers.Span) (*drivers.Image, error) {
	all := new(drivers.Image)
	for i, span := range spans {
		if slices.Contains(spans[:i], span) {
			continue
		}
		im, err := e.Read(span)
		if err != nil {
			return nil, err
		}
		copy(all.Bytes(span), im.Bytes(span))
	}
	return all, nil
}

// Do runs one of the chip's actions. argument is empty unless the action takes one.
func (e *Editor) Do(action *drivers.Action, argument string) error {
	counts := 0
	if action.Takes != nil {
		var err error
		if counts, err = action.Takes.Parse(argument, e.Settings()); err != nil {
			return err
		}
	}
	if action.Hazardous && !e.consent.Force {
		return &HazardError{[]string{strings.TrimSuffix(action.Caution, ".")}}
	}
	e.tell(action.Caution)
	e.about("The action %s may not have taken effect; look at the chip's state.", action.Name)
	result, err := action.Run(e, counts)
	if err == nil {
		e.Say("%s", result)
	}
	return err
}

// block checks a block's number.
func (e *Editor) block(n int) (drivers.Area, error) {
	blocks := e.chip.Blocks()
	if n < 0 || n >= len(blocks) {
		return drivers.Area{}, fmt.Errorf("there is no block %d: the last is %d", n, len(blocks)-1)
	}
	return blocks[n], nil
}

// ErrBurnOnly refuses a commit or a lock on a chip that needs a programming voltage.
var ErrBurnOnly = errors.New("this chip's EEPROM needs a programming voltage and cannot be locked, so only a burn writes it: 'packscope ocv burn', or B on the OCV screen")

func (e *Editor) lockable() (drivers.Lockable, error) {
	if l, ok := e.writer.(drivers.Lockable); ok {
		return l, nil
	}
	return nil, ErrBurnOnly
}

// lockSpans are the registers that say which blocks are locked.
func lockSpans(chip *drivers.Chip) (spans []drivers.Span) {
	for _, b := range chip.Blocks() {
		if b.Lock != nil {
			spans = append(spans, b.Lock.Span())
		}
	}
	return spans
}

// IsLocked reads a block's lock bit from an image.
func IsLocked(block drivers.Area, im *drivers.Image) bool {
	return block.Lock != nil && block.Lock.IsSet(im)
}
