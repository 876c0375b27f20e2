package sim

import (
	"slices"
	"time"
)

// DS2786B is the stand-alone OCV fuel gauge. It is on I²C: reach it through
// its I2C method, or put a DS28E17 before it.
type DS2786B struct {
	registerFile
	bench *Bench
	pack  Pack
	gauge ocvGauge
	at    time.Duration

	eeprom      [32]byte
	pointer     int
	conversions int
	unplugged   bool
	inputs      [2]float64

	vprog       bool
	copying     bool
	copyingFrom time.Duration
	copies      []time.Duration
}

const (
	ds2786Conversion = 880 * time.Millisecond
	ds2786VoltageLSB = 5.0 / 4096
	ds2786CurrentLSB = 25e-6
)

var ds2786Factory = [32]byte{
	0x00, 0x0A, 0x14, 0x32, 0x69, 0xA0, 0xAA, 0xB5, 0xA3, 0x20, 0xB9, 0x50, 0xBC, 0x10, 0xC0, 0x20,
	0xC4, 0x20, 0xCD, 0x10, 0xCE, 0xF0, 0xD1, 0x40, 0xD5, 0x90, 0x80, 0x06, 0x94, 0x60, 0x78, 0x00,
}

// NewDS2786B returns a gauge as it leaves the factory, just powered up.
func (b *Bench) NewDS2786B(pack Pack) *DS2786B {
	defer b.enter()()
	if pack.SenseOhms == 0 {
		pack.SenseOhms = 0.015
	}
	d := &DS2786B{bench: b, pack: pack, at: b.now, eeprom: ds2786Factory, inputs: [2]float64{0.5, 0.5}}
	d.rng = b.newRand()
	d.powerOn()
	return d
}

func (d *DS2786B) inspect() (leave func()) {
	leave = d.bench.enter()
	d.advance()
	return leave
}

func (d *DS2786B) powerOn() {
	d.ram, d.copying = [256]byte{0x01: 0x40}, false
	d.recall()
	d.post(0x0C, d.pack.Cell.volts()/ds2786VoltageLSB, d.pack.NoiseCounts, 3)
	d.setWord(0x14, d.word(0x0C))
	d.gauge = ocvGauge{chip: d}
	d.gauge.restartFrom(d.word(0x14))
}

func (d *DS2786B) recall() {
	copy(d.ram[0x60:], d.eeprom[:])
	d.ram[0x01] = d.ram[0x01]&0x43 | d.ram[0x7C]>>4<<2
}

func (d *DS2786B) advance() {
	for d.at+ds2786Conversion <= d.bench.now {
		const steps = 8
		var sense mean
		for range steps {
			d.at += ds2786Conversion / steps
			d.pack.Cell.step(d.pack.demand(d.at), ds2786Conversion/steps)
			sense.add(d.pack.senseVolts(), ds2786Conversion/steps)
		}
		if d.conversions++; d.conversions%1024 != 0 { // that one measures the converter's offset
			d.post(0x0C, d.pack.Cell.volts()/ds2786VoltageLSB, d.pack.NoiseCounts, 3)
			d.post(0x0E, sense.take()/ds2786CurrentLSB+float64(int8(d.ram[0x60])), d.pack.NoiseCounts, 4)
		}
		d.convertAuxiliary(d.conversions % 2)
		d.gauge.step()
	}
}

func (d *DS2786B) convertAuxiliary(input int) {
	valid := d.ram[0x01]&0x08 == 0 // VOUT drives the dividers
	switch {
	case input == 1 && d.ram[0x01]&0x04 != 0:
		d.post(0x0A, d.pack.Cell.Celsius/0.125, d.pack.NoiseCounts, 5)
		valid = false
	case valid:
		d.post(0x08+2*input, d.inputs[input]*2047, d.pack.NoiseCounts, 4)
	default:
		d.post(0x08+2*input, 0, 0, 4)
	}
	d.ram[0x01] = d.ram[0x01]&^(1<<input) | bit(valid, input)
}

