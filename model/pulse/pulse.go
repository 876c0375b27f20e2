// Package pulse measures the duty cycle of a DS2770's pulse charge: from the
// steps in its voltage register, or from the edges of its CC pin. It knows no
// terminal and no bus.
package pulse

import (
	"slices"
	"time"
)

// The charger's timing, from its datasheet. The on time is 16 conversions.
const (
	Conversion = 54930 * time.Microsecond
	onTime     = 16 * Conversion
	longestOff = 15 * onTime
	// FinalDuty is the duty at which the charge ends.
	FinalDuty = 1.0 / 16
)

// Estimate is the duty over the last few cycles.
type Estimate struct {
	Duty    float64
	On, Off time.Duration // of a cycle, on average
}

// edge is a switch of the charge current.
type edge struct {
	at time.Time
	on bool
	// doubt is how far from at the switch may really have been.
	doubt time.Duration
}

// train is an unbroken run of edges, each of which fits a pulse charge.
type train []edge

const (
	longestTrain = 41
	// averageOver evens out the cycles of a noisy comparator.
	averageOver = 8 * time.Second
)

func (t *train) add(e edge) {
	if *t = append(*t, e); len(*t) > longestTrain {
		*t = slices.Delete(*t, 0, 1)
	}
}

// isPulsing asks for three whole stretches, which no single step or dip has.
func (t train) isPulsing(now time.Time) bool {
	const longestStretch = longestOff * 11 / 10
	return len(t) >= 4 && now.Sub(t[len(t)-1].at) < longestStretch
}

// cycles returns the latest whole cycles, at least two of them, or nil.
func (t train) cycles(now time.Time) train {
	if !t.isPulsing(now) || len(t) < 5 {
		return nil
	}
	last := len(t) - 1
	first := last - 4
	for first >= 2 && t[last].at.Sub(t[first-2].at) <= averageOver {
		first -= 2
	}
	return t[first:]
}

// estimate adds up whole cycles. trueOn corrects an on time as it was measured.
func (t train) estimate(trueOn func(measured time.Duration) time.Duration) Estimate {
	var on time.Duration
	for i := 1; i < len(t); i++ {
		if !t[i].on {
			on += trueOn(t[i].at.Sub(t[i-1].at))
		}
	}
	whole, n := t[len(t)-1].at.Sub(t[0].at), time.Duration(len(t)/2)
	on = min(on, whole)
	return Estimate{float64(on) / float64(whole), on / n, (whole - on) / n}
}
