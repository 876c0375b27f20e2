package ds2715

import (
	"math"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

// The DS2715's own settings.
const (
	TimerResistor drivers.SettingName = "rt"
	Mode          drivers.SettingName = "mode"
	Cells         drivers.SettingName = "cells"
)

const linear, comparator = 0, 1

// states are indexed by pattern.
var states = []drivers.State{drivers.Unknown, drivers.Idle, drivers.Charging, drivers.Done, drivers.Fault}

// patternField stands in for a register, so that the chip is read like any other.
var patternField = &drivers.Field{
	Name: "PATTERN", Place: drivers.Bits(0x00, 2, 0),
	Help: "The LEDs: 0 not yet certain, 1 dark, 2 blinking at 1 Hz, 3 lit, 4 blinking at 4 Hz.",
}

// Chip describes the DS2715.
var Chip = &drivers.Chip{
	Name: "DS2715", About: "NiMH charge controller, seen through its LEDs",
	Registers: []drivers.Register{drivers.Single("LED pattern", patternField)},
	Settings: []drivers.Setting{
		{Name: drivers.Rsense, Label: "RSNS", Unit: unit.Ohm, Min: 0.0001, Max: 4, Optional: true},
		{Name: TimerResistor, Label: "RT", Help: "a DS2715's timer resistor, such as 68k", Unit: unit.Ohm, Min: 20_000, Max: 240_000, Optional: true},
		{
			Name: Mode, Label: "mode", Help: "a DS2715's mode: linear or comparator", Optional: true, NeededBy: drivers.Rsense,
			Choices: []string{linear: "linear", comparator: "comparator"},
		},
		{Name: Cells, Label: "cells", Help: "the number of cells on a DS2715", Min: 1, Max: 10, Whole: true, Optional: true},
	},
	// The quickest blink is lit for 114 ms.
	Polls:      []drivers.Poll{{Span: patternField.Span(), Urgent: 70 * time.Millisecond}},
	Gauges:     func(drivers.Settings) []drivers.Gauge { return nil },
	NewDecoder: func(s drivers.Settings) drivers.Decoder { return decoder{settings: s} },
}

// Look is whether either LED was lit at one moment.
type Look struct {
	At  time.Time
	Lit bool
}

// LEDs gives the looks that have been taken since the last call, oldest first.
// They should be under 100 ms apart; with fewer, the state stays unknown.
type LEDs func() ([]Look, error)

type dev struct {
	leds  LEDs
	looks []Look
	// fitting is the pattern that has fitted, without a break, from since.
	fitting pattern
	since   time.Time
	certain bool
	// named is the last pattern that was certain.
	named pattern
}

// New returns a handle to a DS2715.
func New(leds LEDs) drivers.Device { return &dev{leds: leds} }

func (d *dev) Chip() *drivers.Chip { return Chip }

func (d *dev) Read(_ drivers.Addr, buf []byte) error {
	looks, err := d.leds()
	if err != nil {
		return drivers.Absence(err)
	}
	d.looks = trim(append(d.looks, looks...))
	buf[0] = byte(uncertain)
	if len(d.looks) == 0 {
		return nil
	}
	now, p, settle := d.looks[len(d.looks)-1].At, recognise(d.looks), 300*time.Millisecond
	if p == d.named {
		settle = 700 * time.Millisecond // a blink that has just ended can fit again for half a period
	}
	switch held := now.Sub(d.since); {
	case p != d.fitting:
		d.fitting, d.since, d.certain = p, now, false
	case p != uncertain && (d.certain || held >= settle):
		buf[0], d.named, d.certain = byte(p), p, true
	}
	return nil
}

type decoder struct {
	settings drivers.Settings
	// last is the latest state that was certain, which began at since.
	last         drivers.State
	since, doubt time.Time
}

var notes = map[drivers.State]string{
	drivers.Unknown:  "watching the LEDs until their pattern is certain",
	drivers.Idle:     "no cell, a cell too hot or cold to start, a load on the pack, or no power: the LEDs are dark for all",
	drivers.Charging: "pre-charge, fast charge or top-off: the LEDs blink alike for all",
	drivers.Done:     "top-off has ended, or the cell passed 50 °C: the LEDs are lit for both",
	drivers.Fault:    "pre-charge did not reach 1 V a cell in 30 min, or the cell passed 50 °C during it",
}

func (d decoder) Decode(at time.Time, im *drivers.Image) (drivers.Reading, drivers.Decoder) {
	state := states[patternField.Counts(im)%len(states)]
	r := drivers.Reading{State: state, Note: notes[state], Pending: state == drivers.Unknown}
	if r.Pending {
		if d.doubt.IsZero() {
			d.doubt = at
		}
		if at.Sub(d.doubt) > 3*window {
			r.Note = "the LEDs fit no pattern, or are not read often enough. Check the wiring, or take packs off this bus"
		}
	} else {
		// Any doubt may hide a restart of the charge, so the time starts again.
		if state != d.last || !d.doubt.IsZero() {
			d.last, d.since, d.doubt = state, at, time.Time{}
		}
		r.AddDetail("time_in_state", "seen for", seconds(at.Sub(d.since)))
	}
	d.addPlan(&r, at)
	return r, d
}

func seconds(d time.Duration) unit.Value { return unit.Second.Of(math.Round(max(d, 0).Seconds())) }

// addPlan adds what the datasheet says of a charge with the given parts.
func (d decoder) addPlan(r *drivers.Reading, at time.Time) {
	const preChargeLimit, slowestClock = 30 * time.Minute, 1.1
	s := d.settings
	if s.IsGiven(TimerResistor) {
		fast := time.Duration(1.5 * s.Amount(TimerResistor) / 1000 * float64(time.Minute))
		if r.State == drivers.Charging {
			longest := time.Duration(float64(preChargeLimit+fast+fast/2) * slowestClock)
			r.AddDetail("ends_within", "must end within", seconds(d.since.Add(longest).Sub(at)))
		}
		r.AddDetail("pre_charge_limit", "pre-charge limit", seconds(preChargeLimit))
		r.AddDetail("fast_charge_limit", "fast-charge limit", seconds(fast))
		r.AddDetail("top_off_time", "top-off time", seconds(fast/2))
	}
	if s.IsGiven(drivers.Rsense) {
		volts := [...]struct{ fast, slow float64 }{linear: {0.121, 0.033}, comparator: {0.107, 0.029}}[s.Choice(Mode)]
		r.AddDetail("fast_charge_current", "fast-charge current", unit.Ampere.Of(unit.Round(volts.fast/s.Amount(drivers.Rsense), 3)))
		r.AddDetail("top_off_current", "pre-charge, top-off", unit.Ampere.Of(unit.Round(volts.slow/s.Amount(drivers.Rsense), 3)))
	}
	if s.IsGiven(Cells) {
		r.AddDetail("fast_charge_above", "fast charge above", unit.Volt.Of(1.0*s.Amount(Cells)))
		r.AddDetail("no_cell_above", "no cell above", unit.Volt.Of(1.65*s.Amount(Cells)))
	}
}
