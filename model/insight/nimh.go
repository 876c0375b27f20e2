package insight

import (
	"math"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

// nimhCharge is one NiMH charge. The chip ends it once the cell has warmed at
// the threshold rate for 2.8 minutes.
type nimhCharge struct {
	start        time.Time
	sawStart     bool
	startCelsius float64

	means   []meanTemperature // of the last minute, oldest first
	current meanTemperature
}

type meanTemperature struct {
	from    time.Time
	sum     float64
	samples float64
}

const (
	blankingTime = 5 * time.Minute
	meanOver     = 10 * time.Second
	meansKept    = 7
)

func (n *nimhCharge) refine(s *drivers.Sample) {
	put(s, drivers.Gate, 1)
	if s.Fresh.Has(drivers.Temperature) {
		n.add(s.At, s.Measures[drivers.Temperature].Amount)
	}
	if last := len(n.means) - 1; last >= 2 {
		a, b := n.means[0], n.means[last]
		put(s, drivers.Warming, math.Round((b.sum/b.samples-a.sum/a.samples)/b.from.Sub(a.from).Minutes()*100)/100+0)
	}
	label := "threshold"
	if !n.sawStart {
		label = "~threshold"
		s.Note = "the charge began before we looked, so the threshold is by the first temperature seen and the blanking time is unknown"
	} else {
		s.AddDetail("blanking_left", "blanking left", unit.Second.Of(max(blankingTime-s.At.Sub(n.start), 0).Round(time.Second).Seconds()))
	}
	s.AddDetail(drivers.WarmingThreshold, label, unit.CelsiusPerMinute.Of(n.threshold()))
}

func (n *nimhCharge) add(at time.Time, celsius float64) {
	if at.Sub(n.current.from) >= meanOver {
		if n.current.samples > 0 {
			n.means = append(n.means[max(len(n.means)-meansKept+1, 0):], n.current)
		}
		n.current = meanTemperature{from: at}
	}
	n.current.sum, n.current.samples = n.current.sum+celsius, n.current.samples+1
}

// threshold is table 2 of the datasheet, by the temperature at the start.
func (n *nimhCharge) threshold() float64 {
	switch {
	case n.startCelsius < 5:
		return 0.30
	case n.startCelsius < 15:
		return 0.45
	}
	return 0.60
}
