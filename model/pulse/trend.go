package pulse

import (
	"math"
	"slices"
	"time"
)

// Trend follows the duty on its way down. The cell's voltage nears the
// threshold as a capacitor's would, so the duty falls about exponentially.
type Trend struct{ points []trendPoint }

type trendPoint struct {
	at      time.Time
	logDuty float64
}

const (
	trendEvery  = 4 * time.Second
	trendMemory = 5 * time.Minute
	trendNeeds  = 40 * time.Second
)

// Add takes in the duty as it stands.
func (t *Trend) Add(at time.Time, duty float64) {
	if n := len(t.points); duty > 0 && (n == 0 || at.Sub(t.points[n-1].at) >= trendEvery) {
		t.points = slices.DeleteFunc(append(t.points, trendPoint{at, math.Log(duty)}), func(p trendPoint) bool { return at.Sub(p.at) > trendMemory })
	}
}

// TimeLeft estimates how long the duty will take to reach FinalDuty. It is not
// known until the duty is clearly falling.
func (t *Trend) TimeLeft() (left time.Duration, known bool) {
	n := float64(len(t.points))
	if n < 5 || t.points[len(t.points)-1].at.Sub(t.points[0].at) < trendNeeds {
		return 0, false
	}
	var x, y, xx, xy, yy float64
	for _, p := range t.points {
		ago := p.at.Sub(t.points[len(t.points)-1].at).Seconds()
		x, y, xx, xy, yy = x+ago, y+p.logDuty, xx+ago*ago, xy+ago*p.logDuty, yy+p.logDuty*p.logDuty
	}
	xx, xy, yy = xx-x*x/n, xy-x*y/n, yy-y*y/n
	slope := xy / xx
	if doubt := math.Sqrt(max(yy-slope*xy, 0) / (n - 2) / xx); slope >= -3*doubt || slope > -1e-5 {
		return 0, false
	}
	now := (y - slope*x) / n
	return time.Duration(max((math.Log(FinalDuty)-now)/slope, 0) * float64(time.Second)), true
}
