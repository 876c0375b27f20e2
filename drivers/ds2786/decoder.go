package ds2786

import (
	"math"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

type decoder struct {
	settings drivers.Settings
	started  bool
	state    drivers.State
	load     drivers.Load
	last     drivers.Image

	// After ITEMP changes, 0Ah holds the other quantity until its next conversion.
	temperatureMode bool
	auxiliaryFrom   time.Time
}

func (d decoder) Decode(at time.Time, im *drivers.Image) (drivers.Reading, drivers.Decoder) {
	r := drivers.Reading{
		State: d.classify(im),
		Flags: []drivers.Flag{powerOnReset.Flag(im, "the gauge has restarted", false)},
	}
	r.Measure(im, d.settings, voltage, current, relativeCapacity)
	if mode := useTemperature.IsSet(im); mode != d.temperatureMode {
		if d.temperatureMode = mode; d.started {
			d.auxiliaryFrom = at.Add(2 * conversion)
		}
	}
	settled := !at.Before(d.auxiliaryFrom)
	if d.temperatureMode && settled {
		r.Measure(im, d.settings, temperature)
	}

	full := capacity.Amount(im, d.settings)
	if learnedCapacity.IsSet(im) {
		full = learnedCapacity.Amount(im, d.settings)
	}
	d.load = d.load.With(at, r.Measures[drivers.Current].Amount)
	if r.State != Resting {
		r.AddTimeLeft(d.load, full*r.Measures[drivers.StateOfCharge].Amount/100, full)
	}
	for _, detail := range []struct {
		key, label string
		field      *drivers.Field
	}{
		{"capacity", "capacity", capacity}, {"learned_capacity", "learned", learnedCapacity},
		{"last_ocv", "last OCV", lastOCV}, {"initial_voltage", "at power-up", initialVoltage},
	} {
		if f := detail.field; f.IsSet(im) || !f.Scale.Inverse {
			r.AddDetail(detail.key, detail.label, f.Value(f.Counts(im), d.settings))
		}
	}
	for n, input := range inputs {
		if inputValid[n].IsSet(im) && input.AppliesTo(im) && (n == 0 || settled) {
			addInput(&r, n, input.Counts(im), d.settings)
		}
	}
	if d.started {
		r.Moment = d.moment(im)
	}
	d.started, d.state, d.last = true, r.State, *im
	return r, d
}

// moment says what the gauge has just done. An OCV update that finds the same
// charge as the last leaves no trace, and so is not seen.
func (d decoder) moment(im *drivers.Image) drivers.Moment {
	changed := func(f *drivers.Field) bool { return f.Counts(im) != f.Counts(&d.last) }
	text := func(f *drivers.Field, im *drivers.Image) string { return f.Value(f.Counts(im), d.settings).Digits(4) }
	switch {
	case changed(initialVoltage), changed(powerOnReset) && powerOnReset.IsSet(im), changed(learnedCapacity) && !learnedCapacity.IsSet(im):
		return drivers.Moment{Label: "reset", Text: "the gauge has restarted, and reloaded its table from EEPROM"}
	case changed(learnedCapacity):
		return drivers.Moment{Label: "learn", Text: "OCV update to " + text(lastOCV, im) + "; learned a capacity of " + text(learnedCapacity, im)}
	case changed(lastOCV):
		return drivers.Moment{Label: "OCV", Text: "OCV update: " + text(relativeCapacity, &d.last) + " → " + text(lastOCV, im)}
	}
	return drivers.Moment{}
}

// classify uses the chip's own threshold, with a count of hysteresis for noise.
func (d decoder) classify(im *drivers.Image) drivers.State {
	counts, threshold := current.Counts(im), restCurrent.Counts(im)
	size := math.Abs(float64(counts))
	switch {
	case size < float64(threshold), size == float64(threshold) && d.state == Resting:
		return Resting
	case counts > 0:
		return drivers.Charging
	case counts < 0:
		return drivers.Discharging
	}
	return drivers.Idle
}

func addInput(r *drivers.Reading, n, counts int, s drivers.Settings) {
	kind, top := inputSettingNames(n)
	key, label := string(kind), inputs[n].Name
	if s.Choice(kind) == asRatio || counts <= 0 || counts >= inputFullScale {
		r.AddDetail(key, label, inputs[n].Value(counts, s))
		return
	}
	ohms := s.Amount(top) * float64(counts) / float64(inputFullScale-counts)
	if celsius, inTable := celsiusOf103AT(ohms); inTable && s.Choice(kind) == as103AT {
		r.AddDetail(key, label, unit.Celsius.Of(unit.Round(celsius, 4)))
		return
	}
	r.AddDetail(key, label, unit.Ohm.Of(unit.Round(ohms, 4)))
}
