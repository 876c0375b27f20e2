package session

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
)

// alarmOutlasts keeps a noisy or pulsing value from ringing again and again.
const alarmOutlasts = 10 * time.Second

// alarms follows the limits that the user has set. It only tells: it switches nothing.
type alarms struct {
	mu        sync.Mutex
	raised    []*alarm
	crossings int
}

type alarm struct {
	device   device.ID
	limit    device.Limit
	text     string
	lastSeen time.Time
}

// check returns the events of a sample. An alarm stands while its device is absent.
func (a *alarms) check(s *bench.Sample) (events []history.Event) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, limit := range s.Device.Limits {
		m, q := s.Measures[limit.Quantity], limit.Quantity
		if !m.Known {
			continue
		}
		side, crossed := "below", m.Amount < limit.Amount
		if limit.IsUpper {
			side, crossed = "above", m.Amount > limit.Amount
		}
		tell := func(verb string) string {
			text := fmt.Sprintf("%s %s %s its limit of %v: %s", strings.ToLower(q.String()), verb, side, q.Unit().Of(limit.Amount), q.Unit().Of(m.Amount).Digits(4))
			events = append(events, history.Event{Device: s.Device.ID, Kind: history.LimitEvent, Text: text})
			return text
		}
		switch i := slices.IndexFunc(a.raised, func(r *alarm) bool { return r.device == s.Device.ID && r.limit == limit }); {
		case crossed && i < 0:
			a.crossings++
			a.raised = append(a.raised, &alarm{s.Device.ID, limit, fmt.Sprintf("%v: %s", s.Device, tell("went")), s.At})
		case crossed:
			a.raised[i].lastSeen = s.At
		case i >= 0 && s.At.Sub(a.raised[i].lastSeen) >= alarmOutlasts:
			tell("is no longer")
			a.raised = slices.Delete(a.raised, i, i+1)
		}
	}
	return events
}

func (a *alarms) status() (texts []string, crossings int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, r := range a.raised {
		texts = append(texts, r.text)
	}
	return texts, a.crossings
}
