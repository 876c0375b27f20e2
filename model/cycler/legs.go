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

// run is the rows from first to last, in which the cell rests or a current of one sign flows.
type run struct {
	first, last int
	sign        int
}

// discharge is the runs between two charges, from the first load to the last.
type discharge struct {
	runs              []run
	seconds, ampHours float64
}

func (l *Log) fromCurrents(opts Options) (*Curve, error) {
	l.mendTime()
	runs := l.runs()
	discharges := l.discharges(runs)
	switch {
	case len(runs) == 1 && runs[0].sign == 0:
		return l.restedOnly()
	case len(discharges) == 0:
		return nil, l.noDischarge()
	case opts.Leg > len(discharges):
		return nil, fmt.Errorf("there is no discharge %d: it has %d", opts.Leg, len(discharges))
	}
	n := opts.Leg - 1
	if n < 0 {
		// The longest of those that go most of the way, since a slow partial one is no use.
		most := slices.MaxFunc(discharges, func(a, b discharge) int { return cmp.Compare(a.ampHours, b.ampHours) }).ampHours
		n = slices.IndexFunc(discharges, func(d discharge) bool { return d.ampHours == most })
		for i, d := range discharges {
			if d.ampHours >= 0.7*most && d.seconds > discharges[max(n, 0)].seconds {
				n = i
			}
		}
	}
	if n < 0 {
		return nil, errors.New("its charge cannot be added up")
	}
	return l.curveOf(discharges[n], fmt.Sprintf("discharge %d of %d", n+1, len(discharges)), opts)
}

// mendTime makes a time that restarts with each step run on.
func (l *Log) mendTime() {
	offset := 0.0
	for i := 1; i < len(l.seconds); i++ {
		if l.seconds[i]+offset < l.seconds[i-1] {
			offset = l.seconds[i-1] - l.seconds[i]
		}
		l.seconds[i] += offset
	}
}

// moved is the charge that flowed between a row and the one before it.
func (l *Log) moved(i int) float64 {
	if l.seconds == nil {
		return math.Abs(l.ampHours[i] - l.ampHours[i-1])
	}
	return math.Abs(l.amps[i]+l.amps[i-1]) / 2 * (l.seconds[i] - l.seconds[i-1]) / 3600
}

// runs counts under 1 % of the typical current as rest.
func (l *Log) runs() (runs []run) {
	var sum, squares float64
	for _, a := range l.amps {
		sum, squares = sum+math.Abs(a), squares+a*a
	}
	for i, a := range l.amps {
		sign := 0
		if math.Abs(a) > 0.01*squares/sum {
			sign = cmp.Compare(a, 0)
		}
		if last := len(runs) - 1; last >= 0 && runs[last].sign == sign {
			runs[last].last = i
		} else {
			runs = append(runs, run{i, i, sign})
		}
	}
	return runs
}

// discharges tells discharge from charge by where the voltage goes, since
// cyclers differ on the sign, and some give none.
func (l *Log) discharges(runs []run) (all []discharge) {
	fall := map[int]float64{}
	for _, r := range runs {
		fall[r.sign] += l.volts[r.first] - l.volts[r.last]
	}
	_, negative := fall[-1]
	_, positive := fall[+1]
	open := false
	for i, r := range runs {
		drains := fall[r.sign] > fall[-r.sign]
		if negative != positive {
			drains = l.volts[r.first] >= l.volts[r.last]-0.005
		}
		switch {
		case r.sign == 0:
			continue
		case !drains:
			open = false
			continue
		case !open:
			all, open = append(all, discharge{}), true
		case runs[i-1].sign == 0:
			all[len(all)-1].runs = append(all[len(all)-1].runs, runs[i-1])
		}
		d := &all[len(all)-1]
		d.runs = append(d.runs, r)
		for row := r.first + 1; row <= r.last; row++ {
			if d.ampHours += l.moved(row); l.seconds != nil {
				d.seconds += l.seconds[row] - l.seconds[row-1]
			}
		}
	}
	return all
}

