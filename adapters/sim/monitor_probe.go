package sim

import "slices"

// These methods reach into a monitor from outside, with no bus traffic: they
// set a scene, and check what a host has done.

// Adjust changes the cell or what is connected to it.
func (m *Monitor) Adjust(change func(*Pack)) {
	defer m.inspect()()
	change(&m.pack)
}

// Truth is what the cell really does, before any conversion.
type Truth struct{ Volts, Amps, Celsius, Charge float64 }

// Truth returns the state of the cell.
func (m *Monitor) Truth() Truth {
	defer m.inspect()()
	return m.pack.Cell.truth()
}

func (c *Cell) truth() Truth { return Truth{c.volts(), c.amps, c.Celsius, c.Charge} }

// Peek returns the byte that a Read Data would.
func (m *Monitor) Peek(addr byte) byte {
	defer m.inspect()()
	return m.peek(int(addr))
}

// Poke does what a Write Data would.
func (m *Monitor) Poke(addr byte, values ...byte) {
	defer m.inspect()()
	for i, v := range values {
		m.poke(int(addr)+i, v)
	}
}

// Program stores bytes in EEPROM, as the pack's maker would, and restarts the chip.
func (m *Monitor) Program(addr byte, values ...byte) {
	defer m.inspect()()
	copy(m.eeprom[addr:], values)
	m.restart()
}

// PowerCycle takes the cell away for a moment.
func (m *Monitor) PowerCycle() { m.Program(0) }

// EEPROM returns the stored bytes of a block, whatever its shadow holds.
func (m *Monitor) EEPROM(block int) []byte {
	defer m.inspect()()
	s := m.blocks[block]
	return slices.Clone(m.eeprom[s.first : s.first+s.size])
}

// SetLocks locks the blocks whose bits are set.
func (m *Monitor) SetLocks(blocks byte) {
	defer m.inspect()()
	m.locks |= blocks
}

// Asleep reports whether the chip has stopped measuring.
func (m *Monitor) Asleep() bool {
	defer m.inspect()()
	return m.asleep
}

// Commands counts how often the chip has been sent a function command.
func (m *Monitor) Commands(opcode byte) int {
	defer m.inspect()()
	return m.commands[opcode]
}
