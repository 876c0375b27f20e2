package sim

import (
	"io/fs"
	"time"

	"go.bug.st/serial"
)

// Port is a serial port with the bench's DS2480B on its far end. It has the
// methods of serial.Port that a DS2480B driver needs, and waits on the bench's
// clock. It is for one goroutine.
type Port struct {
	// Latency delays every answer, as a USB serial chip does.
	Latency time.Duration
	// NoBreak makes Break do nothing, as on some USB serial chips.
	NoBreak bool

	bench     *Bench
	baud      int
	timeout   time.Duration
	sentUntil time.Duration
	writes    int
	closed    bool
}

// Port opens a serial port to the bench, with a millisecond of latency.
func (b *Bench) Port() *Port {
	return &Port{Latency: time.Millisecond, bench: b, baud: 9600}
}

// Writes counts the packets so far; a host that waits for each packet's answer
// makes as many round trips.
func (p *Port) Writes() int { return p.writes }

// Write queues bytes behind those still on their way.
func (p *Port) Write(data []byte) (int, error) {
	if p.closed {
		return 0, fs.ErrClosed
	}
	defer p.bench.enter()()
	p.writes++
	p.sentUntil = max(p.sentUntil, p.bench.elapsed())
	for _, value := range data {
		p.sentUntil += characterTime(p.baud)
		p.bench.bridge.receive(value, p.baud, p.sentUntil)
	}
	p.bench.bridge.brownedOut = p.bench.bridge.brownedOut && p.bench.bridge.mute
	return len(data), nil
}

// Read waits until buf could be filled or the time-out ends. As with the real
// port, a time-out is no bytes and no error.
func (p *Port) Read(buf []byte) (int, error) {
	if p.closed {
		return 0, fs.ErrClosed
	}
	wait := p.waitFor(len(buf))
	p.bench.clock.Sleep(wait)
	n := p.take(buf)
	if n == 0 { // the answers were lost meanwhile
		p.bench.clock.Sleep(p.timeout - wait)
	}
	return n, nil
}

func (p *Port) take(buf []byte) int {
	defer p.bench.enter()()
	arrived := p.bench.bridge.takeAnswers(p.bench.elapsed()-p.Latency, len(buf))
	for i, a := range arrived {
		if buf[i] = a.value; a.baud != p.baud {
			buf[i] = 0xFE
		}
	}
	return len(arrived)
}

func (p *Port) waitFor(n int) time.Duration {
	defer p.bench.enter()()
	answers := p.bench.bridge.answers
	if n = min(n, len(answers)); n == 0 {
		return p.timeout
	}
	return min(p.timeout, answers[n-1].arrives+p.Latency-p.bench.elapsed())
}

// takeAnswers removes up to limit answers that have arrived by a given time.
func (b *bridge) takeAnswers(by time.Duration, limit int) []answer {
	n := 0
	for n < min(limit, len(b.answers)) && b.answers[n].arrives <= by {
		n++
	}
	taken := b.answers[:n]
	b.answers = b.answers[n:]
	return taken
}

// SetMode changes the baud rate.
func (p *Port) SetMode(mode *serial.Mode) error {
	p.baud = mode.BaudRate
	return nil
}

// SetReadTimeout sets how long Read may wait.
func (p *Port) SetReadTimeout(d time.Duration) error {
	p.timeout = d
	return nil
}

// Drain waits until what was written has left.
func (p *Port) Drain() error {
	p.bench.clock.Sleep(p.sentUntil - p.bench.elapsed())
	return nil
}

// ResetInputBuffer drops the answers that have arrived. Those that the USB
// chip still holds come later.
func (p *Port) ResetInputBuffer() error {
	defer p.bench.enter()()
	p.bench.bridge.takeAnswers(p.bench.elapsed()-p.Latency, len(p.bench.bridge.answers))
	return nil
}

// Break holds the serial line at space, which resets the DS2480B.
func (p *Port) Break(d time.Duration) error {
	p.bench.clock.Sleep(d)
	defer p.bench.enter()()
	if !p.NoBreak {
		p.bench.bridge.masterReset()
	}
	return nil
}

// Close leaves the DS2480B powered.
func (p *Port) Close() error {
	p.closed = true
	return nil
}
