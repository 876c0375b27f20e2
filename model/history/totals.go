package history

import (
	"math"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
)

// Totals are the net charge and energy that have gone into a cell.
type Totals struct{ AmpHours, WattHours float64 }

// Minus is what has been added since an earlier total.
func (t Totals) Minus(earlier Totals) Totals {
	return Totals{t.AmpHours - earlier.AmpHours, t.WattHours - earlier.WattHours}
}

// Counter keeps the totals. It follows the chip's accumulator, which misses
// nothing between polls, and integrates the current only where there is none.
// What happens in a gap is not counted.
type Counter struct {
	Totals
	fullScaleAmps float64

	last     [drivers.QuantityCount]drivers.Measure
	lastAt   time.Duration
	countAt  time.Duration // when the accumulator was last read
	voltTime float64       // volt-seconds since the accumulator last moved
	seconds  float64
}

// NewCounter returns a device's counter at zero.
func NewCounter(info *device.Info) (c Counter) {
	if current := info.Chip.FieldFor(drivers.Current); current != nil {
		_, highest := current.Range()
		c.fullScaleAmps = current.Value(highest, info.Settings()).Amount
	}
	return c
}

// Add counts up to a sample.
func (c *Counter) Add(at time.Duration, s *drivers.Sample) {
	before, dt := c.last, (at - c.lastAt).Seconds()
	c.last, c.lastAt = s.Measures, at
	volts, amps := before[drivers.Voltage], before[drivers.Current]
	if !volts.Known || !s.Measures[drivers.Voltage].Known {
		c.voltTime, c.seconds, c.countAt = 0, 0, at
		return
	}
	count := s.Measures[drivers.Charge]
	if !count.Known {
		c.AmpHours += amps.Amount * dt / 3600
		c.WattHours += amps.Amount * dt / 3600 * volts.Amount
		return
	}
	c.voltTime, c.seconds = c.voltTime+volts.Amount*dt, c.seconds+dt
	if !s.Fresh.Has(drivers.Charge) {
		return
	}
	// A step that no current could have made is somebody writing the register.
	const slowestUpdate = 4 * time.Second
	possible := c.fullScaleAmps * (at - c.countAt + slowestUpdate).Hours()
	step := count.Amount - before[drivers.Charge].Amount
	if c.countAt = at; step == 0 || c.seconds == 0 {
		return
	}
	if math.Abs(step) <= possible {
		c.AmpHours += step
		c.WattHours += step * c.voltTime / c.seconds
	}
	c.voltTime, c.seconds = 0, 0
}
