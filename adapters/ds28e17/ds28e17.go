// Package ds28e17 is an I²C bus behind a DS28E17 bridge, on any 1-Wire bus.
package ds28e17

import (
	"encoding/binary"
	"errors"
	"fmt"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/onewire"
	"periph.io/x/conn/v3/physic"

	"github.com/packscope/packscope/adapters/wire"
)

// Family is the DS28E17's family code.
const Family = 0x19

const (
	writeWithStop = 0x4B
	readWithStop  = 0x87
	writeThenRead = 0x2D

	matchROM = 0x55
	resume   = 0xA5

	statusNoAcknowledge = 0x02
)

// Dev is a bridge. It leaves the bridge's speed as it finds it.
type Dev struct {
	bus     onewire.Bus
	address onewire.Address
}

var _ i2c.Bus = (*Dev)(nil)

// New returns a handle. It does not touch the bus.
func New(bus onewire.Bus, address onewire.Address) *Dev { return &Dev{bus, address} }

func (d *Dev) String() string { return "DS28E17 " + wire.Format(d.address) }

// SetSpeed implements i2c.Bus. Every speed of the bridge outruns its 1-Wire side.
func (d *Dev) SetSpeed(physic.Frequency) error {
	return errors.New("setting a DS28E17's speed is not supported")
}

// Tx implements i2c.Bus.
func (d *Dev) Tx(address uint16, w, r []byte) error {
	return d.transfer(append([]byte{matchROM}, wire.Bytes(d.address)...), address, w, r)
}

// TxAgain is a Tx that directly follows another. It selects the bridge by
// Resume, which saves eight bytes where time is short.
func (d *Dev) TxAgain(address uint16, w, r []byte) error {
	return d.transfer([]byte{resume}, address, w, r)
}

func (d *Dev) transfer(selection []byte, address uint16, w, r []byte) error {
	if len(w) > 255 || len(r) > 255 || len(w)+len(r) == 0 {
		return fmt.Errorf("%v: a transfer is 1 to 255 bytes each way", d)
	}
	packet, statuses := []byte{writeThenRead, byte(address << 1), byte(len(w))}, 2
	switch {
	case len(r) == 0:
		packet[0] = writeWithStop
	case len(w) == 0:
		packet, statuses = []byte{readWithStop, byte(address<<1) | 1}, 1
	}
	if packet = append(packet, w...); len(r) > 0 {
		packet = append(packet, byte(len(r)))
	}
	packet = binary.LittleEndian.AppendUint16(packet, ^crc16(packet))

	raw := make([]byte, busyBytes(len(w)+len(r))+statuses+len(r))
	if err := d.bus.Tx(append(selection, packet...), raw, onewire.WeakPullup); err != nil {
		return err
	}
	answer, finished := afterBusy(raw, statuses+len(r))
	switch {
	case !finished:
		return wire.NoAnswer(d.String() + " does not answer")
	case answer[0] == statusNoAcknowledge:
		return wire.NoAnswer(fmt.Sprintf("%v: nothing answers at %02Xh", d, address))
	case answer[0] != 0, statuses == 2 && answer[1] != 0:
		return wire.NoAnswer(fmt.Sprintf("%v: the transfer failed with status % X", d, answer[:statuses]))
	}
	copy(r, answer[statuses:])
	return nil
}

// busyBytes is how many bytes' worth of slots the bridge may need for a transfer
// at its slowest speed, at which an I²C byte takes a slot and a half.
func busyBytes(dataBytes int) int {
	const addressesAndSlack = 4
	return (dataBytes+addressesAndSlack)*3/2/8 + 1
}

// afterBusy finds the 0 that ends the busy flag, and realigns n bytes after it.
// onewire.Bus has no single-bit read, so the flag was read as whole bytes.
func afterBusy(raw []byte, n int) (answer []byte, finished bool) {
	bit := func(i int) byte { return raw[i/8] >> (i % 8) & 1 }
	for end := 0; end+8*n < 8*len(raw); end++ {
		if bit(end) == 1 {
			continue
		}
		answer = make([]byte, n)
		for i := range 8 * n {
			answer[i/8] |= bit(end+1+i) << (i % 8)
		}
		return answer, true
	}
	return nil, false
}

func crc16(data []byte) (crc uint16) {
	for _, b := range data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ 0xA001*(crc&1)
		}
	}
	return crc
}
