package pulse

import (
	"math"
	"slices"
	"time"
)

// BusMeter measures the duty from the voltage register alone, which steps by
// I×R at each switch.
//
// A step is only a candidate. It counts when the stretch that it ends is one
// that the charger could have made: on for 875 ms, at the charge voltage. That
// is what tells a pulse charge from a load or from noise.
type BusMeter struct {
	// Thresholds are the charge voltages that the part may have, in counts.
	Thresholds []float64

	train  train
	gate   gate
	recent []reading // since the last edge, and of the last moments only
	last   reading
	rise   *candidate

	noise   float64 // mean square, in counts
	quiet   float64 // how many readings that mean is over
	step    float64 // the usual step, in counts
	onLevel float64 // where the last on time ended
	blind   bool    // a conversion may have been missed since the last edge
	// onSum and onCount learn the chip's own clock, which may be 3 % off.
	onSum, onCount time.Duration
}

type gate uint8

const (
	gateUnknown gate = iota
	gateOn
	gateOff
)

type reading struct {
	at     time.Time
	counts float64
}

// candidate is a rise that has yet to show that it lasts.
type candidate struct {
	edge
	from  float64
	after []reading
}

const (
	levelWindow  = 6 * Conversion
	riseMustLast = 3 * Conversion
	leastStep    = 2.3 // counts: a little over half of the least step that we promise
	onTolerance  = onTime*3/100 + Conversion/2
)

func mean(readings []reading) float64 {
	sum := 0.0
	for _, r := range readings {
		sum += r.counts
	}
	return sum / float64(len(readings))
}

func (b *BusMeter) threshold() float64 { return max(leastStep, 3.7*math.Sqrt(b.noise), 0.4*b.step) }

// Voltage takes in a reading of the voltage register.
func (b *BusMeter) Voltage(at time.Time, counts int) {
	r, gap := reading{at, float64(counts)}, at.Sub(b.last.at)
	if b.last.at.IsZero() || gap > onTime/2 {
		*b = BusMeter{Thresholds: b.Thresholds, last: r, recent: []reading{r}, onSum: b.onSum, onCount: b.onCount}
		return
	}
	b.last, b.blind = r, b.blind || gap > Conversion
	here, level := edge{at: at.Add(-gap / 2), doubt: gap / 2}, mean(b.recent)
	switch moved := r.counts - level; {
	case b.rise != nil:
		b.followRise(r)
	case moved >= 0.85*b.threshold() && b.gate != gateOn:
		b.rise = &candidate{edge: here, from: level, after: []reading{r}}
	case -moved >= b.threshold() && b.gate != gateOff:
		b.fall(here, level, r)
	default:
		b.countAsNoise(moved)
		b.remember(r)
	}
	if n := len(b.train); n > 0 && at.Sub(b.train[n-1].at) > 2*longestOff {
		b.train, b.gate, b.step = nil, gateUnknown, 0
	}
}

// countAsNoise takes in a movement that was no edge. It is clipped, so that
// one step of a load does not count for much.
func (b *BusMeter) countAsNoise(moved float64) {
	b.quiet = min(b.quiet+1, 150)
	b.noise += (min(moved*moved, 2*b.threshold()*b.threshold()) - b.noise) / b.quiet
}

func (b *BusMeter) remember(r reading) {
	b.recent = slices.DeleteFunc(append(b.recent, r), func(old reading) bool { return r.at.Sub(old.at) > levelWindow })
}

func (b *BusMeter) followRise(r reading) {
	c := b.rise
	if c.after = append(c.after, r); r.at.Sub(c.after[0].at) < riseMustLast {
		return
	}
	b.rise = nil
	step := mean(c.after) - c.from
	if step < 0.85*b.threshold() || r.counts-c.from < step/2 {
		b.countAsNoise(c.after[0].counts - c.from)
		b.remember(r)
		return
	}
	c.on = true
	if n := len(b.train); n > 0 && !b.isOffTime(c.at.Sub(b.train[n-1].at), c.from) {
		b.train = nil
	}
	b.train.add(c.edge)
	b.gate, b.recent, b.blind = gateOn, c.after, false
	if b.step += (step - b.step) / 2; len(b.train) < 3 { // a load's step must not deafen us
		b.step = 0
	}
}

func (b *BusMeter) fall(e edge, level float64, r reading) {
	if n := len(b.train); n > 0 {
		on, doubt := e.at.Sub(b.train[n-1].at), e.doubt+b.train[n-1].doubt
		switch {
		case on < onTime-onTolerance-doubt: // too soon for the charger: noise, or a load
			b.countAsNoise(r.counts - level)
			b.remember(r)
			return
		case (on - b.usualOn()).Abs() < Conversion/2:
			b.onSum, b.onCount = b.onSum+on, b.onCount+1
		case !isNominal(on, doubt) && !b.isLongOnTime(on, level, level-r.counts):
			b.train = nil
		}
	}
	b.train.add(e)
	b.gate, b.recent, b.onLevel = gateOff, []reading{r}, level
}

func isNominal(on, doubt time.Duration) bool { return (on - onTime).Abs() <= onTolerance+doubt }

// isLongOnTime allows for the first pulses, in which the voltage must climb back
// to the threshold before the 875 ms begin. Their off times are the shortest.
func (b *BusMeter) isLongOnTime(on time.Duration, level, dip float64) bool {
	n := len(b.train)
	shortOff := n < 2 || b.train[n-1].at.Sub(b.train[n-2].at) < 3*Conversion
	atThreshold := slices.ContainsFunc(b.Thresholds, func(t float64) bool { return math.Abs(level-t) <= 2.5 })
	return on < longestOff && shortOff && atThreshold && !b.blind && dip >= max(3, 5.5*math.Sqrt(b.noise))
}

// isOffTime checks an off time that ended at a level: the chip switches on as
// soon as the voltage is below its threshold, and off only from above it.
func (b *BusMeter) isOffTime(off time.Duration, level float64) bool {
	const gainError = 12 // counts: over 1 %
	return off <= longestOff*11/10 && slices.ContainsFunc(b.Thresholds, func(t float64) bool {
		return b.onLevel >= t-gainError && level <= t+gainError && (level >= t-gainError || off < 4*Conversion)
	})
}

func (b *BusMeter) usualOn() time.Duration {
	const trustInDatasheet = 6 // as much as in this many pulses
	return (b.onSum + trustInDatasheet*onTime) / (b.onCount + trustInDatasheet)
}

// IsPulsing reports whether the latest steps are those of a pulse charge.
func (b *BusMeter) IsPulsing() bool { return b.train.isPulsing(b.last.at) }

// Gate says whether the charge current is on, if that is known.
func (b *BusMeter) Gate() (on, known bool) { return b.gate == gateOn || b.rise != nil, b.IsPulsing() }

// Estimate returns the duty, once two whole cycles have been seen and timed well enough.
func (b *BusMeter) Estimate() (e Estimate, known bool) {
	const worstError = 0.025
	cycles := b.train.cycles(b.last.at)
	if cycles == nil {
		return e, false
	}
	// The chip switches only as a conversion ends, so an on time is a whole number of them.
	usual := b.usualOn()
	e = cycles.estimate(func(measured time.Duration) time.Duration {
		return max(usual, (measured - Conversion/5).Round(usual/16)) // when in doubt, the usual 16
	})
	first, last := cycles[0], cycles[len(cycles)-1]
	return e, e.Duty*float64(first.doubt+last.doubt)/float64(last.at.Sub(first.at)) <= worstError
}
