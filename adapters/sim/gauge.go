package sim

import "time"

// gauge is the converter and the PIO pin that the DS2755 and DS2761 share.
type gauge struct {
	Monitor
	currentTick, temperatureTick ticker
	sense                        mean
	pioDriven, pioPulledLow      bool
}

const (
	gaugeStep       = 3400 * time.Microsecond // one voltage conversion
	gaugeCurrentLSB = 15.625e-6
	gaugeSleepDelay = 2100 * time.Millisecond
)

// run steps the cell up to a time. each is given every step, awake or not.
func (g *gauge) run(to time.Duration, current func() float64, each func()) {
	for g.at+gaugeStep <= to {
		g.at += gaugeStep
		g.pack.Cell.step(current(), gaugeStep)
		if g.dqLowLongerThan(gaugeSleepDelay, g.at) {
			g.pioDriven = false
			g.asleep = g.asleep || g.ram[0x01]&0x20 != 0
		}
		each()
	}
}

func (g *gauge) startConverting() {
	g.asleep, g.sense = false, mean{}
	g.currentTick = startTicker(g.at, 88*time.Millisecond)
	g.temperatureTick = startTicker(g.at, 220*time.Millisecond)
}

func (g *gauge) sleep() { g.asleep, g.pioDriven = true, false }

// convert takes one step's samples, and returns the mean sense voltage
// whenever a current conversion ends.
func (g *gauge) convert() (senseVolts float64, ended bool) {
	if g.temperatureTick.due(g.at) {
		g.postTemperature()
	}
	g.sense.add(g.pack.senseVolts(), gaugeStep)
	if !g.currentTick.due(g.at) {
		return 0, false
	}
	return g.sense.take(), true
}

func (g *gauge) pioBit() byte { return bit(!g.pioDriven && !g.pioPulledLow, 6) }

// PullPIO holds the PIO pin low from outside, or lets it go.
func (g *gauge) PullPIO(low bool) {
	defer g.inspect()()
	g.pioPulledLow = low
}

// DrivesPIO reports whether the chip's own driver pulls the PIO pin low.
func (g *gauge) DrivesPIO() bool {
	defer g.inspect()()
	return g.pioDriven
}
