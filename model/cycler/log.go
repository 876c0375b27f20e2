package cycler

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/packscope/packscope/drivers/unit"
)

// Log is measurements in the order in which they were taken. A column that the
// source lacks is nil.
type Log struct {
	volts, amps, seconds []float64
	percents, ampHours   []float64
}

// Add appends a measurement.
func (l *Log) Add(seconds, volts, amps float64) {
	l.seconds, l.volts, l.amps = append(l.seconds, seconds), append(l.volts, volts), append(l.amps, amps)
}

const fewestSamples = 5

// Curve finds the voltage against the charge in the log.
func (l *Log) Curve(opts Options) (*Curve, error) {
	switch {
	case len(l.volts) < fewestSamples:
		return nil, fmt.Errorf("it is too short: it has only %d rows", len(l.volts))
	case opts.Ohms > 0 && l.amps == nil && opts.Amps == 0:
		return nil, errors.New("--resistance needs the current, which this file lacks; give it with --current")
	case l.percents != nil:
		return l.table(opts)
	case l.amps == nil && l.ampHours != nil:
		return l.steady(l.ampHours, opts)
	case l.amps == nil:
		return l.steady(l.seconds, opts)
	}
	return l.fromCurrents(opts)
}

// table is for a file that states the charge.
func (l *Log) table(opts Options) (*Curve, error) {
	c := &Curve{StatesCharge: true, Corrected: opts.Ohms > 0}
	for i, v := range l.volts {
		c.Samples = append(c.Samples, Sample{l.percents[i], v + opts.Amps*opts.Ohms})
	}
	slices.SortStableFunc(c.Samples, func(a, b Sample) int { return cmp.Compare(a.Percent, b.Percent) })
	first, last := c.Samples[0], c.Samples[len(c.Samples)-1]
	switch {
	case first.Percent < -1 || last.Percent > 101:
		return nil, fmt.Errorf("the charge runs from %g to %g %%, beyond 0 to 100; if it is a capacity, name it with --capacity-column", first.Percent, last.Percent)
	case last.Percent-first.Percent < 75:
		return nil, fmt.Errorf("the charge only runs from %g to %g %%; if it is a capacity or a time, name it with --capacity-column or --time-column", first.Percent, last.Percent)
	case first.Volts > last.Volts:
		return nil, errors.New("the voltage falls as the charge rises; if the column is what has been drawn, name it with --capacity-column")
	}
	for i := range c.Samples {
		c.Samples[i].Percent = min(max(c.Samples[i].Percent, 0), 100)
	}
	c.Origin = []string{fmt.Sprintf("Leg: all %d rows, from %.4g to %.4g %%.", len(c.Samples), first.Percent, last.Percent)}
	return c, nil
}

// steady is for a file with no current: its capacity, or its time at a steady
// current, must run one way from one end of the charge to the other.
func (l *Log) steady(progress []float64, opts Options) (*Curve, error) {
	last, isTime := len(progress)-1, l.ampHours == nil
	if !slices.IsSorted(progress) && !slices.IsSortedFunc(progress, func(a, b float64) int { return cmp.Compare(b, a) }) || progress[0] == progress[last] {
		return nil, errors.New("it holds more than one leg, and has no current by which to tell them apart; keep only one discharge")
	}
	falls, span := l.volts[0] > l.volts[last], math.Abs(progress[last]-progress[0])
	if isTime && falls != (progress[last] > progress[0]) {
		return nil, errors.New("the voltage rises with time, so this is a charge; a discharge is needed")
	}
	c, extreme := &Curve{Corrected: opts.Ohms > 0}, l.volts[0]
	for i, v := range l.volts {
		percent := 100 * math.Abs(progress[i]-progress[0]) / span
		back := extreme - v
		if extreme = max(extreme, v); falls {
			percent, back, extreme = 100-percent, -back, min(v, v+back)
		}
		if back > 0.1 {
			return nil, fmt.Errorf("the voltage turns back by %.2f V, so it holds more than one leg, and has no current by which to tell them apart; keep only the discharge", back)
		}
		c.Samples = append(c.Samples, Sample{percent, v + opts.Amps*opts.Ohms})
	}
	c.AmpHours, c.Origin = span, []string{fmt.Sprintf("Leg: all %d rows.", len(progress))}
	if isTime {
		c.Length, c.AmpHours = secondsOf(span), span/3600*opts.Amps
		c.Origin = []string{fmt.Sprintf("Leg: all %d rows, taken as one discharge at a steady current, over %s.", len(progress), unit.Duration(c.Length))}
	}
	return c, nil
}

func secondsOf(s float64) time.Duration { return time.Duration(min(s, 1e9) * float64(time.Second)) }
