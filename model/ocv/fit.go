package ocv

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/packscope/packscope/model/cycler"
)

// Fit returns the table on the chip's grid whose worst error against a curve is
// least. Its points need not lie on the curve.
//
// For a given error, the samples leave a corridor through the grid. A search
// finds the fewest straight lines that cross it from 0 to 100 %, and bisection
// finds the narrowest corridor that eight lines can cross.
func Fit(curve []cycler.Sample) Table {
	const closeEnough = 0.004
	samples := constraints(curve)
	var best []Point
	for low, high := 0.0, 0.5; best == nil || high-low > closeEnough*max(high, 1); {
		allowed := high
		if best != nil {
			allowed = (low + high) / 2
		}
		switch path := cross(samples, allowed); {
		case path != nil:
			best, high = path, allowed
		case best == nil:
			low, high = high, 2*high
		default:
			low = allowed
		}
	}
	for len(best) < Points {
		best = withOneMore(best, samples)
	}
	return Table(best)
}

// constraints sorts a curve by voltage, and makes it dense enough that the table
// cannot stray between samples and small enough to search quickly.
func constraints(curve []cycler.Sample) []cycler.Sample {
	const mostGroups = 1500
	samples := densified(curve)
	slices.SortFunc(samples, func(a, b cycler.Sample) int {
		return cmp.Or(cmp.Compare(a.Volts, b.Volts), cmp.Compare(a.Percent, b.Percent))
	})
	if len(samples) <= 2*mostGroups {
		return samples
	}
	// Of neighbours in voltage, those with the least and the most charge bind first.
	var kept []cycler.Sample
	byPercent := func(a, b cycler.Sample) int { return cmp.Compare(a.Percent, b.Percent) }
	for group := range slices.Chunk(samples, len(samples)/mostGroups+1) {
		kept = append(kept, slices.MinFunc(group, byPercent), slices.MaxFunc(group, byPercent))
	}
	slices.SortFunc(kept, func(a, b cycler.Sample) int { return cmp.Compare(a.Volts, b.Volts) })
	return kept
}

// densified fills in straight lines between samples that are far apart in charge.
func densified(curve []cycler.Sample) []cycler.Sample {
	dense := slices.Clone(curve)
	for i := 1; i < len(curve); i++ {
		a, b := curve[i-1], curve[i]
		steps := math.Floor(math.Abs(b.Percent-a.Percent) / chargeStep)
		for n := 1.0; n < steps; n++ {
			dense = append(dense, cycler.Sample{Percent: a.Percent + (b.Percent-a.Percent)*n/steps, Volts: a.Volts + (b.Volts-a.Volts)*n/steps})
		}
	}
	return dense
}

// corridor is the grid points that a rising table within an error could use.
type corridor struct {
	samples []cycler.Sample
	allowed float64
	first   int // the voltage of the first column
	columns []column
}

// column is one voltage of the grid.
type column struct {
	low, high int // the charges in the corridor
	next      int // the first sample above this voltage
	// from holds, for each charge, the point from which it was reached.
	from []Point
}

var unreached = Point{-1, -1}

func newCorridor(samples []cycler.Sample, allowed float64) *corridor {
	const beyond = 100 // steps by which the end points may lie outside the curve
	steps := func(s cycler.Sample) int { return int(s.Volts / voltageStep) }
	c := &corridor{samples: samples, allowed: allowed, first: max(steps(samples[0])-beyond, 0)}
	c.columns = make([]column, max(min(steps(samples[len(samples)-1])+beyond, mostVoltage)-c.first+1, 0))
	most, next := 0.0, 0
	for i := range c.columns {
		for ; next < len(samples) && samples[next].Volts <= float64(c.first+i)*voltageStep; next++ {
			most = max(most, samples[next].Percent)
		}
		c.columns[i] = column{low: max(int(math.Ceil((most-allowed)/chargeStep)), 0), next: next}
	}
	least, previous := 100.0, len(samples)
	for i := len(c.columns) - 1; i >= 0; i-- {
		col := &c.columns[i]
		for ; previous > col.next; previous-- {
			least = min(least, samples[previous-1].Percent)
		}
		col.high = min(int((least+allowed)/chargeStep), fullCharge)
		col.from = slices.Repeat([]Point{unreached}, max(col.high-col.low+1, 0))
	}
	return c
}

