package sim

import "math"

// ocvGauge is the DS2786B's estimate of relative capacity: a coulomb count that
// is corrected, and learns its scale, whenever the cell has relaxed.
type ocvGauge struct {
	chip      *DS2786B
	voltHours float64 // the internal accumulator, since the last OCV

	restConversions int
	recent          [4]float64 // voltages, in counts
	earlier         float64    // their mean, 7.5 minutes ago
	relaxedFor      int        // intervals since the cell was first found relaxed
}

const (
	scalingLSB       = 78.125 // percent per volt-hour
	conversionsPerDt = 512    // 7.5 minutes
)

// lookUp is the nine-point model: percent for a voltage in counts.
func (g *ocvGauge) lookUp(counts float64) float64 {
	ram := &g.chip.ram
	percents := [9]float64{8: 100}
	for i := 1; i <= 7; i++ {
		percents[i] = float64(ram[0x60+i]) / 2
	}
	volts := func(i int) float64 { return float64(uint16(g.chip.word(0x68+2*i)) >> 4) }
	if counts <= volts(0) {
		return 0
	}
	for i := 1; i < 9; i++ {
		if counts < volts(i) {
			return percents[i-1] + (percents[i]-percents[i-1])*(counts-volts(i-1))/(volts(i)-volts(i-1))
		}
	}
	return 100
}

func halfPercents(percent float64) byte { return byte(math.Round(min(max(percent, 0), 100) * 2)) }

func (g *ocvGauge) restartFrom(voltageWord int16) { g.adopt(g.lookUp(float64(voltageWord >> 3))) }

func (g *ocvGauge) adopt(percent float64) {
	g.chip.ram[0x16], g.chip.ram[0x02], g.voltHours = halfPercents(percent), halfPercents(percent), 0
}

func (g *ocvGauge) step() {
	ram := &g.chip.ram
	current := float64(g.chip.word(0x0E) >> 4)
	g.voltHours = min(max(g.voltHours+current*ds2786CurrentLSB*ds2786Conversion.Hours(), -0.2048), 0.2048)
	scaling := ram[0x17]
	if scaling == 0 {
		scaling = ram[0x7A]
	}
	ram[0x02] = halfPercents(float64(ram[0x16])/2 + g.voltHours*float64(scaling)*scalingLSB)
	if math.Abs(current) >= float64(ram[0x7B]) {
		g.restConversions, g.relaxedFor = 0, 0
		return
	}
	g.rest()
}

func (g *ocvGauge) rest() {
	g.recent[g.restConversions%4] = float64(g.chip.word(0x0C) >> 3)
	if g.restConversions++; g.restConversions%conversionsPerDt != 4 {
		return
	}
	average := (g.recent[0] + g.recent[1] + g.recent[2] + g.recent[3]) / 4
	still := g.restConversions > 4 && math.Abs(average-g.earlier) < float64(g.chip.ram[0x7C]&0x0F)/2
	g.earlier = average
	if still || g.relaxedFor > 0 {
		g.relaxedFor++
	}
	if still && g.relaxedFor <= 9 { // the first, and then for an hour
		g.adjust(g.lookUp(average))
	}
}

func (g *ocvGauge) adjust(percent float64) {
	ram := &g.chip.ram
	moved := float64(halfPercents(percent))/2 - float64(ram[0x16])/2
	if ram[0x01]&0x10 == 0 && math.Abs(moved) > float64(ram[0x7E])/2 && moved*g.voltHours > 0 {
		ram[0x17] = byte(min(math.Round(moved/g.voltHours/scalingLSB), 255))
	}
	g.adopt(percent)
}
