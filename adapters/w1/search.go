package w1

import (
	"slices"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/wire"
)

// Search implements onewire.Bus.
func (d *Dev) Search(alarmOnly bool) ([]onewire.Address, error) { return wire.Search(d, alarmOnly) }

// SearchPass implements wire.Master.
//
// The kernel moves whole bytes and lets others use the bus between messages,
// so a pass cannot stop to think after each bit. Each message therefore starts
// the search again and guesses the path ahead; the answers hold up to the first
// wrong guess. A chip that has been seen before takes one message.
func (d *Dev) SearchPass(directions uint64) (wire.Pass, error) {
	var pass wire.Pass
	for n := 0; n < 64; {
		guess, length := d.guess(pass.Path, n, directions)
		slots, err := d.walk(guess, length)
		if err != nil {
			return wire.Pass{}, d.named(err)
		}
		for right := true; right && n < length; n++ {
			bit := uint64(1) << n
			one, zero := !slots.at(3*n+1), !slots.at(3*n)
			switch {
			case !one && !zero:
				return wire.Pass{Path: pass.Path | -bit, Conflicts: pass.Conflicts | -bit}, nil
			case one && zero:
				pass.Path, pass.Conflicts = pass.Path|directions&bit, pass.Conflicts|bit
			case one:
				pass.Path |= bit
			}
			right = (guess^pass.Path)&bit == 0
		}
	}
	d.remember(pass.Path)
	return pass, nil
}

// guess continues a path of n bits, and says how far the guess is worth sending.
func (d *Dev) guess(path uint64, n int, directions uint64) (guess uint64, length int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	settled := uint64(1)<<n - 1
	for _, mask := range []uint64{directions, 0} { // prefer a chip that lies where the search is heading
		for _, rom := range d.known {
			if rom&settled == path && rom&mask == mask {
				return rom, 64
			}
		}
	}
	return path | directions&^settled, min(n+16, 64)
}

func (d *Dev) remember(rom uint64) {
	const mostKnown = 512
	d.mu.Lock()
	defer d.mu.Unlock()
	if wire.Valid(onewire.Address(rom)) && !slices.Contains(d.known, rom) {
		d.known = append(d.known[max(len(d.known)-mostKnown, 0):], rom)
	}
}

// slotBits are time slots, eight to a byte, the first in the lowest bit.
type slotBits []byte

func (s slotBits) at(slot int) bool { return s[slot/8]>>(slot%8)&1 == 1 }

// walk sends Search ROM and, for each bit of a path, two read slots and the bit.
func (d *Dev) walk(path uint64, length int) (slotBits, error) {
	const searchROM = 0xF0
	out := append([]byte{searchROM}, slices.Repeat([]byte{0xFF}, (3*length+7)/8)...)
	for n := range length {
		if slot := 3*n + 2; path>>n&1 == 0 {
			out[1+slot/8] &^= 1 << (slot % 8)
		}
	}
	seen, err := d.touch(out)
	if err != nil {
		return nil, err
	}
	return seen[0][1:], checkEcho(out[:1], seen[0])
}
