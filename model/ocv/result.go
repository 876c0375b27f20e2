package ocv

import (
	"fmt"
	"math"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/cycler"
)

// Result is a fit, and all that should be said with it.
type Result struct {
	Table Table
	// Curve is what was measured, as the chip's pin would see it.
	Curve *cycler.Curve
	// Error is the worst over every measured sample, and Worst is that sample.
	Error        float64
	Worst        cycler.Sample
	FactoryError float64
	// Scaling is the counts for CAPACITY, or 0 if the capacity is not known or does not fit.
	Scaling  int
	Warnings []string
}

// FitCurve fits a table to a measured curve, or says why that makes no sense.
func FitCurve(measured *cycler.Curve, s drivers.Settings) (*Result, error) {
	curve := *measured
	curve.Samples = make([]cycler.Sample, len(measured.Samples))
	lowest, highest, mean := math.Inf(1), math.Inf(-1), 0.0
	for i, sample := range measured.Samples {
		sample.Volts /= s.Amount(drivers.Divider)
		curve.Samples[i], lowest, highest = sample, min(lowest, sample.Volts), max(highest, sample.Volts)
		mean += sample.Volts / float64(len(measured.Samples))
	}
	switch span := fmt.Sprintf("%.3f to %.3f V", lowest, highest); {
	case mean < 1.9:
		return nil, fmt.Errorf("the voltage runs from %s, mostly under 2 V: this is a half cell, or not lithium-ion. The gauge needs a full cell's curve", span)
	case highest > mostVoltage*voltageStep:
		return nil, fmt.Errorf("the voltage runs from %s, and the gauge reads up to 5 V. For cells in series, give their number as --divider", span)
	case lowest < 1:
		return nil, fmt.Errorf("the voltage runs from %s, so some rows are not the cell's. Remove the rows under 1 V", span)
	case highest-lowest < 0.2:
		return nil, fmt.Errorf("the voltage only runs from %s: too short a stretch for a table from empty to full", span)
	}
	r := &Result{Table: Fit(curve.Samples), Curve: &curve, Warnings: curve.Warnings}
	r.Error, r.Worst = r.Table.Error(curve.Samples)
	r.FactoryError, _ = Factory.Error(curve.Samples)
	r.warnOf(lowest, highest)
	if curve.AmpHours > 0 {
		if counts := Capacity.Nearest(curve.AmpHours, s); counts >= 1 && counts <= 255 {
			r.Scaling = int(counts)
		} else {
			r.warn("%s does not fit the scaling factor, which with this sense resistor covers %s", unit.AmpHour.Of(curve.AmpHours).Digits(4), Capacity.RangeText(s))
		}
	}
	return r, nil
}

func (r *Result) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings[:len(r.Warnings):len(r.Warnings)], fmt.Sprintf(format, args...))
}

func (r *Result) warnOf(lowest, highest float64) {
	const tooFlat, fewSamples = 5, 50
	flat := flatness(r.Curve.Samples)
	switch {
	case flat > tooFlat:
		r.warn("this cell is too flat for an OCV gauge: on its plateau, 10 mV is %.0f points of charge, and the chip is only good to ±10 mV", flat)
	case lowest > 3.45 || highest < 4.0:
		r.warn("the curve runs from %.2f to %.2f V; if that is not from empty to full, neither is the table", lowest, highest)
	}
	if length := r.Curve.Length; length > 0 && length < 8*time.Hour && !r.Curve.Corrected {
		r.warn("the discharge took %s (%.2f C), too fast to be near open circuit, so the table will read high. Give the cell's --resistance, or discharge over 10 h or more",
			unit.Duration(length), 1/length.Hours())
	}
	if len(r.Curve.Samples) < fewSamples {
		between, _ := r.Table.Error(densified(r.Curve.Samples))
		r.warn("there are only %d samples; against straight lines between them the error is %.2f points, and the cell may bend more", len(r.Curve.Samples), between)
	}
}

// Summary says how good the fit is and what it rests on.
func (r *Result) Summary(s drivers.Settings) []string {
	lines := []string{
		fmt.Sprintf("Worst error: %.2f points of charge, at %.3f V, over %d samples (factory table: %.1f).", r.Error, r.Worst.Volts*s.Amount(drivers.Divider), len(r.Curve.Samples), r.FactoryError),
	}
	switch capacity := unit.AmpHour.Of(r.Curve.AmpHours).Digits(4); {
	case r.Scaling > 0:
		lines = append(lines, fmt.Sprintf("Capacity: %s; scaling factor %02Xh with %s, which stands for %s.", capacity, r.Scaling, s.Describe()[0], Capacity.Value(r.Scaling, s).Digits(4)))
	case r.Curve.AmpHours > 0:
		lines = append(lines, "Capacity: "+capacity+".")
	default:
		lines = append(lines, "Capacity: not in this file.")
	}
	return append(lines, r.Curve.Origin...)
}
