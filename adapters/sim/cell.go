package sim

import "time"

// Cell is an equivalent circuit: an open-circuit voltage, a series resistance,
// two relaxation branches and a thermal mass. Units are SI, but for Ah and °C.
type Cell struct {
	OCV        []float64 // volts at even steps of charge, from empty to full
	CapacityAh float64
	Charge     float64 // 0 is empty, 1 full
	SeriesOhms float64
	Fast, Slow Relaxation

	Celsius        float64
	AmbientCelsius float64
	JoulesPerK     float64
	WattsPerK      float64

	// Recombines makes a nearly full cell turn charge into heat, as NiMH does.
	Recombines bool

	amps float64
}

// Relaxation is a resistor and capacitor in parallel.
type Relaxation struct {
	Ohms  float64
	Tau   time.Duration
	Volts float64
}

// nmcOCV is the Molicel INR21700-P42A at C/32, resampled to steps of 5 %, from
// S. Sunil, K. R. Pattipati and B. Balasingam, IEEE Transactions on
// Instrumentation and Measurement, 2025 (soorajsunil/Piecewise-Battery-OCV, MIT).
var nmcOCV = []float64{
	2.506, 3.169, 3.334, 3.421, 3.475, 3.529, 3.581, 3.621, 3.656, 3.695, 3.742,
	3.789, 3.844, 3.890, 3.926, 3.975, 4.034, 4.070, 4.080, 4.101, 4.193,
}

// nimhOCV is a typical shape, not a measurement.
var nimhOCV = []float64{1.05, 1.21, 1.245, 1.265, 1.275, 1.285, 1.295, 1.31, 1.33, 1.36, 1.41}

// LithiumCell returns a small NMC cell at rest, at room temperature.
func LithiumCell(capacityAh, charge float64) Cell {
	return Cell{
		OCV: nmcOCV, CapacityAh: capacityAh, Charge: charge, SeriesOhms: 0.09,
		Fast:    Relaxation{Ohms: 0.03, Tau: 2 * time.Second},
		Slow:    Relaxation{Ohms: 0.05, Tau: 90 * time.Second},
		Celsius: 24, AmbientCelsius: 24, JoulesPerK: 20, WattsPerK: 0.04,
	}
}

// NiMHStack returns NiMH cells in series at rest, at room temperature.
func NiMHStack(cells int, capacityAh, charge float64) Cell {
	n := float64(cells)
	ocv := make([]float64, len(nimhOCV))
	for i, v := range nimhOCV {
		ocv[i] = v * n
	}
	return Cell{
		OCV: ocv, CapacityAh: capacityAh, Charge: charge, SeriesOhms: 0.025 * n,
		Fast:    Relaxation{Ohms: 0.008 * n, Tau: 3 * time.Second},
		Slow:    Relaxation{Ohms: 0.012 * n, Tau: 120 * time.Second},
		Celsius: 24, AmbientCelsius: 24, JoulesPerK: 45 * n, WattsPerK: 0.04 * n,
		Recombines: true,
	}
}

// openCircuit interpolates the curve, and continues its end segments.
func (c *Cell) openCircuit() float64 {
	position := c.Charge * float64(len(c.OCV)-1)
	i := min(max(int(position), 0), len(c.OCV)-2)
	return max(c.OCV[i]+(c.OCV[i+1]-c.OCV[i])*(position-float64(i)), 0)
}

// unloaded is the voltage that the cell would show if its current stopped now.
func (c *Cell) unloaded() float64 { return c.openCircuit() + c.Fast.Volts + c.Slow.Volts }

func (c *Cell) volts() float64 { return max(c.unloaded()+c.amps*c.SeriesOhms, 0) }

// step passes amps (positive charges) through the cell for dt.
func (c *Cell) step(amps float64, dt time.Duration) {
	if amps < 0 && c.unloaded() <= 0 {
		amps = 0
	}
	c.amps = amps
	seconds := dt.Seconds()
	stored := amps
	watts := amps * (amps*c.SeriesOhms + c.Fast.Volts + c.Slow.Volts)
	if c.Recombines && amps > 0 {
		stored *= min(max((1-c.Charge)/0.06, 0), 1)
		watts += (amps - stored) * c.openCircuit()
	}
	c.Charge += stored * seconds / 3600 / c.CapacityAh
	c.Fast.step(amps, dt)
	c.Slow.step(amps, dt)
	c.Celsius += (watts - (c.Celsius-c.AmbientCelsius)*c.WattsPerK) * seconds / c.JoulesPerK
}

func (r *Relaxation) step(amps float64, dt time.Duration) {
	r.Volts += (amps*r.Ohms - r.Volts) * float64(dt) / float64(r.Tau+dt)
}
