package sim

import (
	"math/rand/v2"
	"time"

	"periph.io/x/conn/v3/gpio"
)

// Pin is a GPIO pin on the bench's line. It turns edges into resets and slots
// by the datasheets' timing, and where the master is out of bounds, the chips do
// something at random. It moves the bench's clock on, so use it with a virtual one.
type Pin struct {
	// Cost is how long each operation on the pin takes.
	Cost time.Duration
	// Preemptions is the share of operations that are held up, by 5 µs to 2 ms.
	Preemptions float64

	bench *Bench
	rng   *rand.Rand

	low            bool
	fell, rose     time.Duration
	wasReset       bool
	chipLow, until time.Duration // when a chip holds the line
}

const microsecond = time.Microsecond

// Pin returns a pin about as quick as an ioctl on a Raspberry Pi 4.
func (b *Bench) Pin() *Pin {
	defer b.enter()()
	return &Pin{Cost: 1500 * time.Nanosecond, bench: b, rng: b.newRand(), fell: -time.Second, rose: -time.Second}
}

func (p *Pin) spend(d time.Duration) time.Duration {
	if p.rng.Float64() < p.Preemptions {
		d += 5 * microsecond << p.rng.IntN(9) * time.Duration(100+p.rng.IntN(56)) / 100
	}
	p.bench.clock.Sleep(d)
	return p.bench.elapsed()
}

// Now is a stopwatch for the pin's master. Reading it takes time too.
func (p *Pin) Now() time.Duration { return p.spend(500 * time.Nanosecond) }

func (p *Pin) violate(what string) {
	defer p.bench.enter()()
	p.bench.violate("%s", what)
}

// Out implements periph's gpio.PinOut.
func (p *Pin) Out(level gpio.Level) error {
	now := p.spend(p.Cost)
	switch {
	case level == gpio.High:
		p.violate("the line was driven high")
	case p.low:
		return nil
	case p.wasReset && now-p.rose < 480*microsecond:
		p.violate("a slot began within 480 µs of a reset")
	case now-p.fell < 60*microsecond || now-p.rose < microsecond:
		p.violate("a slot began before the last one had ended")
	}
	p.low, p.fell = level == gpio.Low, now
	return nil
}

// In implements periph's gpio.PinIn.
func (p *Pin) In(gpio.Pull, gpio.Edge) error {
	now := p.spend(p.Cost)
	if !p.low {
		return nil
	}
	p.low, p.rose, p.until = false, now, 0
	lowFor, coin := now-p.fell, p.rng.IntN(2) == 0
	p.wasReset = lowFor >= 480*microsecond
	switch {
	case lowFor < microsecond:
		p.violate("the line was low for less than 1 µs")
	case lowFor > 120*microsecond:
		if !p.wasReset {
			p.bench.Slot(false) // the chips sampled a 0 before they could know better
		}
		if (p.wasReset || coin) && p.bench.Reset() { // the shortest presence pulse, early or late
			p.chipLow = now + time.Duration(15+45*p.rng.IntN(2))*microsecond
			p.until = p.chipLow + 60*microsecond
		}
	default:
		one := lowFor <= 15*microsecond || lowFor < 60*microsecond && coin
		if !p.bench.Slot(one) { // a chip's 0 is promised for only 15 µs
			p.chipLow, p.until = p.fell, p.fell+15*microsecond
		}
	}
	return nil
}

// Read implements periph's gpio.PinIn.
func (p *Pin) Read() gpio.Level {
	now := p.spend(p.Cost)
	defer p.bench.enter()()
	return gpio.Level(!p.low && !p.bench.line.low() && (now < p.chipLow || now > p.until))
}