// cross returns a table of at most nine points within an error, or nil.
func cross(samples []cycler.Sample, allowed float64) []Point {
	c := newCorridor(samples, allowed)
	var frontier []Point
	for i, col := range c.columns {
		if col.low == 0 && col.high >= 0 {
			frontier = append(frontier, Point{0, c.first + i})
		}
	}
	for range Points - 1 {
		var reached []Point
		for _, p := range frontier {
			reached = c.extend(p, reached)
		}
		if end := slices.IndexFunc(reached, func(p Point) bool { return p.Charge == fullCharge }); end >= 0 {
			return c.pathTo(reached[end])
		}
		frontier = reached
	}
	return nil
}

// extend adds the new points that one straight line from a point can reach. The
// samples that it passes narrow the slopes that it may have.
func (c *corridor) extend(from Point, reached []Point) []Point {
	flattest, steepest := 0.0, math.Inf(1) // percent a volt
	volts, percent, next := from.Volts(), from.Percent(), c.columns[from.Voltage-c.first].next
	for i := from.Voltage - c.first + 1; i < len(c.columns); i++ {
		col := &c.columns[i]
		for ; next < col.next; next++ {
			s := c.samples[next]
			flattest = max(flattest, (s.Percent-c.allowed-percent)/(s.Volts-volts))
			steepest = min(steepest, (s.Percent+c.allowed-percent)/(s.Volts-volts))
		}
		if flattest > steepest {
			break
		}
		run := float64(c.first+i)*voltageStep - volts
		low := max(int(math.Ceil((percent+flattest*run)/chargeStep)), col.low, from.Charge+1)
		high := min(int(min(percent+steepest*run, 100)/chargeStep), col.high)
		for charge := low; charge <= high; charge++ {
			if col.from[charge-col.low] == unreached {
				col.from[charge-col.low], reached = from, append(reached, Point{charge, c.first + i})
			}
		}
	}
	return reached
}

func (c *corridor) pathTo(end Point) []Point {
	path := []Point{end}
	for p := end; p.Charge > 0; path = append(path, p) {
		col := c.columns[p.Voltage-c.first]
		p = col.from[p.Charge-col.low]
	}
	slices.Reverse(path)
	return path
}

// withOneMore adds the point that does the least harm to a table that is short of nine.
func withOneMore(path []Point, samples []cycler.Sample) (best []Point) {
	least := math.Inf(1)
	for n := 1; n < len(path); n++ {
		a, b := path[n-1], path[n]
		for charge := a.Charge + 1; charge < b.Charge; charge++ {
			voltage := a.Voltage + int(math.Round(float64((b.Voltage-a.Voltage)*(charge-a.Charge))/float64(b.Charge-a.Charge)))
			longer := slices.Insert(slices.Clone(path), n, Point{charge, voltage})
			if off, _ := errorOf(longer, samples); voltage > a.Voltage && voltage < b.Voltage && off < least {
				best, least = longer, off
			}
		}
	}
	if best == nil { // no room between any two: make some at the top
		last := path[len(path)-1]
		path = slices.Clone(path)
		path[len(path)-1].Voltage = last.Voltage + 2
		return path
	}
	return best
}

// flatness is the most points of charge that 10 mV stands for, over any fifth
// of a curve's charge. A lesser stretch would measure its noise.
func flatness(samples []cycler.Sample) (pointsPer10mV float64) {
	sorted := slices.Clone(samples)
	slices.SortFunc(sorted, func(a, b cycler.Sample) int { return cmp.Compare(a.Percent, b.Percent) })
	at := func(percent float64) cycler.Sample {
		return sorted[min(sort.Search(len(sorted), func(i int) bool { return sorted[i].Percent >= percent }), len(sorted)-1)]
	}
	for percent := 0.0; percent <= 80; percent += 5 {
		if a, b := at(percent), at(percent+20); b.Percent > a.Percent {
			pointsPer10mV = max(pointsPer10mV, (b.Percent-a.Percent)/max(b.Volts-a.Volts, voltageStep)*0.010)
		}
	}
	return pointsPer10mV
}
