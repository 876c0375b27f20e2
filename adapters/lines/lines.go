// Package lines watches GPIO inputs through Linux's character device, with the
// kernel's time stamp on each edge. It never drives a line.
package lines

import (
	"errors"
	"sync"
	"time"
)

// Line is a GPIO line that exists and was free.
type Line struct {
	Chip   string
	Offset int
	Name   string
}

// The reasons why a line cannot be had.
var (
	ErrNoLine = errors.New("there is no such GPIO line. Write GPIO17 or gpiochip0:17; gpioinfo lists them")
	ErrBusy   = errors.New("the line is in use")
)

// Level is what a line is from a moment on.
type Level struct {
	At   time.Time
	High bool
	// AfterLoss is set if edges before this one were lost, or if its time is
	// only when it was noticed.
	AfterLoss bool
}

// queue gathers a line's events until they are asked for, and finds lost ones.
type queue struct {
	mu       sync.Mutex
	levels   []Level
	high     bool
	sequence uint32
	doubted  bool // the line was last seen at the other level
}

const longestQueue = 4096

// add takes an event. The kernel numbers those that its own queue drops. A
// pulse that ends before the kernel looks gives one event that changes nothing.
func (q *queue) add(at time.Time, high bool, sequence uint32) {
	q.mu.Lock()
	defer q.mu.Unlock()
	lost := sequence != q.sequence+1
	if len(q.levels) >= longestQueue {
		q.levels, lost = nil, true
	}
	if lost || high != q.high {
		q.levels = append(q.levels, Level{at, high, lost})
	}
	q.high, q.sequence, q.doubted = high, sequence, false
}

// take returns the levels so far. It compares the last with the line as it was
// just read; one difference may be an event on its way, but two are a lost one.
func (q *queue) take(now time.Time, high bool) []Level {
	q.mu.Lock()
	defer q.mu.Unlock()
	if high != q.high && q.doubted {
		q.high, q.levels = high, append(q.levels, Level{now, high, true})
	}
	q.doubted = high != q.high
	taken := q.levels
	q.levels = nil
	return taken
}
