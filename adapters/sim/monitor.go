package sim

import (
	"math"
	"slices"
	"time"
)

// Monitor is what the DS2755, DS2761 and DS2770 have in common: a pack, the
// memory commands, shadowed and lockable EEPROM, and the measurement registers.
type Monitor struct {
	Chip
	registerFile
	pack Pack
	own  ownRegisters
	at   time.Duration // how far the model has run

	blocks    []span
	sram      span
	eeprom    [256]byte
	locks     byte
	lockArmed bool
	copyTime  time.Duration
	busyUntil time.Duration
	// strict is the DS2770's way: blocks are named by their first address, any
	// other command disarms LOCK, and addresses wrap past FFh.
	strict bool

	asleep      bool
	acrFraction float64
	commands    [256]int
}

type span struct{ first, size int }

func (s span) has(addr int) bool { return addr >= s.first && addr < s.first+s.size }

// ownRegisters is the part of the memory map that differs from chip to chip.
type ownRegisters interface {
	chipModel
	load(addr int) (value byte, defined bool)
	store(addr int, value byte)
	recalled(addr int)
	powerUp()
}

func (b *Bench) attachMonitor(m *Monitor, family byte, serial uint64, own ownRegisters, pack Pack, senseOhms float64) {
	b.attach(&m.Chip, family, serial, own)
	if pack.SenseOhms == 0 {
		pack.SenseOhms = senseOhms
	}
	m.own, m.pack, m.rng, m.at = own, pack, b.newRand(), b.now
	m.restart()
}

func (m *Monitor) restart() {
	m.ram, m.lockArmed, m.acrFraction = [256]byte{}, false, 0
	for _, block := range m.blocks {
		m.recallBlock(block)
	}
	m.idle()
	m.own.powerUp()
}

// memoryFunction runs one of the shared commands; any other is ignored.
func (m *Monitor) memoryFunction(opcode byte) {
	m.commands[opcode]++
	if m.strict && opcode != 0x6A {
		m.lockArmed = false
	}
	var run func(addr int)
	switch opcode {
	case 0x69:
		run = m.readData
	case 0x6C:
		run = m.writeData
	case 0x48:
		run = m.copyData
	case 0xB8:
		run = m.recallData
	case 0x6A:
		run = m.lock
	default:
		return
	}
	m.receive(func(addr byte) { run(int(addr)) })
}

func (m *Monitor) nextAddress(addr int) int {
	if m.strict {
		return (addr + 1) % 256
	}
	return addr + 1
}

func (m *Monitor) readData(addr int) {
	var latched byte
	holding := false
	m.send(func() byte {
		value := latched
		if !holding {
			m.catchUp()
			value, latched = m.peek(addr), m.peek(addr+1)
		}
		holding = addr%2 == 0
		addr = m.nextAddress(addr)
		return value
	})
}

func (m *Monitor) peek(addr int) byte {
	if value, defined := m.own.load(addr); defined {
		return value
	}
	switch {
	case addr == 0x07:
		return bit(m.busy(), 7) | bit(m.lockArmed, 6) | m.locks
	case span{0x0C, 6}.has(addr), span{0x18, 2}.has(addr), m.sram.has(addr), m.blockOf(addr) >= 0:
		return m.ram[addr]
	}
	return 0xFF
}

func (m *Monitor) writeData(addr int) {
	m.receive(func(value byte) {
		m.catchUp()
		m.poke(addr, value)
		m.writeData(m.nextAddress(addr))
	})
}

func (m *Monitor) poke(addr int, value byte) {
	switch block := m.blockOf(addr); {
	case addr == 0x07:
		m.lockArmed = value&0x40 != 0
	case addr == 0x10, addr == 0x11:
		m.ram[addr], m.acrFraction = value, 0
	case m.sram.has(addr), block >= 0 && !m.locked(block) && !m.busy():
		m.ram[addr] = value
	}
	m.own.store(addr, value)
}

func (m *Monitor) busy() bool            { return m.bench.now < m.busyUntil }
func (m *Monitor) locked(block int) bool { return m.locks>>block&1 == 1 }

func (m *Monitor) blockOf(addr int) int {
	return slices.IndexFunc(m.blocks, func(s span) bool { return s.has(addr) })
}

// namedBlock finds the block that a Copy, Recall or Lock names, or -1.
func (m *Monitor) namedBlock(addr int) int {
	if m.busy() {
		m.bench.violate("an EEPROM command came while a copy was in progress")
		return -1
	}
	block := m.blockOf(addr)
	if block >= 0 && m.strict && addr != m.blocks[block].first {
		return -1
	}
	return block
}

func (m *Monitor) copyData(addr int) {
	if block := m.namedBlock(addr); block >= 0 && !m.locked(block) {
		s := m.blocks[block]
		copy(m.eeprom[s.first:], m.ram[s.first:s.first+s.size])
		m.busyUntil = m.bench.now + m.copyTime
	}
}

func (m *Monitor) recallData(addr int) {
	if block := m.namedBlock(addr); block >= 0 {
		m.recallBlock(m.blocks[block])
	}
	m.own.recalled(addr)
}

func (m *Monitor) recallBlock(s span) { copy(m.ram[s.first:], m.eeprom[s.first:s.first+s.size]) }

func (m *Monitor) lock(addr int) {
	if block := m.namedBlock(addr); block >= 0 && m.lockArmed {
		m.locks |= 1 << block
		m.busyUntil = m.bench.now + m.copyTime
	}
	m.lockArmed = false
}

func (m *Monitor) setReadROM(status byte) {
	m.readROM = 0x33
	if status&0x10 != 0 {
		m.readROM = 0x39
	}
}

func (m *Monitor) postVoltage() {
	m.post(0x0C, m.pack.Cell.volts()/4.88e-3, m.pack.NoiseCounts, 5)
}

func (m *Monitor) postTemperature() {
	m.post(0x18, m.pack.Cell.Celsius/0.125, m.pack.NoiseCounts, 5)
}

// accumulate adds a sense voltage that lasted dt to the ACR.
func (m *Monitor) accumulate(volts float64, dt time.Duration) {
	m.acrFraction += volts * dt.Hours() / 6.25e-6
	whole := math.Floor(m.acrFraction)
	m.acrFraction -= whole
	m.setWord(0x10, int16(min(max(float64(m.word(0x10))+whole, math.MinInt16), math.MaxInt16)))
}
