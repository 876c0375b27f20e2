package sim

import "time"

// Pack is what stands behind a chip: a cell, a sense resistor, and whatever is
// connected to the terminals.
type Pack struct {
	Cell      Cell
	SenseOhms float64 // 0 gives the value that the chip's datasheet uses
	Load      Profile
	Charger   Profile
	// ChargerVolts is where the charger turns to constant voltage; 0 is never.
	ChargerVolts float64
	// OffsetVolts is an error of the board, added to the sense voltage.
	OffsetVolts float64
	// NoiseCounts is the standard deviation of each conversion.
	NoiseCounts float64
}

// Profile gives a current in amps, not negative, for a time since the bench
// was made. Nil is no current.
type Profile func(time.Duration) float64

// Steady is a constant current.
func Steady(amps float64) Profile { return func(time.Duration) float64 { return amps } }

// Step is one part of a repeating profile.
type Step struct {
	Amps float64
	For  time.Duration
}

// repeating runs through the steps for ever.
func repeating(steps ...Step) Profile {
	var period time.Duration
	for _, s := range steps {
		period += s.For
	}
	return func(t time.Duration) float64 {
		t %= period
		for _, s := range steps {
			if t -= s.For; t < 0 {
				return s.Amps
			}
		}
		return 0
	}
}

func (p Profile) at(t time.Duration) float64 {
	if p == nil {
		return 0
	}
	return p(t)
}

// demand is the current that would flow into the cell with nothing in the way.
func (p *Pack) demand(t time.Duration) float64 {
	load := p.Load.at(t)
	amps := p.Charger.at(t) - load
	if amps > 0 && p.ChargerVolts > 0 {
		return min(amps, max((p.ChargerVolts-p.Cell.unloaded())/p.Cell.SeriesOhms, 0))
	}
	return amps
}

func (p *Pack) senseVolts() float64 { return p.Cell.amps*p.SenseOhms + p.OffsetVolts }
