// Package ds2413 reads the two pins of a DS2413 as inputs, on any 1-Wire bus.
// It never writes the output latches.
package ds2413

import (
	"fmt"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/wire"
)

// Family is the DS2413's family code.
const Family = 0x3A

// Dev is a DS2413.
type Dev struct{ wire onewire.Dev }

// New returns a handle. It does not touch the bus.
func New(bus onewire.Bus, address onewire.Address) *Dev {
	return &Dev{onewire.Dev{Bus: bus, Addr: address}}
}

func (d *Dev) String() string { return "DS2413 " + wire.Format(d.wire.Addr) }

// Read returns whether PIOA and PIOB are high.
func (d *Dev) Read() (a, b bool, err error) {
	const accessRead, bothLatchesOff = 0xF5, 0b1010
	var status [1]byte
	if err := d.wire.Tx([]byte{accessRead}, status[:]); err != nil {
		return false, false, err
	}
	switch s := status[0]; {
	case s>>4 != ^s&0x0F: // the high half is the complement of the low
		return false, false, wire.NoAnswer(d.String() + " does not answer")
	case s&bothLatchesOff != bothLatchesOff:
		return false, false, wire.NoAnswer(fmt.Sprintf("%v pulls a pin low itself. Unplug it for a moment to reset it", d))
	default:
		return s&0b0001 != 0, s&0b0100 != 0, nil
	}
}
