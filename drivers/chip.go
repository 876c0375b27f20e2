// Package drivers says what a chip offers. A chip is a table: its registers,
// memory areas, settings and polls are declared once, in its own package, and
// decoding, editing and the manual's register pages all come from there.
//
// A Meter turns a Device's raw reads into readings that can be trusted.
package drivers

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/onewire"
)

// Chip is the description of one kind of chip.
type Chip struct {
	Name string
	// Aliases are other names by which users call it.
	Aliases []string
	About   string

	// Family and OnWire are set for a 1-Wire chip.
	Family byte
	OnWire func(bus onewire.Bus, address onewire.Address, opts Opts) Device
	// I2CAddress and OnI2C are set for an I²C chip.
	I2CAddress uint16
	OnI2C      func(bus i2c.Bus, address uint16, opts Opts) Device

	Areas     []Area
	Registers []Register
	Settings  []Setting
	Polls     []Poll
	Actions   []Action
	// Check, if set, refuses EEPROM contents on which the chip cannot work.
	Check func(*Image) error
	// MomentLane names the lane for the chip's moments, if it has any.
	MomentLane string
	// States describes the states that are the chip's own.
	States map[State]StateInfo

	// Gauges gives the range of each quantity and the chip's own limits in it.
	Gauges func(Settings) []Gauge
	// NewDecoder starts turning register images into readings.
	NewDecoder func(Settings) Decoder
}

// Opts are what every driver takes.
type Opts struct {
	// Clock defaults to the real one.
	Clock Clock
}

// Clock is the part of packscope's clock that drivers use.
type Clock interface {
	Now() time.Time
	Sleep(d time.Duration)
}

// ClockOrReal returns the clock that the options ask for.
func (o Opts) ClockOrReal() Clock {
	if o.Clock == nil {
		return realClock{}
	}
	return o.Clock
}

type realClock struct{}

func (realClock) Now() time.Time        { return time.Now() }
func (realClock) Sleep(d time.Duration) { time.Sleep(d) }

// Device is one chip on a bus.
type Device interface {
	Chip() *Chip
	// Read fills buf from the chip's memory in one transaction. The bytes are
	// as they came: these chips send no checksum.
	Read(addr Addr, buf []byte) error
}

// ErrAbsent means that the bus works but this chip does not answer.
var ErrAbsent = errors.New("the chip does not answer")

// Absence makes ErrAbsent of a bus's error that says, by a NoAnswer method, that
// only the chip is missing. Other errors pass as they are.
func Absence(err error) error {
	if missing := (interface{ NoAnswer() bool })(nil); errors.As(err, &missing) && missing.NoAnswer() {
		return fmt.Errorf("%w (%w)", ErrAbsent, err)
	}
	return err
}

// Poll is a run of registers that is read together, and how often.
type Poll struct {
	Span  Span
	Every time.Duration
	// Urgent, if set, is a shorter period that applies in the states In. An
	// urgent poll goes ahead of other chips' polls.
	Urgent time.Duration
	In     []State
	// If, if set, says under which settings the poll is needed.
	If func(Settings) bool
}

// PollsFor lists the polls that some settings need.
func (c *Chip) PollsFor(s Settings) []Poll {
	return slices.DeleteFunc(slices.Clone(c.Polls), func(p Poll) bool { return p.If != nil && !p.If(s) })
}

// Period returns how often to poll in a state, and whether that is urgent.
func (p Poll) Period(s State) (every time.Duration, urgent bool) {
	if p.Urgent > 0 && (len(p.In) == 0 || slices.Contains(p.In, s)) {
		return p.Urgent, true
	}
	return p.Every, false
}

// Gauge is the range in which a quantity is shown.
type Gauge struct {
	Quantity Quantity
	Min, Max float64
	Limits   []Limit
}

// Limit is a threshold at which the chip acts.
type Limit struct {
	Name   string
	Amount float64
}

// CellGauges returns the ranges of voltage, current and temperature, with a chip's
// limits. Voltage limits are at the pin, and current limits in volts across the
// sense resistor.
func CellGauges(s Settings, current *Field, volts, senseVolts, celsius []Limit) []Gauge {
	scaled := func(limits []Limit, by float64) []Limit {
		for i := range limits {
			limits[i].Amount *= by
		}
		return limits
	}
	divider := s.Amount(Divider)
	lowest, _ := current.Range()
	fullScale := -current.Value(lowest, s).Amount
	return []Gauge{
		{Quantity: Voltage, Min: 2.3 * divider, Max: 4.6 * divider, Limits: scaled(volts, divider)},
		{Quantity: Current, Min: -fullScale, Max: fullScale, Limits: scaled(senseVolts, 1/s.Amount(Rsense))},
		{Quantity: Temperature, Min: -20, Max: 70, Limits: celsius},
	}
}

// Fields lists every field, in the order of the registers.
func (c *Chip) Fields() []*Field {
	var fields []*Field
	for _, r := range c.Registers {
		fields = append(fields, r.Fields...)
	}
	return fields
}

// Field finds a field by name, in any case. It returns nil if there is none.
func (c *Chip) Field(name string) *Field {
	return c.findField(func(f *Field) bool { return strings.EqualFold(f.Name, name) })
}

// FieldFor finds the field that measures a quantity, or nil. The chip may be nil.
func (c *Chip) FieldFor(q Quantity) *Field {
	if c == nil {
		return nil
	}
	return c.findField(func(f *Field) bool { return f.Measures == q })
}

func (c *Chip) findField(match func(*Field) bool) *Field {
	for _, r := range c.Registers {
		if i := slices.IndexFunc(r.Fields, match); i >= 0 {
			return r.Fields[i]
		}
	}
	return nil
}

// RegisterAt finds the register that holds an address, or nil.
func (c *Chip) RegisterAt(addr Addr) *Register {
	for i := range c.Registers {
		if c.Registers[i].Span().Has(addr) {
			return &c.Registers[i]
		}
	}
	return nil
}