const (
	shortestDischarge = 10 * time.Minute
	shortestRest      = 10 * time.Minute
)

func (l *Log) curveOf(d discharge, name string, opts Options) (*Curve, error) {
	first, last := d.runs[0].first, d.runs[len(d.runs)-1].last
	c := &Curve{AmpHours: d.ampHours, Length: secondsOf(d.seconds), Corrected: opts.Ohms > 0}
	if l.seconds != nil && c.Length < shortestDischarge || !(d.ampHours > 0) {
		return nil, fmt.Errorf("it is too short: its longest discharge lasts %s and moves the voltage by %s. A table needs a whole discharge",
			unit.Duration(c.Length), unit.Volt.Of(math.Abs(l.volts[first]-l.volts[last])).Digits(3))
	}
	var rested []Sample
	drawn := 0.0
	for _, r := range d.runs {
		if r.sign == 0 && l.isLong(r) {
			rested = append(rested, Sample{100 * (1 - drawn/d.ampHours), l.volts[r.last]})
		}
		for row := r.first; row <= r.last && r.sign != 0; row++ {
			if row > r.first {
				drawn += l.moved(row)
			}
			c.Samples = append(c.Samples, Sample{max(100*(1-drawn/d.ampHours), 0), l.volts[row] + math.Abs(l.amps[row])*opts.Ohms})
		}
	}
	c.Origin = []string{fmt.Sprintf("Leg: %s, data rows %d to %d, %.3f to %.3f V in %s.", name, first+1, last+1, l.volts[first], l.volts[last], unit.Duration(c.Length))}
	if len(rested) >= fewestSamples+2 {
		c.Samples, c.Length, c.Corrected = l.withEndRests(rested, first, last), 0, false
		c.Origin = []string{fmt.Sprintf("Leg: the ends of %d rests in %s, data rows %d to %d.", len(c.Samples), name, first+1, last+1)}
	}
	return c, nil
}

func (l *Log) isLong(r run) bool {
	return l.seconds != nil && secondsOf(l.seconds[r.last]-l.seconds[max(r.first-1, 0)]) >= shortestRest
}

// withEndRests adds the rests before and after a discharge in steps.
func (l *Log) withEndRests(rested []Sample, first, last int) []Sample {
	for _, r := range l.runs() {
		switch {
		case r.sign == 0 && r.last == first-1:
			rested = slices.Insert(rested, 0, Sample{100, l.volts[r.last]})
		case r.sign == 0 && r.first == last+1 && l.isLong(r):
			rested = append(rested, Sample{0, l.volts[r.last]})
		}
	}
	return rested
}

// restedOnly is for a log that was written only at rest, between steps of charge.
func (l *Log) restedOnly() (*Curve, error) {
	var points Log
	for i, ampHours := range l.ampHours {
		if n := len(points.volts); n > 0 && points.ampHours[n-1] == ampHours {
			points.volts[n-1] = l.volts[i] // the later is the better rested
		} else if !math.IsNaN(ampHours) {
			points.volts, points.ampHours = append(points.volts, l.volts[i]), append(points.ampHours, ampHours)
		}
	}
	if len(points.volts) < fewestSamples {
		return nil, fmt.Errorf("it is too short: no current flows in its %d rows, and it has no rested points at different charges", len(l.volts))
	}
	c, err := points.steady(points.ampHours, Options{})
	if err == nil {
		c.Origin = []string{fmt.Sprintf("Leg: %d rested points, since no current flows in any row; the lowest is taken as empty.", len(c.Samples))}
	}
	return c, err
}

func (l *Log) noDischarge() error {
	if l.seconds != nil {
		if length := secondsOf(l.seconds[len(l.seconds)-1] - l.seconds[0]); length < shortestDischarge {
			return fmt.Errorf("it is too short: its %d rows cover %s, with no discharge. A table needs a whole discharge", len(l.volts), unit.Duration(length))
		}
	}
	return errors.New("it holds no discharge: the voltage never falls under a current")
}
