package gpio

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/packscope/packscope/adapters/wire"
)

// The datasheets' limits, and our aims within them.
const (
	us = time.Microsecond

	readValid   = 15 * us
	longestZero = 119 * us
	shortestAck = 60 * us // a presence pulse

	fastEnough = 12 * us
	shortLow   = 1 * us
	sampleAt   = 9 * us
	zeroLow    = 60 * us
	recovery   = 5 * us
	resetLow   = 480 * us
	resetHigh  = 480 * us
)

// line makes resets and slots. A pin changes at some moment within the call
// that changes it, so a least time counts from after one call to before the
// next, and a greatest time from before one to after the next.
type line struct {
	pin Pin
	now Stopwatch
}

func (l *line) spinUntil(t time.Duration) {
	for l.now() < t {
		continue
	}
}

func (l *line) letGo() error { return l.pin.In(gpio.PullNoChange, gpio.NoEdge) }

// pulse holds the line low for at least a time. It returns when it began to
// pull, and when the line had surely fallen.
func (l *line) pulse(low time.Duration) (before, fallen time.Duration, err error) {
	before = l.now()
	err = l.pin.Out(gpio.Low)
	fallen = l.now()
	l.spinUntil(fallen + low)
	return before, fallen, errors.Join(err, l.letGo())
}

// endSlot waits for the next slot. The chips may have taken a stretched one for
// a reset, and then need the time to answer it.
func (l *line) endSlot(fallen time.Duration, stretched bool) error {
	if stretched {
		l.spinUntil(l.now() + resetHigh)
		return ErrStretched
	}
	l.spinUntil(max(fallen+zeroLow, l.now()) + recovery)
	return nil
}

// read is a read slot, which is also how a 1 is written.
func (l *line) read() (high bool, err error) {
	before, fallen, err := l.pulse(shortLow)
	l.spinUntil(before + sampleAt)
	high = bool(l.pin.Read())
	return high, cmp.Or(err, l.endSlot(fallen, l.now()-before > readValid))
}

func (l *line) write(one bool) error {
	if one {
		high, err := l.read()
		if err == nil && !high {
			return l.diagnose()
		}
		return err
	}
	before, fallen, err := l.pulse(zeroLow)
	return cmp.Or(err, l.endSlot(fallen, l.now()-before > longestZero))
}

// diagnose explains a 1 that read back as 0.
func (l *line) diagnose() error {
	if err := l.reset(); errors.Is(err, wire.ErrShorted) {
		return err
	}
	return wire.ErrGarbled
}

// reset tries again if it was preempted just when the chips were answering. A
// reset pulse that is too long does no harm.
func (l *line) reset() (err error) {
	for range mostTries {
		if err = l.tryReset(); !errors.Is(err, ErrStretched) {
			break
		}
	}
	return err
}

func (l *line) tryReset() error {
	_, fallen, err := l.pulse(resetLow)
	if err != nil {
		return err
	}
	released, presence := l.now(), false
	watched := released-fallen-resetLow < shortestAck/2
	l.spinUntil(released + sampleAt)
	for last := released; last < released+resetHigh; {
		presence = !bool(l.pin.Read()) || presence
		t := l.now()
		watched, last = watched && t-last < shortestAck/2, t
	}
	switch {
	case l.pin.Read() == gpio.Low:
		return wire.ErrShorted
	case presence:
		return nil
	case !watched:
		return ErrStretched
	}
	return wire.ErrEmpty
}

// measure times the pin's part of a read slot. It sends fewer than eight slots
// after each reset, so that the chips never hear a command.
func (l *line) measure() (median time.Duration, err error) {
	if err := l.letGo(); err != nil {
		return 0, err
	}
	var times []time.Duration
	for range 3 {
		if _, _, err := l.pulse(resetLow); err != nil {
			return 0, err
		}
		l.spinUntil(l.now() + resetHigh)
		for range 7 {
			before, fallen, err := l.pulse(shortLow)
			if err != nil {
				return 0, err
			}
			l.pin.Read()
			times = append(times, l.now()-before)
			_ = l.endSlot(fallen, l.now()-before > longestZero)
		}
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}
