// Package wire holds what every 1-Wire master shares: the faults of a bus,
// the spellings of an address, and the search.
package wire

import (
	"errors"

	"periph.io/x/conn/v3/onewire"
)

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
		return "the 1-Wire bus is empty: no chip answers a reset. Check DQ, ground, and that the cell powers the chip; a DS2755 whose OVD bit is set needs --overdrive"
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

// Sequencer is a master on which other traffic could come between two
// transactions, or which repeats one by itself, and which can prevent both.
type Sequencer interface {
	// Sequence sends each write after a reset of its own, once, with nothing between.
	Sequence(writes ...[]byte) error
}

// Sequence sends writes that must follow one another, on any bus.
func Sequence(bus onewire.Bus, writes ...[]byte) error {
	if s, ok := bus.(Sequencer); ok {
		return s.Sequence(writes...)
	}
	for _, w := range writes {
		if err := bus.Tx(w, nil, onewire.WeakPullup); err != nil {
			return err
		}
	}
	return nil
}

// ErrStrongPullup is what a master returns when asked for the strong pull-up,
// which none of these chips needs.
var ErrStrongPullup = errors.New("the strong pull-up is not supported")

// NoAnswer is the error of a bridge or an I²C bus that works, when the chip
// behind it does not answer. Drivers know it by its method.
type NoAnswer string

func (n NoAnswer) Error() string { return string(n) }

// NoAnswer marks the error.
func (NoAnswer) NoAnswer() bool { return true }
