// Package ds27xx is what the DS2755, DS2761 and DS2770 share: their memory
// commands, and the registers that are the same in all three.
package ds27xx

import (
	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/drivers"
)

const readData = 0x69

// Dev is one chip. It is always addressed by its ROM: the same opcodes mean
// other things to other chips on the bus.
type Dev struct {
	chip  *drivers.Chip
	wire  onewire.Dev
	clock drivers.Clock
}

// New returns a handle. It does not touch the bus.
func New(chip *drivers.Chip, bus onewire.Bus, address onewire.Address, opts drivers.Opts) *Dev {
	return &Dev{chip, onewire.Dev{Bus: bus, Addr: address}, opts.ClockOrReal()}
}

// Chip implements drivers.Device.
func (d *Dev) Chip() *drivers.Chip { return d.chip }

// Read implements drivers.Device.
func (d *Dev) Read(addr drivers.Addr, buf []byte) error {
	return d.wire.Tx([]byte{readData, byte(addr)}, buf)
}
