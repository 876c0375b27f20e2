// Package clock is packscope's one source of time. The program runs on Real,
// a sped-up demo on Scaled, and tests on Virtual.
package clock

import (
	"sync"
	"time"
)

// Clock tells the time and waits.
type Clock interface {
	Now() time.Time
	Sleep(d time.Duration)
	After(d time.Duration) <-chan time.Time
}

// Real is the operating system's clock.
type Real struct{}

// Now implements Clock.
func (Real) Now() time.Time { return time.Now() }

// Sleep implements Clock.
func (Real) Sleep(d time.Duration) { time.Sleep(d) }

// After implements Clock.
func (Real) After(d time.Duration) <-chan time.Time { return time.After(d) }

// Scaled returns a clock that starts now and runs speed times as fast as Real.
func Scaled(speed float64) Clock {
	if speed == 1 {
		return Real{}
	}
	return scaled{start: time.Now(), speed: speed}
}

type scaled struct {
	start time.Time
	speed float64
}

func (s scaled) Now() time.Time {
	return s.start.Add(time.Duration(float64(time.Since(s.start)) * s.speed))
}

func (s scaled) Sleep(d time.Duration) { time.Sleep(s.real(d)) }

func (s scaled) After(d time.Duration) <-chan time.Time { return time.After(s.real(d)) }

func (s scaled) real(d time.Duration) time.Duration { return time.Duration(float64(d)/s.speed) + 1 }

// Virtual is a clock that moves only when it is waited on, and then at once.
// It suits one goroutine that waits; for several, use Real inside a
// testing/synctest bubble. The zero value starts at 2026-01-01 00:00 UTC.
type Virtual struct {
	mu      sync.Mutex
	elapsed time.Duration
}

var virtualEpoch = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)

// Now implements Clock.
func (v *Virtual) Now() time.Time {
	v.mu.Lock()
	defer v.mu.Unlock()
	return virtualEpoch.Add(v.elapsed)
}

// Sleep implements Clock.
func (v *Virtual) Sleep(d time.Duration) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.elapsed += max(d, 0)
}

// After implements Clock.
func (v *Virtual) After(d time.Duration) <-chan time.Time {
	v.Sleep(d)
	fired := make(chan time.Time, 1)
	fired <- v.Now()
	return fired
}
