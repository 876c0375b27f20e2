package record

import (
	"database/sql"
	"math"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
)

// stored are the quantities in the order of sampleColumns, and of a summary's bits.
var stored = [...]drivers.Quantity{
	drivers.Voltage, drivers.Current, drivers.Temperature, drivers.Charge, drivers.StateOfCharge, drivers.AverageCurrent,
	drivers.Duty, drivers.Gate, drivers.Warming,
}

const (
	sampleColumns = "voltage, current, temperature, charge, soc, average_current, duty, cc_on, dt_dt"
	// The columns before this one are registers; the others are inferred.
	firstInferred = 6
)

// counts are a sample's values as they are stored. One that is not known is NaN.
type counts [len(stored)]float32

var unknown = float32(math.NaN())

func isKnown(count float32) bool { return !math.IsNaN(float64(count)) }

func noCounts() (c counts) {
	for i := range c {
		c[i] = unknown
	}
	return c
}

func (c *counts) knownSet() (set uint16) {
	for i, count := range c {
		if isKnown(count) {
			set |= 1 << i
		}
	}
	return set
}

// appendTo adds the counts to a statement's arguments.
func (c *counts) appendTo(args []any) []any {
	for _, count := range c {
		switch {
		case !isKnown(count):
			args = append(args, nil)
		case count == float32(int32(count)):
			args = append(args, int64(count))
		default:
			args = append(args, unit.Round(float64(count), 6))
		}
	}
	return args
}

// sampleScan receives a row of t_ms and sampleColumns.
type sampleScan struct {
	ms     int64
	values [len(stored)]sql.NullFloat64
}

func (s *sampleScan) targets() []any {
	targets := to(&s.ms)
	for i := range s.values {
		targets = append(targets, &s.values[i])
	}
	return targets
}

func (s *sampleScan) counts() counts {
	c := noCounts()
	for i, v := range s.values {
		if v.Valid {
			c[i] = float32(v.Float64)
		}
	}
	return c
}

// scale turns one device's amounts into counts and back.
type scale struct {
	fields [len(stored)]*drivers.Field
	// perCount is 0 for what is not stored, since it follows from a register and the settings.
	perCount [len(stored)]float64
}

func scaleOf(info *device.Info) (s scale) {
	for i, q := range stored {
		if s.fields[i] = info.Chip.FieldFor(q); s.fields[i] != nil {
			s.perCount[i] = s.fields[i].Scale.PerCount(info.Settings())
		} else if i >= firstInferred {
			s.perCount[i] = 1
		}
	}
	return s
}

func (s *scale) counts(r *drivers.Reading) counts {
	c := noCounts()
	for i, q := range stored {
		if m := r.Measures[q]; m.Known && s.perCount[i] != 0 {
			c[i] = float32(m.Amount / s.perCount[i])
		}
	}
	return c
}

// restore puts the stored quantities into a reading.
func (s *scale) restore(r *drivers.Reading, c counts) {
	for i, q := range stored {
		switch f := s.fields[i]; {
		case s.perCount[i] == 0:
		case !isKnown(c[i]):
			r.Measures[q] = drivers.Measure{}
		case f == nil:
			r.Measures[q] = drivers.Measure{Amount: unit.Round(float64(c[i]), 6), Known: true}
		default:
			r.Measures[q] = drivers.Measure{Amount: float64(c[i]) * s.perCount[i], Known: true, OverRange: f.OverRange(int(c[i]))}
		}
	}
}

// rawTotals are totals in counts of current times hours, and that times counts of voltage.
type rawTotals struct{ charge, energy float64 }

func (t rawTotals) plus(other rawTotals) rawTotals {
	return rawTotals{t.charge + other.charge, t.energy + other.energy}
}

func (s *scale) rawTotals(t history.Totals) rawTotals {
	volts, amps := s.perCount[0], s.perCount[1]
	if volts == 0 || amps == 0 {
		return rawTotals{}
	}
	return rawTotals{t.AmpHours / amps, t.WattHours / amps / volts}
}

func (s *scale) totals(t rawTotals) history.Totals {
	volts, amps := s.perCount[0], s.perCount[1]
	return history.Totals{AmpHours: t.charge * amps, WattHours: t.energy * amps * volts}
}
