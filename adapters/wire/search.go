package wire

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"

	"periph.io/x/conn/v3/onewire"
)

const (
	// A DS2770 spoils the search of every family that ends in 6h or Eh. Those
	// families share their first three bits, so the damage stays in one branch.
	ds2770Family     = 0x2E
	ds2770Branch     = 0b110
	ds2770BranchMask = 0b111

	triesPerPass = 4
	maxPasses    = 1024 // ends a search that noise keeps feeding
)

// Walk is a search in progress. The zero value is at the start.
type Walk struct {
	// Found holds the addresses so far; each has passed its CRC.
	Found []onewire.Address
	// Tangled is set when a DS2770's search limit has hidden chips that Read
	// ROM could not recover either.
	Tangled bool

	directions uint64
	passes     int
	failures   int
	spoiled    bool
	done       bool
}

// Done reports whether the walk has ended.
func (w *Walk) Done() bool { return w.done }

// Step takes one pass. An error ends the walk.
func (w *Walk) Step(m Master) error {
	pass, err := m.SearchPass(w.directions)
	w.passes++
	address := onewire.Address(pass.Path)
	if err == nil && Valid(address) {
		w.add(address)
		return w.turn(m, pass)
	}
	if err != nil && !errors.Is(err, ErrGarbled) {
		w.done = true
		return err
	}
	if w.failures++; w.failures < triesPerPass {
		return nil
	}
	if err == nil && pass.Path&ds2770BranchMask == ds2770Branch && pass.Conflicts&^ds2770BranchMask != 0 {
		w.spoiled = true
		pass.Conflicts &= ds2770BranchMask
		return w.turn(m, pass)
	}
	w.done = true
	switch {
	case err != nil:
		return err
	case Family(address) == 0:
		return ErrZeroROM
	default:
		return ErrGarbled
	}
}

// turn sets the next pass to take the last branch that is still unexplored.
func (w *Walk) turn(m Master, pass Pass) error {
	w.failures = 0
	open := pass.Conflicts &^ pass.Path
	if open != 0 && w.passes < maxPasses {
		branch := uint64(1) << (bits.Len64(open) - 1)
		w.directions = pass.Path&(branch-1) | branch
		return nil
	}
	w.done = true
	if !w.spoiled && w.countDS2770() == 0 {
		return nil
	}
	return w.readDS2770s(m)
}

// readDS2770s asks by both Read ROM opcodes: two DS2770s can share a bus if
// their RNAOP bits make one answer each.
func (w *Walk) readDS2770s(m Master) error {
	for _, opcode := range []byte{0x33, 0x39} {
		var rom [8]byte
		if err := m.Tx([]byte{opcode}, rom[:], onewire.WeakPullup); err != nil {
			return err
		}
		if a := onewire.Address(binary.LittleEndian.Uint64(rom[:])); Valid(a) && Family(a) == ds2770Family {
			w.add(a)
		}
	}
	w.Tangled = w.spoiled && w.countDS2770() < 2
	return nil
}

func (w *Walk) add(a onewire.Address) {
	if !slices.Contains(w.Found, a) {
		w.Found = append(w.Found, a)
	}
}

func (w *Walk) countDS2770() (n int) {
	for _, a := range w.Found {
		if Family(a) == ds2770Family {
			n++
		}
	}
	return n
}

// Search walks the whole bus. It implements onewire.Bus's Search for a master.
func Search(m Master, alarmOnly bool) ([]onewire.Address, error) {
	if alarmOnly {
		return nil, errors.New("the alarm search is not supported")
	}
	var w Walk
	for !w.Done() {
		if err := w.Step(m); err != nil {
			return w.Found, err
		}
	}
	return w.Found, nil
}
