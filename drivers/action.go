package drivers

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// Writer is a device whose memory can be written. Its methods are the bare
// commands; the rules that protect a pack are in whoever calls them.
type Writer interface {
	Device
	Write(addr Addr, data []byte) error
	// Recall reloads a block's shadow RAM from EEPROM.
	Recall(block int) error
}

// Lockable is a Writer whose EEPROM needs no programming voltage.
type Lockable interface {
	Writer
	// Copy stores a block's shadow RAM, and waits until that is done.
	Copy(block int) error
	// Lock arms the lock and locks a block, with nothing between. It is permanent.
	Lock(block int) error
}

// Burner is a Writer whose EEPROM needs a programming voltage and a timed pulse.
type Burner interface {
	Writer
	// Rehearse refuses a bus that cannot keep the pulse's timing. It changes nothing.
	Rehearse() error
	// Burn stores shadow RAM, and says how long the pulse was.
	Burn() (time.Duration, error)
}

// Action is something that a chip can be told to do.
type Action struct {
	Name string
	Help string
	// Takes, if set, is the field whose value is the action's argument.
	Takes *Field
	// Caution is said before the action runs. With Hazardous, it must be confirmed.
	Caution   string
	Hazardous bool
	// Run does it, and says what came of it.
	Run func(op Operator, counts int) (string, error)
}

// Operator is how an action reaches its chip. Each method keeps the safety rules.
type Operator interface {
	Device() Device
	Settings() Settings
	// Read returns a span that repeated reads agree on.
	Read(span Span) (*Image, error)
	// Reading takes a fresh reading.
	Reading() (Reading, error)
	// Set writes fields, leaves their neighbours alone, and reads them back.
	Set(values ...Assignment) error
	// Recall reloads a block, and puts back the live bits that this disturbs.
	Recall(block int) error
	// Wait lets time pass while the bench goes on being polled.
	Wait(d time.Duration)
}

// Assignment is a field and the counts that it is to have.
type Assignment struct {
	Field  *Field
	Counts int
}

// Action finds an action by name, in any case. It returns nil if there is none.
func (c *Chip) Action(name string) *Action {
	if i := slices.IndexFunc(c.Actions, func(a Action) bool { return strings.EqualFold(a.Name, name) }); i >= 0 {
		return &c.Actions[i]
	}
	return nil
}

// Assign declares an action that gives a field a fixed value.
func Assign(name, help string, f *Field, counts int) Action {
	return Action{Name: name, Help: help, Run: func(op Operator, _ int) (string, error) {
		return "", op.Set(Assignment{f, counts})
	}}
}

// Setter declares an action that gives a field the user's value.
func Setter(name, help string, f *Field) Action {
	return Action{Name: name, Help: help, Takes: f, Run: func(op Operator, counts int) (string, error) {
		return "", op.Set(Assignment{f, counts})
	}}
}

// Calibration says how a chip's offset register acts on its current.
type Calibration struct {
	Measured, Offset *Field
	// Sign is +1 if the chip adds the offset, and -1 if it subtracts it.
	Sign int
	// Visible is set if Measured already includes the offset.
	Visible bool
	// Conversions of a Period each are averaged.
	Period      time.Duration
	Conversions int
}

// Action declares the action that nulls the current at zero load.
func (c Calibration) Action() Action {
	return Action{
		Name: "calibrate-offset", Help: "make the current read zero at zero load",
		Caution: "Take off any load and charger first: whatever flows now will count as zero.",
		Run:     func(op Operator, _ int) (string, error) { return c.run(op) },
	}
}

func (c Calibration) run(op Operator) (string, error) {
	const largestOffsetVolts = 1e-3
	if r, err := op.Reading(); err != nil || r.Held.Has(Current) {
		return "", errors.Join(err, errors.New("the chip is not measuring, so there is no offset to find"))
	}
	op.Wait(c.Period) // the conversion under way may have seen a load
	mean := 0.0
	for range c.Conversions {
		op.Wait(c.Period)
		im, err := op.Read(c.Measured.Span())
		if err != nil {
			return "", err
		}
		mean += float64(c.Measured.Counts(im)) / float64(c.Conversions)
	}
	im, err := op.Read(c.Offset.Span())
	if err != nil {
		return "", err
	}
	measured := c.Measured.Scale.Unit.Of(mean * c.Measured.Scale.PerCount(op.Settings())).Digits(3)
	counts := -c.Sign * int(math.Round(mean))
	if c.Visible {
		counts += c.Offset.Counts(im)
	}
	if lowest, highest := c.Offset.Range(); counts < lowest || counts > highest || math.Abs(float64(counts))*c.Offset.Scale.Step > largestOffsetVolts {
		return "", fmt.Errorf("the current is %s, too much to be an offset. Take the load and the charger off; nothing was changed", measured)
	}
	return "The current read " + measured + " at zero load.", op.Set(Assignment{c.Offset, counts})
}
