package pulse

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

var epoch = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

const countsAt41, countsAt42 = 4.1 / 4.88e-3, 4.2 / 4.88e-3

// poll feeds a meter a register that is converted every 55 ms and read about
// twice as often. level gives the voltage in counts for each conversion.
func poll(random *rand.Rand, conversion, length time.Duration, noise float64, level func(n int) float64, each func(*BusMeter, time.Duration)) {
	b := &BusMeter{Thresholds: []float64{countsAt41, countsAt42}}
	held, heldFor := 0, -1
	for at := time.Duration(0); at < length; at += 21*time.Millisecond + time.Duration(random.Int64N(int64(8*time.Millisecond))) {
		if n := int(at / conversion); n != heldFor {
			held, heldFor = int(math.Round(level(n)+noise*random.NormFloat64())), n
		}
		b.Voltage(epoch.Add(at), held)
		each(b, at)
	}
}

func TestWithinTwoPointsAfterTwoCycles(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		off := []int{1, 2, 3, 5, 16, 40, 120, 236}[seed%8]
		step, threshold := []float64{4, 4, 6, 13, 60}[seed%5], []float64{countsAt41, countsAt42}[seed/8%2]
		conversion, phase := time.Duration(float64(Conversion)*(0.99+0.02*random.Float64())), random.IntN(16+off)
		cycle, truth := time.Duration(16+off)*conversion, 16/float64(16+off)
		// Two whole cycles from the first edge, and time to see the last.
		ready := time.Duration(min((16-phase+16+off)%(16+off), 16+off-phase)+4)*conversion + 2*cycle
		if phase == 16 || phase == 0 || off < 3 && phase > 15 {
			ready += cycle
		}
		poll(random, conversion, ready+6*cycle, 0.3, func(n int) float64 {
			if (n+phase)%(16+off) < 16 {
				return threshold + step
			}
			return threshold
		}, func(b *BusMeter, at time.Duration) {
			if e, known := b.Estimate(); at > ready && !known || known && math.Abs(e.Duty-truth) > 0.02 {
				t.Fatalf("seed %d, step %v, off for %d: at %v the duty is %.3f (known: %v), not %.3f", seed, step, off, at, e.Duty, known, truth)
			}
		})
	}
}

func TestWhatIsNotPulsing(t *testing.T) {
	square := func(high, low int, base, step float64) func(int) float64 {
		return func(n int) float64 { return base + step*float64(min(max(high-n%(high+low), 0), 1)) }
	}
	for name, c := range map[string]struct {
		level func(int) float64
		noise float64
	}{
		"bulk through both thresholds": {func(n int) float64 { return 835 + float64(n)/1000 }, 0.5},
		"heavy noise":                  {func(int) float64 { return countsAt41 }, 2},
		"noise":                        {func(int) float64 { return countsAt42 - 1 }, 0.8},
		"one load step":                {square(5000, 99999, 845, 10), 0.3},
		"a slow load":                  {square(40, 40, countsAt41, 10), 0.3},
		"a quick load":                 {square(5, 5, countsAt41, 10), 0.3},
		"the same rhythm at 3.8 V":     {square(16, 16, 780, 10), 0.3},
	} {
		poll(rand.New(rand.NewPCG(1, 0)), Conversion, 25*time.Minute, c.noise, c.level, func(b *BusMeter, at time.Duration) {
			if b.IsPulsing() {
				t.Fatalf("%s was called pulsing at %v", name, at)
			}
		})
	}
}

func TestThePinIgnoresTestPulses(t *testing.T) {
	for _, off := range []time.Duration{55 * time.Millisecond, 1100 * time.Millisecond, 13 * time.Second} {
		var p PinMeter
		const on = 875 * time.Millisecond
		at := epoch
		p.Level(at, false, true)
		for range 3 {
			at = at.Add(off)
			p.Level(at, true, false)
			for test := 55 * time.Millisecond; test < on; test += 55 * time.Millisecond {
				p.Level(at.Add(test), false, false)
				p.Level(at.Add(test+27*time.Microsecond), true, false)
			}
			at = at.Add(on)
			p.Level(at, false, false)
		}
		e, known := p.Estimate(at.Add(50 * time.Millisecond))
		if !known || math.Abs(e.Duty-float64(on)/float64(on+off)) > 0.002 || e.On != on {
			t.Errorf("off for %v: %+v, %v", off, e, known)
		}
		p.Level(at.Add(off), true, true)
		if _, known := p.Estimate(at.Add(off)); known {
			t.Error("lost edges went unnoticed")
		}
	}
}

func TestTimeLeft(t *testing.T) {
	var falling, steady Trend
	for s := range 120 { // halving every 5 minutes, from 1/2
		falling.Add(epoch.Add(time.Duration(s)*time.Second), 0.5*math.Pow(0.5, float64(s)/300))
		steady.Add(epoch.Add(time.Duration(s)*time.Second), 0.5+0.01*math.Sin(float64(s)))
	}
	if left, known := falling.TimeLeft(); !known || (left-13*time.Minute).Abs() > 5*time.Second {
		t.Errorf("%v, %v", left, known)
	}
	if left, known := steady.TimeLeft(); known {
		t.Errorf("a steady duty ends in %v", left)
	}
}
