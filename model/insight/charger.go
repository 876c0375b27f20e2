package insight

import (
	"fmt"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2770"
	"github.com/packscope/packscope/model/pulse"
)

// charger follows one DS2770.
type charger struct {
	settings drivers.Settings
	pin      *GatePin
	pinMeter pulse.PinMeter
	pinErr   error

	last    drivers.Sample
	cause   string // of the last end of a charge
	lithium *lithiumCharge
	nimh    *nimhCharge
}

var (
	voltageField = ds2770.Chip.FieldFor(drivers.Voltage)
	timerField   = ds2770.Chip.Field("CHARGE_TIMER")
	selfStart    = ds2770.Chip.Field("CINI")
)

func isFast(s drivers.State) bool {
	return s == ds2770.Bulk || s == ds2770.Pulse || s == ds2770.NiMHFast
}

func (c *charger) refine(s *drivers.Sample) {
	c.readPin()
	sawStart := c.last.State != "" && c.last.State != drivers.Absent && !isFast(c.last.State)
	switch s.State {
	case ds2770.Bulk, ds2770.Pulse:
		if c.nimh, c.cause = nil, ""; c.lithium == nil {
			c.lithium = newLithiumCharge(c.settings)
			c.pinMeter.Restart()
		}
		c.lithium.refine(s, c)
	case ds2770.NiMHFast:
		if c.lithium, c.cause = nil, ""; c.nimh == nil {
			c.nimh = &nimhCharge{start: s.At, sawStart: sawStart, startCelsius: s.Measures[drivers.Temperature].Amount}
		}
		c.nimh.refine(s)
	default:
		c.lithium, c.nimh = nil, nil
		c.explain(s)
	}
	c.last = *s
}

// readPin runs for every sample, so that the line's queue never fills.
func (c *charger) readPin() {
	if c.pin == nil {
		return
	}
	levels, err := c.pin.Levels()
	if c.pinErr = err; err != nil {
		c.pinMeter = pulse.PinMeter{}
	}
	for _, l := range levels {
		c.pinMeter.Level(l.At, l.High == c.pin.Inverted, l.AfterLoss)
	}
}

// explain says why the charger is not charging.
func (c *charger) explain(s *drivers.Sample) {
	switch {
	case s.State == drivers.Absent:
		c.cause = ""
		return
	case isFast(c.last.State):
		c.cause = c.whyEnded(s)
	case s.State != c.last.State:
		c.cause = ""
	}
	if s.Cause = c.cause; s.State == ds2770.Waiting {
		s.Note = whyWaiting(s)
	}
}

func (c *charger) whyEnded(s *drivers.Sample) string {
	const lag = 0.5 // °C: the temperature is read a little apart from the status
	switch {
	case s.State == ds2770.NoSource:
		return "source removed"
	case s.State != drivers.Done:
		return "stopped"
	case s.Measures[drivers.Temperature].Amount > ds2770.HottestCharge-lag:
		return "over-temperature"
	case !timerField.IsSet(&s.Image):
		return "timer"
	case c.last.State == ds2770.NiMHFast:
		return "dT/dt"
	}
	return "pulse decay"
}

func whyWaiting(s *drivers.Sample) string {
	switch celsius := s.Measures[drivers.Temperature].Amount; {
	case celsius < ds2770.ColdestStart || celsius > ds2770.HottestStart:
		return fmt.Sprintf("likely held back by the temperature: a charge starts only from %d to %d °C", ds2770.ColdestStart, ds2770.HottestStart)
	case selfStart.IsSet(&s.Image):
		return "likely waiting for a start: run start-charge, or connect the source again"
	}
	return "likely waiting for a start command: CINI is 0, so only start-charge begins one"
}

// minutes rounds an estimate, so that it does not claim too much.
func minutes(d time.Duration) float64 { return max(d.Round(time.Minute), time.Minute).Seconds() }
