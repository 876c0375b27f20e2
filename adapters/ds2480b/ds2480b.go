// Package ds2480b drives a 1-Wire bus through a DS2480B serial bridge, as in
// the DS9097U and in LINK adapters.
//
// Each transaction is one round trip: its packet ends with the reset that
// opens the next, and that reset's presence pulse shows that a chip was still
// there. Every written byte is compared with its echo. After a mismatch or a
// time-out nothing is sent until the bridge has been reset, because the byte
// that reads the bus in data mode, FFh, is a 12 V pulse in command mode.
package ds2480b

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"go.bug.st/serial"
	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/wire"
)

// Port is the part of serial.Port that the bridge needs.
type Port interface {
	io.ReadWriteCloser
	SetMode(mode *serial.Mode) error
	SetReadTimeout(d time.Duration) error
	Drain() error
	ResetInputBuffer() error
	Break(d time.Duration) error
}

// Opts are the bridge's settings. The zero value suits short leads.
type Opts struct {
	// LongLine selects flexible timing with a slowed falling edge, at 9600 baud.
	LongLine bool
	// Overdrive talks at overdrive speed, and follows a chip that changes speed:
	// when nothing answers at one, it tries the other. Chips that have no
	// overdrive should not be on the bus.
	Overdrive bool
	// Clock defaults to the real one.
	Clock clock.Clock
}

var (
	// ErrNoAnswer means that nothing like a DS2480B answers on the port.
	ErrNoAnswer = errors.New("no DS2480B answers. Check that this is the adapter's port and that the adapter has power")
	// ErrPortLost means that the port itself failed; it must be opened again.
	ErrPortLost = errors.New("the serial port is gone. Plug the adapter in again")

	errTimeout = errors.New("the DS2480B stopped answering")
)

// Dev is a DS2480B and the bus behind it.
type Dev struct {
	name  string
	port  Port
	clock clock.Clock

	mu         sync.Mutex
	speed      speed
	otherSpeed speed // the same as speed, unless a chip is being followed
	baud       int
	inSync     bool
	lastReset  time.Time // of a reset that found a chip, with nothing sent since
	trouble    trouble
	notes      []string
}

var _ wire.Master = (*Dev)(nil)

// New resets and configures the bridge on an open port, which it then owns.
// name appears in errors.
func New(name string, port Port, opts Opts) (*Dev, error) {
	d := &Dev{name: name, port: port, clock: opts.Clock, speed: regular, baud: fastBaud}
	if d.clock == nil {
		d.clock = clock.Real{}
	}
	if opts.LongLine {
		d.speed, d.baud = flex, powerOnBaud
	}
	if d.otherSpeed = d.speed; opts.Overdrive {
		d.speed = overdrive
	}
	if err := d.start(); err != nil {
		return nil, errors.Join(d.named(err), port.Close())
	}
	return d, nil
}

func (d *Dev) String() string { return d.name }

// Close releases the port. The line is left high.
func (d *Dev) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.port.Close()
}

// Warnings lists what the user should know about this connection.
func (d *Dev) Warnings() []string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.notes[:len(d.notes):len(d.notes)]
}

