// Package ocv is the DS2786B's nine-point table of open-circuit voltage against
// charge: what it means, how far it is from a measured cell, and the table that
// is nearest. It knows no terminal and no bus.
package ocv

import (
	"fmt"
	"math"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2786"
	"github.com/packscope/packscope/model/cycler"
)

// Points is the size of the table.
const Points = 9

// The chip's grid.
const (
	voltageStep = 5.0 / 4096
	chargeStep  = 0.5
	fullCharge  = 200  // steps
	mostVoltage = 4095 // steps
)

// Point is a point of the table, in steps of the chip's grid.
type Point struct{ Charge, Voltage int }

// Percent is the point's charge.
func (p Point) Percent() float64 { return float64(p.Charge) * chargeStep }

// Volts is the point's voltage at the chip's pin.
func (p Point) Volts() float64 { return float64(p.Voltage) * voltageStep }

// Table runs from 0 % to 100 %.
type Table [Points]Point

// Factory is the table with which the chip is made.
var Factory = Table{{0, 0xA32}, {10, 0xB95}, {20, 0xBC1}, {50, 0xC02}, {105, 0xC42}, {160, 0xCD1}, {170, 0xCEF}, {181, 0xD14}, {200, 0xD59}}

// Chip is the chip that has such a table.
var Chip = ds2786.Chip

// Fields returns the fields of a point. The first and last have no charge field.
func Fields(point int) (charge, voltage *drivers.Field) {
	return Chip.Field(fmt.Sprintf("SOC%d", point)), Chip.Field(fmt.Sprintf("OCV%d", point))
}

// Capacity is the field for the cell's capacity.
var Capacity = Chip.Field("CAPACITY")

// Parameters are the gauge's other settings.
var Parameters = []*drivers.Field{Capacity, Chip.Field("OCV_CURRENT"), Chip.Field("OCV_DVDT"), Chip.Field("LEARN_THRESHOLD"), Chip.Field("OFFSET")}

// From takes the table out of a chip's memory.
func From(im *drivers.Image) (t Table) {
	t[Points-1].Charge = fullCharge
	for n := range t {
		charge, voltage := Fields(n)
		if t[n].Voltage = voltage.Counts(im); charge != nil {
			t[n].Charge = charge.Counts(im)
		}
	}
	return t
}

// Assignments lists what to write for the chip to hold the table.
func (t Table) Assignments() (values []drivers.Assignment) {
	for n, p := range t {
		charge, voltage := Fields(n)
		if values = append(values, drivers.Assignment{Field: voltage, Counts: p.Voltage}); charge != nil {
			values = append(values, drivers.Assignment{Field: charge, Counts: p.Charge})
		}
	}
	return values
}

// Offends reports whether a point is not above the one before it.
func (t Table) Offends(point int) bool {
	return point > 0 && (t[point].Charge <= t[point-1].Charge || t[point].Voltage <= t[point-1].Voltage)
}

// Check refuses a table that is not strictly rising.
func (t Table) Check() error {
	for n := range t {
		if t.Offends(n) {
			return fmt.Errorf("the OCV table must rise strictly, and point %d is not above point %d", n, n-1)
		}
	}
	return nil
}

// Percent is the charge that the table gives for a voltage, as the chip works
// it out before rounding to half a percent.
func (t Table) Percent(volts float64) float64 { return percentAt(t[:], volts) }

func percentAt(points []Point, volts float64) float64 {
	if volts <= points[0].Volts() {
		return 0
	}
	for n := 1; n < len(points); n++ {
		if a, b := points[n-1], points[n]; volts < b.Volts() {
			return a.Percent() + (b.Percent()-a.Percent())*(volts-a.Volts())/(b.Volts()-a.Volts())
		}
	}
	return 100
}

// Error is the worst difference, in points of charge, between the table and any
// sample of a curve, and the sample where it is.
func (t Table) Error(curve []cycler.Sample) (points float64, at cycler.Sample) {
	return errorOf(t[:], curve)
}

func errorOf(table []Point, curve []cycler.Sample) (points float64, at cycler.Sample) {
	for _, s := range curve {
		if off := math.Abs(percentAt(table, s.Volts) - s.Percent); off > points {
			points, at = off, s
		}
	}
	return points, at
}
