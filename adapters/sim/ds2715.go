package sim

import (
	"math/rand/v2"
	"time"

	"periph.io/x/conn/v3/onewire"
)

// Charger is the board around a DS2715.
type Charger struct {
	Stack      Cell
	Cells      int
	SenseOhms  float64
	TimerOhms  float64
	Comparator bool
	// ClockError is the chip's timebase: +0.1 makes everything 10 % longer.
	ClockError float64
	// Bounce is how long the LED lines chatter after each edge.
	Bounce time.Duration
	// Removed takes the stack out. Load draws on it, which stops the charger.
	Removed bool
	Load    Profile
}

// ChargerPhase is a state of the DS2715.
type ChargerPhase uint8

// The datasheet's states.
const (
	Presence ChargerPhase = iota
	PreCharge
	FastCharge
	TopOff
	ChargeDone
	ChargeFault
	Discharge
)

// DS2715 is the NiMH charge controller. It has no bus, only two LED pins.
type DS2715 struct {
	bench *Bench
	board Charger
	rng   *rand.Rand
	at    time.Duration

	phase       ChargerPhase
	since       time.Duration
	blinkSince  time.Duration
	slopeTick   ticker
	lastCelsius float64
}

const ds2715Step = 100 * time.Millisecond

// NewDS2715 returns a charger that has just been powered.
func (b *Bench) NewDS2715(board Charger) *DS2715 {
	defer b.enter()()
	return &DS2715{bench: b, board: board, rng: b.newRand(), at: b.now}
}

// Adjust changes the board or its cells.
func (d *DS2715) Adjust(change func(*Charger)) {
	defer d.bench.enter()()
	d.advance()
	change(&d.board)
}

// Phase returns the state that the chip is really in.
func (d *DS2715) Phase() ChargerPhase {
	defer d.bench.enter()()
	d.advance()
	return d.phase
}

// LEDs reports which pins are pulled low.
func (d *DS2715) LEDs() (led1, led2 bool) {
	defer d.bench.enter()()
	return d.leds()
}

func (d *DS2715) timed(nominal time.Duration) time.Duration {
	return time.Duration(float64(nominal) * (1 + d.board.ClockError))
}

func (d *DS2715) leds() (led1, led2 bool) {
	d.advance()
	blink := func(period time.Duration) bool {
		half, t := d.timed(period)/2, d.bench.now-d.blinkSince
		if t%half < d.board.Bounce {
			return d.rng.IntN(2) == 0
		}
		return t/half%2 == 0
	}
	switch d.phase {
	case PreCharge, FastCharge, TopOff:
		return blink(time.Second), false
	case ChargeFault:
		return false, blink(time.Second / 4)
	default:
		return false, d.phase == ChargeDone
	}
}

func (d *DS2715) amps() float64 {
	fast, slow := 0.121, 0.033
	if d.board.Comparator {
		fast, slow = 0.107, 0.029
	}
	switch {
	case d.board.Removed:
		return 0
	case d.phase == FastCharge:
		return fast / d.board.SenseOhms
	case d.phase == PreCharge, d.phase == TopOff:
		return slow / d.board.SenseOhms
	}
	return -d.board.Load.at(d.at)
}

func (d *DS2715) advance() {
	for d.at+ds2715Step <= d.bench.now {
		d.at += ds2715Step
		d.board.Stack.step(d.amps(), ds2715Step)
		if next := d.nextPhase(); next != d.phase {
			if next != FastCharge && next != TopOff { // LED1 blinks on through the charge
				d.blinkSince = d.at
			}
			d.phase, d.since = next, d.at
			d.slopeTick, d.lastCelsius = startTicker(d.at, d.timed(30*time.Second)), d.board.Stack.Celsius
		}
	}
}

func (d *DS2715) nextPhase() ChargerPhase {
	volts, celsius := d.board.Stack.volts()/float64(d.board.Cells), d.board.Stack.Celsius
	age, timeout := d.at-d.since, d.timed(time.Duration(1.5*d.board.TimerOhms/1000*float64(time.Minute)))
	switch {
	case !d.board.Removed && d.board.Load.at(d.at)*d.board.SenseOhms >= 0.010:
		return Discharge
	case d.board.Removed, volts > 1.65, d.phase == Discharge:
		return Presence
	}
	switch d.phase {
	case Presence:
		if volts < 1.55 && celsius > 0 && celsius < 45 {
			return PreCharge
		}
	case PreCharge:
		if celsius > 50 || age > d.timed(30*time.Minute) {
			return ChargeFault
		}
		if age > d.timed(4*time.Second) && volts > 1.0 {
			return FastCharge
		}
	case FastCharge:
		if celsius > 50 {
			return ChargeDone
		}
		if d.warming() && age > d.timed(258*time.Second) || age > timeout {
			return TopOff
		}
	case TopOff:
		if celsius > 50 || age > timeout/2 {
			return ChargeDone
		}
	default:
	}
	return d.phase
}

func (d *DS2715) warming() bool {
	if !d.slopeTick.due(d.at) {
		return false
	}
	rise := d.board.Stack.Celsius - d.lastCelsius
	d.lastCelsius = d.board.Stack.Celsius
	return rise/d.slopeTick.period.Minutes() > 0.5
}

// DS2413 is the two-pin switch, with a DS2715's LED pins on its inputs.
type DS2413 struct {
	Chip
	charger *DS2715
	tied    bool
}

// AddDS2413 puts a DS2413 on the line, with LED1 on PIOA and LED2 on PIOB or,
// if tied, both on PIOA.
func (b *Bench) AddDS2413(serial uint64, charger *DS2715, tied bool) *DS2413 {
	defer b.enter()()
	d := &DS2413{charger: charger, tied: tied}
	d.canResume = true
	b.attach(&d.Chip, 0x3A, serial, d)
	return d
}

func (d *DS2413) advance(time.Duration) {}

func (d *DS2413) function(opcode byte) {
	if opcode != 0xF5 {
		return
	}
	d.send(func() byte {
		a, b := d.charger.leds()
		if d.tied {
			a, b = a || b, false
		}
		status := bit(!a, 0) | 0x02 | bit(!b, 2) | 0x08
		return ^status<<4 | status
	})
}

// Chargers returns the board of each DS2715, by the address of its DS2413.
func (b *Bench) Chargers() map[onewire.Address]Charger {
	defer b.enter()()
	boards := map[onewire.Address]Charger{}
	for _, c := range b.line.chips {
		if d, isSwitch := c.model.(*DS2413); isSwitch {
			boards[c.Address()] = d.charger.board
		}
	}
	return boards
}
