package insight

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2770"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/pulse"
)

// lithiumCharge is one lithium charge, from bulk to the last pulse.
type lithiumCharge struct {
	bus      pulse.BusMeter
	trend    pulse.Trend
	currents currents

	lastPulsing time.Time
	lastVoltage time.Time
	pollTime    time.Duration // between voltages: a running mean
	crowded     bool
}

// newLithiumCharge allows for both parts unless the user has said which it is.
func newLithiumCharge(s drivers.Settings) *lithiumCharge {
	l := &lithiumCharge{pollTime: pulse.Conversion / 2}
	for part, volts := range ds2770.ChargeVolts {
		if !s.IsGiven(drivers.Part) || s.Choice(drivers.Part) == part {
			l.bus.Thresholds = append(l.bus.Thresholds, volts/voltageField.Scale.Step)
		}
	}
	return l
}

func (l *lithiumCharge) refine(s *drivers.Sample, c *charger) {
	counts := voltageField.Counts(&s.Image)
	if s.Fresh.Has(drivers.Voltage) {
		l.bus.Voltage(s.At, counts)
		l.timePolls(s.At)
	}
	estimate, source := l.measure(s.At, c)
	// An edge that is missed breaks the count, but does not end the pulse charge.
	if source != "" || l.bus.IsPulsing() {
		l.lastPulsing = s.At
	}
	if s.At.Sub(l.lastPulsing) < 15*time.Second {
		s.State = ds2770.Pulse
	}
	l.currents.add(s.At, s.Measures[drivers.Current].Amount, s.State == ds2770.Bulk)
	l.addGate(s, c)
	nearThreshold := slices.ContainsFunc(l.bus.Thresholds, func(t float64) bool { return float64(counts) >= t-2 })
	s.Pending = source == "" && nearThreshold
	if s.State == ds2770.Pulse {
		// The time to full at the present current would be far too short.
		s.Details = slices.DeleteFunc(slices.Clone(s.Details), func(d drivers.Detail) bool { return d.Key == drivers.TimeToFull })
		own := s.Details
		s.Details = nil // the duty's figures go first
		l.addDuty(s, estimate, source)
		s.Details = append(s.Details, own...)
	}
	switch {
	case c.pinErr != nil:
		s.Note = "the CC line cannot be read: " + c.pinErr.Error()
	case l.crowded && source != drivers.FromPin:
		s.Note = "the bus is too crowded to read the voltage twice in each 55 ms, so the duty may be coarse or missing"
	}
}

func (l *lithiumCharge) timePolls(at time.Time) {
	if !l.lastVoltage.IsZero() {
		l.pollTime += (at.Sub(l.lastVoltage) - l.pollTime) / 100
	}
	l.lastVoltage = at
	// The band keeps the message from coming and going.
	l.crowded = l.pollTime > pulse.Conversion*62/100 || l.crowded && l.pollTime > pulse.Conversion*52/100
}

func (l *lithiumCharge) measure(now time.Time, c *charger) (pulse.Estimate, drivers.DutySource) {
	if e, known := c.pinMeter.Estimate(now); known {
		return e, drivers.FromPin
	}
	if e, known := l.bus.Estimate(); known {
		return e, drivers.FromBus
	}
	return pulse.Estimate{}, ""
}

func (l *lithiumCharge) addGate(s *drivers.Sample, c *charger) {
	on, known := c.pinMeter.Gate(s.At)
	if !known {
		on, known = l.bus.Gate()
	}
	switch {
	case known && on, !known && s.State == ds2770.Bulk:
		put(s, drivers.Gate, 1)
	case known:
		put(s, drivers.Gate, 0)
	}
}

func (l *lithiumCharge) addDuty(s *drivers.Sample, e pulse.Estimate, source drivers.DutySource) {
	ratio, hasRatio := l.currents.ratio()
	switch {
	case source != "":
		s.AddDetail("on_time", "on", unit.Second.Of(e.On.Round(10*time.Millisecond).Seconds()))
		s.AddDetail("off_time", "off", unit.Second.Of(e.Off.Round(10*time.Millisecond).Seconds()))
		if hasRatio && math.Abs(ratio-e.Duty) > 0.15 {
			s.Note = fmt.Sprintf("the current alone would give a duty near %.0f %%: a load, or a change of source?", math.Round(ratio*20)*5)
		}
	case hasRatio:
		e.Duty, source = ratio, drivers.FromBus
		s.Note = "the steps cannot be resolved, so the duty is the mean current over the bulk current"
	default:
		s.Note = "the duty is unknown until two cycles have been seen; that takes steps of 20 mV, or --cc"
		return
	}
	put(s, drivers.Duty, unit.Round(e.Duty, 4))
	s.DutySource, s.Pending = source, false
	l.trend.Add(s.At, e.Duty)
	if left, known := l.trend.TimeLeft(); known {
		timer := time.Duration(timerField.Amount(&s.Image, drivers.Settings{}) * float64(time.Second))
		s.AddDetail(drivers.ChargeEndsIn, "~ends in", unit.Second.Of(minutes(min(left, timer))))
	}
}

// currents is the cross-check: the mean current over the bulk current is the duty.
type currents struct {
	bulk   float64
	recent []float64 // one a second
	at     time.Time
	// pulsingFor counts those of recent that are from after the bulk charge.
	pulsingFor int
}

// twoLongestCycles, in seconds, is also eight of the register's 3.52 s means.
const twoLongestCycles = 28

func (c *currents) add(at time.Time, amps float64, inBulk bool) {
	if at.Sub(c.at) < time.Second {
		return
	}
	c.at, c.recent = at, append(c.recent[max(len(c.recent)-twoLongestCycles+1, 0):], amps)
	if c.pulsingFor++; !inBulk {
		return
	}
	// Only a current that has stood still is the source's own.
	if c.pulsingFor = 0; len(c.recent) == twoLongestCycles && amps > 0 && slices.Max(c.recent)-slices.Min(c.recent) < 0.01*amps {
		c.bulk = amps
	}
}

func (c *currents) ratio() (duty float64, known bool) {
	if c.bulk == 0 || c.pulsingFor < twoLongestCycles {
		return 0, false
	}
	for _, amps := range c.recent {
		duty += amps / c.bulk / twoLongestCycles
	}
	return min(duty, 1), duty > 0 && duty < 1.02
}
