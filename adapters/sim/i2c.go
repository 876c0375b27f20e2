package sim

import (
	"encoding/binary"
	"errors"
	"time"

	"periph.io/x/conn/v3/physic"
)

// I2C is an I²C bus with one DS2786B on it.
type I2C struct{ chip *DS2786B }

// noAcknowledge has the method by which drivers know a chip that is not there.
type noAcknowledge struct{ error }

func (noAcknowledge) NoAnswer() bool { return true }

const i2cByteTime = 90 * time.Microsecond // at 100 kHz

// I2C returns the chip's bus, as a host with an I²C port sees it.
func (d *DS2786B) I2C() I2C { return I2C{d} }

func (I2C) String() string { return "simulated I²C" }

// SetSpeed implements periph's i2c.Bus.
func (I2C) SetSpeed(physic.Frequency) error { return nil }

// Tx implements periph's i2c.Bus.
func (b I2C) Tx(address uint16, w, r []byte) error {
	bench := b.chip.bench
	bench.clock.Sleep(time.Duration(len(w)+len(r)+1) * i2cByteTime)
	defer bench.enter()()
	if !b.chip.transfer(address, w, r) {
		return noAcknowledge{errors.New("no acknowledge")}
	}
	return nil
}

// DS28E17 is the bridge from 1-Wire to I²C, at 100 kHz.
type DS28E17 struct {
	Chip
	target *DS2786B
	packet []byte
}

// AddDS28E17 puts a bridge on the line, with a gauge or nothing behind it.
func (b *Bench) AddDS28E17(serial uint64, target *DS2786B) *DS28E17 {
	defer b.enter()()
	d := &DS28E17{target: target}
	d.canResume = true
	b.attach(&d.Chip, 0x19, serial, d)
	return d
}

func (d *DS28E17) advance(time.Duration) {}

func (d *DS28E17) function(opcode byte) {
	if opcode == 0x4B || opcode == 0x87 || opcode == 0x2D {
		d.packet = nil
		d.collect(opcode)
	}
}

func (d *DS28E17) collect(value byte) {
	d.packet = append(d.packet, value)
	length := 5 // opcode, address, count and CRC
	if len(d.packet) >= 3 {
		length += map[byte]int{0x4B: int(d.packet[2]), 0x2D: int(d.packet[2]) + 1}[d.packet[0]]
	}
	if len(d.packet) < length {
		d.receive(d.collect)
		return
	}
	answer, i2cBytes := d.execute(d.packet[:length-2], binary.LittleEndian.Uint16(d.packet[length-2:]))
	busySlots := int(time.Duration(i2cBytes) * i2cByteTime / (60 * time.Microsecond))
	slot := -busySlots - 2
	d.talk = func() bool {
		slot++
		return slot < -1 || slot >= 8*len(answer) || slot >= 0 && answer[slot/8]>>(slot%8)&1 == 1
	}
}

func (d *DS28E17) execute(body []byte, sentCRC uint16) (answer []byte, i2cBytes int) {
	var w, r []byte
	if body[0] != 0x87 {
		w = body[3 : 3+int(body[2])]
	}
	if body[0] != 0x4B {
		r = make([]byte, body[len(body)-1])
	}
	statuses := []byte{0x00, 0x00}
	switch {
	case ^sentCRC != bitwiseCRC16(body):
		return []byte{0x01, 0xFF}, 0
	case d.target == nil || !d.target.transfer(uint16(body[1]>>1), w, r):
		return []byte{0x02, 0xFF}, 1
	case body[0] == 0x87:
		statuses = statuses[:1]
	}
	return append(statuses, r...), len(w) + len(r) + 2
}

// bitwiseCRC16 is the shift register for x¹⁶ + x¹⁵ + x² + 1.
func bitwiseCRC16(data []byte) (register uint16) {
	for n := range 8 * len(data) {
		feedback := (register ^ uint16(data[n/8]>>(n%8))) & 1
		register = register>>1 ^ feedback<<15 ^ feedback<<13 ^ feedback
	}
	return register
}
