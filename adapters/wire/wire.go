// Package wire holds what every 1-Wire master shares: the faults of a bus,
// the spellings of an address, and the search.
package wire

import "periph.io/x/conn/v3/onewire"

// Master is a 1-Wire bus whose search can be taken one pass at a time, so
// that polls can run between the passes.
type Master interface {
	onewire.BusCloser

	// SearchPass runs Search ROM once. Where chips disagree on ROM bit n it
	// follows bit n of directions.
	SearchPass(directions uint64) (Pass, error)
}

// Pass is the outcome of one run of Search ROM. Bit n stands for ROM bit n.
type Pass struct {
	Path      uint64 // the bits that the master chose
	Conflicts uint64 // where chips disagreed, or none answered
}

// Fault is a condition of the bus itself. It implements periph's
// NoDevicesError, ShortedBusError and BusError.
type Fault uint8

// The faults that a master tells apart.
const (
	ErrEmpty Fault = iota + 1
	ErrShorted
	ErrZeroROM
	ErrGarbled
)

func (f Fault) Error() string {
	switch f {
	case ErrEmpty:
		return "the 1-Wire bus is empty: no chip answers a reset. Check DQ, ground, and that the cell powers the chip"
	case ErrShorted:
		return "the 1-Wire bus is shorted: DQ stays low. Unplug the packs one by one, and check that DQ and ground are not swapped"
	case ErrZeroROM:
		return "bus fault: the search read an all-zero or family-00 address, which no chip has. DQ rises too slowly or is held low: check the pull-up and shorten the leads"
	default:
		return "bus fault: the line did not carry what was sent. Check the contacts and shorten the leads"
	}
}

// NoDevices implements onewire.NoDevicesError.
func (f Fault) NoDevices() bool { return f == ErrEmpty }

// IsShorted implements onewire.ShortedBusError.
func (f Fault) IsShorted() bool { return f == ErrShorted }

// BusError implements onewire.BusError.
func (f Fault) BusError() bool { return f != ErrEmpty }