// transfer is one I²C transfer, and reports whether the address was acknowledged.
func (d *DS2786B) transfer(address uint16, w, r []byte) bool {
	d.advance()
	if d.unplugged || address != 0x30|uint16(d.ram[0x7D]>>4) {
		return false
	}
	for i, value := range w {
		if i == 0 {
			d.pointer = int(value)
			continue
		}
		if d.pointer != 0xFE || i == 1 { // the command register cannot be run into
			d.store(d.pointer, value)
		}
		d.pointer++
	}
	for i := range r {
		r[i] = d.load(d.pointer)
		d.pointer++
	}
	return true
}

func (d *DS2786B) load(addr int) byte {
	switch {
	case addr == 0xFE:
		return 0x40 | bit(d.copying, 0)
	case span{0x01, 2}.has(addr), span{0x08, 8}.has(addr), span{0x14, 4}.has(addr), span{0x60, 32}.has(addr):
		return d.ram[addr]
	}
	return 0xFF
}

func (d *DS2786B) store(addr int, value byte) {
	switch {
	case addr == 0x01:
		d.ram[0x01] = d.ram[0x01]&value&0x40 | value&0x3C | d.ram[0x01]&0x03
	case span{0x60, 32}.has(addr):
		d.ram[addr] = value
	case addr == 0xFE:
		d.command(value)
	}
}

func (d *DS2786B) command(value byte) {
	if start := value&0x01 != 0; start && !d.copying {
		d.copying, d.copyingFrom = true, d.bench.now
	} else if !start && d.copying {
		d.endCopy()
	}
	switch {
	case value&0x80 != 0:
		d.powerOn()
	case value&0x02 != 0:
		d.recall()
	case value&0x04 != 0:
		d.gauge.restartFrom(d.word(0x14))
	case value&0x08 != 0:
		d.gauge.restartFrom(d.word(0x0C))
	}
}

func (d *DS2786B) endCopy() {
	took := d.bench.now - d.copyingFrom
	d.copying, d.copies = false, append(d.copies, took)
	if d.vprog && took >= 3100*time.Microsecond {
		copy(d.eeprom[:], d.ram[0x60:])
	}
}

// Adjust changes the cell or what is connected to it.
func (d *DS2786B) Adjust(change func(*Pack)) {
	defer d.inspect()()
	change(&d.pack)
}

// Truth returns the state of the cell.
func (d *DS2786B) Truth() Truth {
	defer d.inspect()()
	return d.pack.Cell.truth()
}

// Plug connects the chip to its bus, or pulls it off.
func (d *DS2786B) Plug(in bool) {
	defer d.inspect()()
	d.unplugged = !in
}

// SetInput sets AIN0 or AIN1, as a share of VOUT.
func (d *DS2786B) SetInput(input int, ratio float64) {
	defer d.inspect()()
	d.inputs[input] = ratio
}

// SetVPROG connects or removes the programming voltage.
func (d *DS2786B) SetVPROG(on bool) {
	defer d.inspect()()
	d.vprog = on
}

// Peek returns the byte that a read would.
func (d *DS2786B) Peek(addr byte) byte {
	defer d.inspect()()
	return d.load(int(addr))
}

// Poke does what writes of single bytes would.
func (d *DS2786B) Poke(addr byte, values ...byte) {
	defer d.inspect()()
	for i, v := range values {
		d.store(int(addr)+i, v)
	}
}

// Program stores bytes in EEPROM, as the pack's maker would, and restarts the chip.
func (d *DS2786B) Program(addr byte, values ...byte) {
	defer d.inspect()()
	copy(d.eeprom[addr-0x60:], values)
	d.powerOn()
}

// PowerCycle takes the cell away for a moment.
func (d *DS2786B) PowerCycle() { d.Program(0x60) }

// EEPROM returns the stored bytes of 60h to 7Fh.
func (d *DS2786B) EEPROM() []byte {
	defer d.inspect()()
	return slices.Clone(d.eeprom[:])
}

// Copies lists how long COPY was set, each time that it was.
func (d *DS2786B) Copies() []time.Duration {
	defer d.inspect()()
	return slices.Clone(d.copies)
}
