package sim

import "time"

// chargeController is the DS2770's charger. It decides on the chip's own
// conversions, so the duty of a pulse charge comes from the cell.
type chargeController struct {
	chip        *DS2770
	chargeVolts float64

	source    bool
	initiated bool
	done      bool
	phase     chargePhase
	since     time.Duration // the start of the phase

	fastSince time.Duration
	timer     ticker
	slope     slopeDetector
}

type chargePhase uint8

const (
	notFast    chargePhase = iota
	belowLimit             // CC low
	overcharge             // CC low for tVCV more
	decaying               // CC high until the voltage falls below VCV
)

const (
	overchargeTime = 16 * ds2770Conversion
	longestDecay   = 15 * overchargeTime
	lowBatteryV    = 3.0
	trickleAmps    = 0.006 // 360 Ω from a 5 V source, as in the datasheet's circuit
)

func (c *chargeController) volts() float64   { return float64(c.chip.word(0x0C)>>5) * 4.88e-3 }
func (c *chargeController) celsius() float64 { return float64(c.chip.word(0x18)>>5) * 0.125 }
func (c *chargeController) ccLow() bool      { return c.phase == belowLimit || c.phase == overcharge }

func (c *chargeController) trickling() bool {
	return c.source && c.phase == notFast && c.chip.at >= c.chip.validFrom && c.volts() < lowBatteryV
}

func (c *chargeController) status() byte {
	switch {
	case c.done:
		return 0b11
	case c.phase != notFast || c.trickling():
		return 0b01
	case c.source:
		return 0b10
	}
	return 0b00
}

func (c *chargeController) current() float64 {
	pack := &c.chip.pack
	if c.ccLow() {
		return pack.demand(c.chip.at)
	}
	amps := -pack.Load.at(c.chip.at)
	if c.trickling() {
		amps += trickleAmps
	}
	return amps
}

func (c *chargeController) enter(p chargePhase, since time.Duration) { c.phase, c.since = p, since }

func (c *chargeController) stop() { c.phase, c.initiated = notFast, false }

func (c *chargeController) finish() {
	c.stop()
	c.done = true
}

func (c *chargeController) watchSource() {
	had := c.source
	c.source = c.chip.pack.Charger.at(c.chip.at) > 0
	switch {
	case c.source && !had && c.chip.startsByItself():
		c.initiated = true
		if c.chip.asleep {
			c.chip.wake()
		}
	case !c.source && had:
		c.stop()
	}
}

// decide runs after each voltage and temperature conversion.
func (c *chargeController) decide() {
	now := c.chip.at
	if c.phase == notFast {
		if c.initiated && c.source && c.volts() >= lowBatteryV && c.celsius() >= 0 && c.celsius() <= 40 {
			c.startFast()
		}
		return
	}
	c.slope.temperature.add(c.celsius(), ds2770Conversion)
	warming := false
	if c.timer.due(now) {
		c.chip.ram[0x06] = max(c.chip.ram[0x06], 1) - 1
		warming = c.slope.sustained(now-c.fastSince > 5*time.Minute)
	}
	switch nimh := c.chip.chargesNiMH(); {
	case c.chip.ram[0x06] == 0, c.celsius() > 50, nimh && warming:
		c.finish()
	case nimh:
		c.phase = belowLimit
	case c.phase == belowLimit && c.volts() >= c.chargeVolts:
		c.enter(overcharge, now-ds2770Conversion) // it was reached during this conversion
	case c.phase == overcharge && now-c.since >= overchargeTime:
		c.enter(decaying, now)
	case c.phase == decaying && c.volts() < c.chargeVolts:
		c.enter(belowLimit, now)
	case c.phase == decaying && now-c.since > longestDecay:
		c.finish()
	}
}

func (c *chargeController) startFast() {
	now := c.chip.at
	c.enter(belowLimit, now)
	c.fastSince, c.timer = now, startTicker(now, ds2770TimerCount)
	c.chip.ram[0x06] = c.chip.eeprom[0x34]
	c.slope = slopeDetector{perMinute: 0.60, previous: c.celsius()}
	switch {
	case c.celsius() < 5:
		c.slope.perMinute = 0.30
	case c.celsius() < 15:
		c.slope.perMinute = 0.45
	}
}

// slopeDetector is the NiMH termination: the mean temperature must rise at
// the threshold rate for three timer counts, which are 2.8 minutes.
type slopeDetector struct {
	perMinute   float64
	temperature mean
	previous    float64
	counts      int
}

func (s *slopeDetector) sustained(pastBlanking bool) bool {
	celsius := s.temperature.take()
	if s.counts++; !pastBlanking || (celsius-s.previous)/ds2770TimerCount.Minutes() < s.perMinute {
		s.counts = 0
	}
	s.previous = celsius
	return s.counts >= 3
}
