package pulse

import "time"

// PinMeter measures the duty from the CC pin. The zero value is ready.
type PinMeter struct {
	train   train
	known   bool
	on      bool
	pending time.Time // when the pin left its settled level, if it has
}

// shortestSwitch is far above the 27 µs for which the chip lifts CC every 55 ms
// to look for its source, and far below any real off time.
const shortestSwitch = 5 * time.Millisecond

// Level takes in a change of the pin. afterLoss says that edges were missed.
func (p *PinMeter) Level(at time.Time, on, afterLoss bool) {
	p.settle(at)
	switch {
	case afterLoss || !p.known:
		*p = PinMeter{known: true, on: on}
	case on == p.on:
		p.pending = time.Time{}
	case p.pending.IsZero():
		p.pending = at
	}
}

func (p *PinMeter) settle(now time.Time) {
	if p.pending.IsZero() || now.Sub(p.pending) < shortestSwitch {
		return
	}
	if n := len(p.train); n > 0 && p.pending.Sub(p.train[n-1].at) > longestOff*11/10 {
		p.train = nil
	}
	p.on = !p.on
	p.train.add(edge{at: p.pending, on: p.on})
	p.pending = time.Time{}
}

// inTransit is how long an edge may take to come from the kernel.
const inTransit = 20 * time.Millisecond

// Gate says whether the charge current is on, if that is known.
func (p *PinMeter) Gate(now time.Time) (on, known bool) {
	p.settle(now.Add(-inTransit))
	return p.on, p.known
}

// Estimate returns the duty, once two whole cycles have been seen.
func (p *PinMeter) Estimate(now time.Time) (e Estimate, known bool) {
	p.settle(now.Add(-inTransit))
	cycles := p.train.cycles(now)
	if cycles == nil {
		return e, false
	}
	return cycles.estimate(func(measured time.Duration) time.Duration { return measured }), true
}

// Restart forgets the cycles so far, and keeps the level.
func (p *PinMeter) Restart() { p.train = nil }
