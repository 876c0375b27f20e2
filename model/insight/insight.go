// Package insight adds to a device's samples what only their history shows: a
// DS2770's duty, its rate of warming, and why its charge ended or does not start.
// All of it is inferred, and is marked so.
package insight

import (
	"github.com/packscope/packscope/adapters/lines"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2770"
	"github.com/packscope/packscope/model/device"
)

// Refiner completes the samples of one device, in their order.
type Refiner func(*drivers.Sample)

// GatePin is the line that a DS2770's CC pin is wired to.
type GatePin struct {
	Levels func() ([]lines.Level, error)
	// Inverted is for a transistor in between, which makes high mean on.
	Inverted bool
}

// TakesPin reports whether a device has a pin that a GatePin could be.
func TakesPin(d *device.Info) bool { return d.Chip == ds2770.Chip }

// For returns the refiner of a device. pin may be nil.
func For(d *device.Info, pin *GatePin) Refiner {
	if !TakesPin(d) {
		return func(*drivers.Sample) {}
	}
	c := &charger{settings: d.Settings(), pin: pin}
	return c.refine
}

func put(s *drivers.Sample, q drivers.Quantity, amount float64) {
	s.Measures[q], s.Fresh = drivers.Measure{Amount: amount, Known: true}, s.Fresh|drivers.SetOf(q)
}
