// Package gpio bit-bangs a 1-Wire bus on one pin, for a box with no kernel
// master. The line needs a pull-up of its own: it is never driven high.
//
// A program can be preempted at any moment, so every slot is timed. One that
// was stretched ends its transaction with a reset, and the transaction is
// repeated if that is safe.
package gpio

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/wire"
)

// Pin is the part of periph's gpio.PinIO that the bus needs.
type Pin interface {
	In(pull gpio.Pull, edge gpio.Edge) error
	Out(level gpio.Level) error
	Read() gpio.Level
}

// Stopwatch tells the time to well under a microsecond. It is read in a loop,
// since no sleep is fine enough for a slot.
type Stopwatch func() time.Duration

var (
	// ErrTooSlow means that the pin cannot keep a slot's 15 µs.
	ErrTooSlow = errors.New("this pin is too slow for 1-Wire. Use the kernel's master instead: dtoverlay=w1-gpio, then --w1 1")
	// ErrStretched means that the program was preempted within a slot, and that
	// the transaction could not be repeated. It may or may not have taken effect.
	ErrStretched = errors.New("the program was preempted in the middle of a time slot. On a busy box, use the kernel's master with --w1")
)

// Dev is a bit-banged bus.
type Dev struct {
	name    string
	release func() error

	mu   sync.Mutex
	line line
}

var (
	_ wire.Master    = (*Dev)(nil)
	_ wire.Sequencer = (*Dev)(nil)
)

// New measures a pin, and returns a bus on it if it is fast enough.
func New(name string, pin Pin, now Stopwatch) (*Dev, error) {
	d := &Dev{name: name, line: line{pin: pin, now: now}, release: func() error { return nil }}
	took, err := d.line.measure()
	if err == nil && took > fastEnough {
		err = fmt.Errorf("a read slot takes %v of the %v allowed: %w", took.Round(time.Microsecond), readValid, ErrTooSlow)
	}
	if err != nil {
		return nil, d.named(err)
	}
	return d, nil
}

func (d *Dev) String() string { return d.name }

func (d *Dev) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", d.name, err)
}

// Close leaves the pin an input, and so the line high.
func (d *Dev) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	return errors.Join(d.line.letGo(), d.release())
}

const mostTries = 100

// repeat runs a transaction until no slot of it is stretched. attempt says
// whether, after a stretch, running it again is safe.
func (d *Dev) repeat(attempt func() (safe bool, err error)) (err error) {
	for range mostTries {
		var safe bool
		if safe, err = attempt(); !errors.Is(err, ErrStretched) {
			break
		}
		_ = d.line.reset() // abandons the transaction; the next one checks the bus again
		if !safe {
			break
		}
	}
	return d.named(err)
}

// Tx implements onewire.Bus.
func (d *Dev) Tx(w, r []byte, power onewire.Pullup) error {
	if power == onewire.StrongPullup {
		return d.named(wire.ErrStrongPullup)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.repeat(func() (bool, error) {
		complete, err := d.transact(w, r)
		return !complete || isIdempotent(w), err
	})
}

// transact reports whether the chip may have heard all of w.
func (d *Dev) transact(w, r []byte) (complete bool, err error) {
	if err := d.line.reset(); err != nil {
		return false, err
	}
	for n := range 8 * len(w) {
		if err := d.line.write(w[n/8]>>(n%8)&1 == 1); err != nil {
			return n == 8*len(w)-1, err
		}
	}
	got := make([]byte, len(r))
	for n := range 8 * len(r) {
		high, err := d.line.read()
		if err != nil {
			return true, err
		}
		if high {
			got[n/8] |= 1 << (n % 8)
		}
	}
	copy(r, got)
	return true, d.line.reset()
}

// isIdempotent reports whether a command does no more when it is sent twice.
// Write Data must be repeated: a stretch in a byte's last slot stores a wrong byte.
func isIdempotent(w []byte) bool {
	const matchROM, afterROM = 0x55, 9
	if len(w) <= afterROM || w[0] != matchROM {
		return len(w) == 1 // Read ROM
	}
	battery := []byte{0x69, 0x6C}
	return slices.Contains(map[byte][]byte{
		0x2E: battery, 0x30: battery, 0x35: battery,
		0x19: {0x2D, 0x87}, // a DS28E17's reads
		0x3A: {0xF5},       // a DS2413's
	}[w[1]], w[afterROM])
}

// Sequence implements wire.Sequencer. Only the first write is ever repeated.
func (d *Dev) Sequence(writes ...[]byte) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	for i, w := range writes {
		err := d.repeat(func() (bool, error) {
			complete, err := d.transact(w, nil)
			return i == 0 && (!complete || isIdempotent(w)), err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Search implements onewire.Bus.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) { return wire.Search(d, alarmOnly) }

// SearchPass implements wire.Master.
func (d *Dev) SearchPass(directions uint64) (pass wire.Pass, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	err = d.repeat(func() (_ bool, err error) {
		pass, err = d.searchPass(directions)
		return true, err
	})
	return pass, err
}

func (d *Dev) searchPass(directions uint64) (pass wire.Pass, err error) {
	const searchROM = 0xF0
	err = d.line.reset()
	for n := 0; err == nil && n < 8; n++ {
		err = d.line.write(searchROM>>n&1 == 1)
	}
	for bit := uint64(1); err == nil && bit != 0; bit <<= 1 {
		var plain, complement bool
		if plain, err = d.line.read(); err == nil {
			complement, err = d.line.read()
		}
		if plain == complement {
			pass.Conflicts |= bit
		}
		if plain || !complement && directions&bit != 0 {
			pass.Path |= bit
		}
		if err == nil {
			err = d.line.write(pass.Path&bit != 0)
		}
	}
	return pass, err
}
