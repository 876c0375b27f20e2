package drivers

import (
	"math"
	"time"

	"github.com/packscope/packscope/drivers/unit"
)

// Load is the recent mean of a current, by which the time left is judged.
type Load struct {
	amps  float64
	since time.Time
	at    time.Time
}

// With returns the mean after one more reading. It forgets over about a minute,
// and at once when the current reverses.
func (l Load) With(at time.Time, amps float64) Load {
	const memory = time.Minute
	if l.at.IsZero() || amps*l.amps < 0 {
		return Load{amps, at, at}
	}
	if span := min(at.Sub(l.since), memory); span > 0 {
		l.amps += (amps - l.amps) * min(float64(at.Sub(l.at))/float64(span), 1)
	}
	l.at = at
	return l
}

// AddTimeLeft adds the time to empty or to full at the present load, to the
// minute. It is never negative, and left out under 1 mA or over 1000 hours.
func (r *Reading) AddTimeLeft(load Load, leftAh, fullAh float64) {
	key, label, ampHours := "time_to_empty", "empty in", leftAh
	if load.amps > 0 {
		key, label, ampHours = TimeToFull, "full in", fullAh-leftAh
	}
	if hours := max(ampHours, 0) / math.Abs(load.amps); fullAh > 0 && hours < 1000 && math.Abs(load.amps) >= 0.001 {
		r.AddDetail(key, label, unit.Second.Of(math.Round(hours*60)*60))
	}
}
