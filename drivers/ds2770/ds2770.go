package ds2770

import (
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
)

// The DS2770's own states; it also has drivers.Done. CSTAT says only that a
// charge is in progress, so the four kinds of charging are inferred.
const (
	NoSource drivers.State = "no-source"
	Waiting  drivers.State = "waiting"
	Trickle  drivers.State = "trickle"
	Bulk     drivers.State = "bulk"
	Pulse    drivers.State = "pulse"
	NiMHFast drivers.State = "nimh-fast"
)

// The charger's thresholds, in volts and °C.
const (
	lowBatteryVolts = 3.0
	ColdestStart    = 0
	HottestStart    = 40
	HottestCharge   = 50
)

const conversion = 55 * time.Millisecond

// Chip describes the DS2770.
var Chip = &drivers.Chip{
	Name: "DS2770", About: "battery monitor and charge controller", Family: 0x2E,
	Areas: areas, Registers: registers,
	Settings: []drivers.Setting{drivers.SenseResistorSetting(0.025), drivers.PartSetting(), drivers.DividerSetting(), ds27xx.CapacitySetting},
	Polls: []drivers.Poll{
		{Span: drivers.Span{First: 0x0C, Last: 0x0D}, Every: conversion, Urgent: conversion * 45 / 100, In: []drivers.State{Bulk, Pulse}},
		{Span: drivers.Span{First: 0x0C, Last: 0x19}, Every: 2 * conversion},
		{Span: drivers.Span{First: 0x01, Last: 0x0D}, Every: 4 * conversion},
		ds27xx.TablePoll,
	},
	States: map[drivers.State]drivers.StateInfo{
		Waiting:  {Tone: drivers.Stalled},
		Trickle:  {Tone: drivers.Tapering, Inferred: true},
		Bulk:     {Tone: drivers.Filling, Inferred: true},
		Pulse:    {Tone: drivers.Tapering, Inferred: true},
		NiMHFast: {Tone: drivers.Filling},
	},
	Gauges: func(s drivers.Settings) []drivers.Gauge {
		return drivers.CellGauges(s, current,
			[]drivers.Limit{{Name: "trickle", Amount: lowBatteryVolts}, {Name: "pulse", Amount: chargeVolts(s)}},
			nil,
			[]drivers.Limit{{Name: "start", Amount: ColdestStart}, {Name: "start", Amount: HottestStart}, {Name: "stop", Amount: HottestCharge}})
	},
	NewDecoder: func(s drivers.Settings) drivers.Decoder { return decoder{settings: s} },
}

// These refer back to Chip.
func init() { Chip.OnWire, Chip.Actions = New, actions }

// New returns a handle to a DS2770. It does not touch the bus.
func New(bus onewire.Bus, address onewire.Address, opts drivers.Opts) drivers.Device {
	return ds27xx.New(Chip, bus, address, opts)
}

// ChargeVolts is the voltage at which each part begins to pulse.
var ChargeVolts = [...]float64{drivers.PartA: 4.1, drivers.PartB: 4.2}

func chargeVolts(s drivers.Settings) float64 { return ChargeVolts[s.Choice(drivers.Part)] }

type decoder struct {
	settings drivers.Settings
	// reachedAt is when the charge voltage was last seen.
	reachedAt time.Time
	load      drivers.Load
}

func (d decoder) Decode(at time.Time, im *drivers.Image) (drivers.Reading, drivers.Decoder) {
	pinVolts := ds27xx.Voltage.Amount(im, d.settings) / d.settings.Amount(drivers.Divider)
	if pinVolts >= chargeVolts(d.settings) {
		d.reachedAt = at
	}
	// In a pulse charge the voltage is below the threshold for only a conversion at a time.
	r := drivers.Reading{State: classify(im, pinVolts, at.Sub(d.reachedAt) < 15*time.Second)}
	r.Measure(im, d.settings, ds27xx.Voltage, current, ds27xx.Accumulator, ds27xx.Temperature)
	if r.State == Bulk || r.State == Pulse || r.State == NiMHFast {
		r.AddDetail("charge_timer", "timer left", chargeTimer.Value(chargeTimer.Counts(im), d.settings))
	}
	r.AddDetail("elapsed", "elapsed", elapsed.Value(elapsed.Counts(im), d.settings))
	d.load = ds27xx.AddRemaining(&r, at, im, d.settings, d.load)
	return r, d
}

func classify(im *drivers.Image, pinVolts float64, atChargeVolts bool) drivers.State {
	switch chargeStatus.Counts(im) {
	case statusNoSource:
		return NoSource
	case statusSourcePresent:
		return Waiting
	case statusDone:
		return drivers.Done
	}
	switch {
	case pinVolts < lowBatteryVolts:
		return Trickle
	case chemistry.IsSet(im):
		return NiMHFast
	case atChargeVolts:
		return Pulse
	}
	return Bulk
}
