package sim

import (
	"encoding/binary"
	"time"

	"periph.io/x/conn/v3/onewire"
)

// Chip is the 1-Wire side of any chip on the bench: its ROM and the ROM
// commands. The models embed it.
type Chip struct {
	bench *Bench
	rom   uint64
	model chipModel

	// In each slot the line first asks talk for the chip's bit, then gives
	// listen the level. With neither, the chip waits for a reset.
	talk   func() bool
	listen func(level bool)

	overdrive   bool
	readROM     byte
	canResume   bool
	resumable   bool
	searchLimit bool

	unplugged  bool
	pullAt     int
	dqLow      bool
	dqLowSince time.Duration
}

// chipModel is what lies behind the ROM layer.
type chipModel interface {
	advance(to time.Duration)
	function(opcode byte)
}

// Hooks that only some models have.
type (
	resetWatcher interface{ sawReset() }
	riseWatcher  interface{ sawDQRise(lowFor time.Duration) }
	romExtender  interface{ extraROMCommand(opcode byte) }
)

func (b *Bench) attach(c *Chip, family byte, serial uint64, model chipModel) {
	rom := binary.LittleEndian.AppendUint64(nil, serial<<8|uint64(family))
	rom[7] = onewire.CalcCRC(rom[:7])
	c.bench, c.model, c.rom, c.readROM = b, model, binary.LittleEndian.Uint64(rom), 0x33
	b.line.chips = append(b.line.chips, c)
	c.seeIdleLevel(b.line.low())
}

// Address returns the chip's ROM.
func (c *Chip) Address() onewire.Address { return onewire.Address(c.rom) }

func (c *Chip) catchUp() { c.model.advance(c.bench.now) }

// inspect is Bench.enter for a look at one chip.
func (c *Chip) inspect() (leave func()) {
	leave = c.bench.enter()
	c.catchUp()
	return leave
}

func (c *Chip) seeIdleLevel(low bool) {
	if low == c.dqLow {
		return
	}
	c.dqLow = low
	c.idle()
	if low {
		c.dqLowSince = c.bench.now
	} else if w, ok := c.model.(riseWatcher); ok {
		w.sawDQRise(c.bench.now - c.dqLowSince)
	}
}

func (c *Chip) dqLowLongerThan(d, now time.Duration) bool { return c.dqLow && now-c.dqLowSince > d }

func (c *Chip) idle()        { c.talk, c.listen = nil, nil }
func (c *Chip) isIdle() bool { return c.talk == nil && c.listen == nil }

// reset reports whether the master sees this chip's presence pulse. At the
// wrong speed the pulse is too short to be a reset, or the answer is over
// before the master looks.
func (c *Chip) reset(s speed) bool {
	c.idle()
	if c.overdrive != (s == overdrive) {
		return false
	}
	if w, ok := c.model.(resetWatcher); ok {
		w.sawReset()
	}
	c.receive(c.romCommand)
	return true
}

// receiveBits collects n bits, lowest first, and hands them on.
func (c *Chip) receiveBits(n int, then func(uint64)) {
	var value uint64
	count := 0
	c.talk = nil
	c.listen = func(level bool) {
		if level {
			value |= 1 << count
		}
		if count++; count == n {
			c.idle()
			then(value)
		}
	}
}

func (c *Chip) receive(then func(byte)) { c.receiveBits(8, func(v uint64) { then(byte(v)) }) }

// send transmits the bytes that next yields until the master resets.
func (c *Chip) send(next func() byte) {
	var value byte
	count := 0
	c.listen = nil
	c.talk = func() bool {
		if count%8 == 0 {
			value = next()
		}
		count++
		return value>>((count-1)%8)&1 == 1
	}
}

func (c *Chip) romBit(n int) bool { return c.rom>>n&1 == 1 }

func (c *Chip) romCommand(opcode byte) {
	c.bench.line.romCommands[opcode]++
	wasResumable := c.resumable
	c.resumable = false
	switch {
	case opcode == c.readROM:
		c.sendROM()
	case opcode == 0x55:
		c.receiveBits(64, func(rom uint64) {
			if rom == c.rom {
				c.selected()
			}
		})
	case opcode == 0xF0:
		c.search()
	case opcode == 0xCC:
		c.awaitFunction()
	case opcode == 0xA5 && c.canResume && wasResumable:
		c.selected()
	default:
		if e, ok := c.model.(romExtender); ok {
			e.extraROMCommand(opcode)
		}
	}
}

func (c *Chip) sendROM() {
	n := 0
	c.talk = func() bool { return c.romBit(n) }
	c.listen = func(bool) {
		if n++; n == 64 {
			c.awaitFunction()
		}
	}
}

func (c *Chip) selected() {
	c.resumable = true
	c.awaitFunction()
}

func (c *Chip) awaitFunction() {
	c.receive(func(opcode byte) {
		c.catchUp()
		c.model.function(opcode)
	})
}

// search sends each ROM bit and its complement, then hears the master's choice.
//
// The DS2770's datasheet says that its search fails beside families that end in
// 6h or Eh, but not how. Those are the families that share its first three
// bits, so the model stops dropping out after the third.
func (c *Chip) search() {
	slot, lost := 0, false
	c.talk = func() bool { return slot%3 == 2 || c.romBit(slot/3) == (slot%3 == 0) }
	c.listen = func(level bool) {
		n := slot / 3
		lost = lost || slot%3 == 2 && level != c.romBit(n)
		slot++
		switch {
		case lost && (!c.searchLimit || n < 3 || slot == 3*64):
			c.idle()
		case slot == 3*64:
			c.selected()
		}
	}
}

// Stranger is a chip of any other family: it has a ROM, and counts the
// function commands that it should never get.
type Stranger struct {
	Chip
	commands int
}

// AddStranger puts a chip of another family on the line.
func (b *Bench) AddStranger(family byte, serial uint64) *Stranger {
	defer b.enter()()
	s := &Stranger{}
	b.attach(&s.Chip, family, serial, s)
	return s
}

// Commands counts the function commands that the chip has been sent.
func (s *Stranger) Commands() int {
	defer s.inspect()()
	return s.commands
}

func (s *Stranger) advance(time.Duration) {}
func (s *Stranger) function(byte)         { s.commands++ }