// Tx implements onewire.Bus. It writes w and then reads r, after a reset.
func (d *Dev) Tx(w, r []byte, power onewire.Pullup) error {
	if power == onewire.StrongPullup {
		return d.named(wire.ErrStrongPullup)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	answer, err := d.transact(func(p *packet) {
		p.command(toDataMode)
		p.write(w...)
		p.read(len(r))
		p.command(toCommandMode)
	})
	if err != nil {
		return d.named(err)
	}
	copy(r, answer[len(w):])
	return nil
}

// Search implements onewire.Bus.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) { return wire.Search(d, alarmOnly) }

// SearchPass implements wire.Master with the bridge's search accelerator.
func (d *Dev) SearchPass(directions uint64) (wire.Pass, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	answer, err := d.transact(func(p *packet) {
		p.command(toDataMode)
		p.write(searchROM)
		p.command(toCommandMode, acceleratorOn|byte(p.speed), toDataMode)
		p.search(directions)
		p.command(toCommandMode, acceleratorOff|byte(p.speed))
	})
	if errors.Is(err, wire.ErrGarbled) && len(answer) > 0 && answer[0] == 0 {
		// Even our own ones read as zeros. A reset tells a short from a slow rise.
		if _, err = d.transact(func(*packet) {}); err == nil {
			err = wire.ErrZeroROM
		}
	}
	if err != nil {
		return wire.Pass{}, d.named(err)
	}
	var pass wire.Pass
	for n := range 64 {
		pair := uint64(answer[1+n/4] >> (2 * (n % 4)))
		pass.Conflicts |= pair & 1 << n
		pass.Path |= pair >> 1 & 1 << n
	}
	return pass, nil
}

// resetKeeps is how long the reset at the end of one packet may stand in for
// the reset before the next. After a longer pause the bridge may have lost
// power, and a lone reset finds that out without sending it FFh.
const resetKeeps = 250 * time.Millisecond

// transact sends a packet between two resets and returns its answers.
func (d *Dev) transact(fill func(*packet)) ([]byte, error) {
	if !d.inSync {
		if err := d.start(); err != nil {
			return nil, err
		}
	}
	if d.lastReset.IsZero() || d.clock.Now().Sub(d.lastReset) > resetKeeps {
		if _, err := d.sendWithReset(&packet{speed: d.speed}); d.follow(err) != nil {
			return nil, err
		}
	}
	p := packet{speed: d.speed}
	fill(&p)
	answer, err := d.sendWithReset(&p)
	return answer, d.follow(err)
}

// follow looks at the other speed for a chip that has stopped answering, and
// drops the error if it is there.
func (d *Dev) follow(err error) error {
	if d.otherSpeed == d.speed || !errors.Is(err, wire.ErrEmpty) {
		return err
	}
	if _, again := d.sendWithReset(&packet{speed: d.otherSpeed}); again != nil {
		return err
	}
	d.speed, d.otherSpeed = d.otherSpeed, d.speed
	return nil
}

func (d *Dev) sendWithReset(p *packet) ([]byte, error) {
	d.lastReset = time.Time{}
	p.reset()
	answer, err := d.send(p)
	if err == nil {
		err = presence(answer[len(answer)-1])
	} else {
		d.inSync = false
		if len(answer) == p.answers() && errors.Is(presence(answer[len(answer)-1]), wire.ErrShorted) {
			return nil, wire.ErrShorted
		}
	}
	if d.trouble.persists(!d.inSync) {
		d.stepDown()
	}
	if err == nil {
		d.lastReset = d.clock.Now()
	}
	return answer, err
}

func presence(answer byte) error {
	switch answer & (resetAnswer | 0b11) {
	case resetAnswer:
		return wire.ErrShorted
	case resetAnswer | 0b11:
		return wire.ErrEmpty
	}
	return nil
}

func (d *Dev) stepDown() {
	if d.baud != powerOnBaud {
		d.baud, d.inSync = powerOnBaud, false
		d.notes = append(d.notes, d.name+": errors persisted at 19200 baud, so the link now runs at 9600. LINK adapters need that; on long leads try --long-line")
	}
}

// trouble tells lasting errors from a pack that bounces as it is plugged in.
type trouble struct{ score int }

func (t *trouble) persists(failed bool) bool {
	const perFailure, limit = 16, 80 // six close together, or more than one packet in 17
	if failed {
		t.score = min(t.score+perFailure, 2*limit)
	} else {
		t.score = max(t.score-1, 0)
	}
	return failed && t.score > limit
}

func (d *Dev) named(err error) error { return fmt.Errorf("%s: %w", d.name, err) }
