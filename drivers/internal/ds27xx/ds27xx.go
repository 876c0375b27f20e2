// Package ds27xx is what the DS2755, DS2761 and DS2770 share: their memory
// commands, and the registers and actions that are the same in all three.
package ds27xx

import (
	"encoding/binary"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/drivers"
)

const (
	matchROM   = 0x55
	readData   = 0x69
	writeData  = 0x6C
	copyData   = 0x48
	recallData = 0xB8
	lockBlock  = 0x6A

	longestCopy = 10 * time.Millisecond
)

// Dev is one chip. It is always addressed by its ROM: the same opcodes mean
// other things to other chips on the bus.
type Dev struct {
	chip  *drivers.Chip
	wire  onewire.Dev
	clock drivers.Clock
}

var _ drivers.Lockable = (*Dev)(nil)

// New returns a handle. It does not touch the bus.
func New(chip *drivers.Chip, bus onewire.Bus, address onewire.Address, opts drivers.Opts) *Dev {
	return &Dev{chip, onewire.Dev{Bus: bus, Addr: address}, opts.ClockOrReal()}
}

// Of returns the chip that an action is about.
func Of(op drivers.Operator) *Dev { return op.Device().(*Dev) }

// Chip implements drivers.Device.
func (d *Dev) Chip() *drivers.Chip { return d.chip }

// Read implements drivers.Device.
func (d *Dev) Read(addr drivers.Addr, buf []byte) error {
	return d.wire.Tx([]byte{readData, byte(addr)}, buf)
}

// Command sends a function command.
func (d *Dev) Command(bytes ...byte) error { return d.wire.Tx(bytes, nil) }

// ROMCommand sends a ROM command, the chip's address, and further bytes.
func (d *Dev) ROMCommand(opcode byte, then ...byte) error {
	return d.wire.Bus.Tx(d.addressed(opcode, then...), nil, onewire.WeakPullup)
}

func (d *Dev) addressed(opcode byte, then ...byte) []byte {
	return append(binary.LittleEndian.AppendUint64([]byte{opcode}, uint64(d.wire.Addr)), then...)
}

// Write implements drivers.Writer.
func (d *Dev) Write(addr drivers.Addr, data []byte) error {
	return d.Command(append([]byte{writeData, byte(addr)}, data...)...)
}

func (d *Dev) first(block int) byte { return byte(d.chip.Blocks()[block].Span.First) }

// Recall implements drivers.Writer.
func (d *Dev) Recall(block int) error { return d.Command(recallData, d.first(block)) }

// Copy implements drivers.Lockable. It waits even after an error, since the chip
// may have heard the command.
func (d *Dev) Copy(block int) error {
	defer d.clock.Sleep(longestCopy)
	return d.Command(copyData, d.first(block))
}

// Lock implements drivers.Lockable.
func (d *Dev) Lock(block int) error {
	arm := d.addressed(matchROM, writeData, byte(lockArmed.Addr), lockArmed.MaskAt(lockArmed.Addr))
	lock := d.addressed(matchROM, lockBlock, d.first(block))
	var err error
	if bus, ok := d.wire.Bus.(interface{ Sequence(writes ...[]byte) error }); ok {
		err = bus.Sequence(arm, lock)
	} else if err = d.wire.Bus.Tx(arm, nil, onewire.WeakPullup); err == nil {
		err = d.wire.Bus.Tx(lock, nil, onewire.WeakPullup)
	}
	d.clock.Sleep(longestCopy)
	// A DS2761 that missed the Lock would stay armed.
	if disarm := d.Write(lockArmed.Addr, []byte{0}); err == nil {
		return disarm
	}
	return err
}

// SetAccumulator declares the action that presets an accumulator.
func SetAccumulator(accumulator *drivers.Field) drivers.Action {
	return drivers.Setter("set-accumulator", "set the charge count, such as 1200mAh", accumulator)
}

// PIOActions drive the general-purpose pin.
var PIOActions = []drivers.Action{
	drivers.Assign("pio-low", "pull the PIO pin low", PIO, 0),
	drivers.Assign("pio-release", "let the PIO pin go", PIO, 1),
}
