package sim

import "time"

// DS2755 is the fuel gauge with snapshot and overdrive. Its interrupt output
// is not modelled: every reset clears IE, so a polled chip never signals.
type DS2755 struct {
	gauge
	averageTick ticker
	average     mean
	uvFor       dwell
	storedACR   int16

	powerOnReset, interruptEnable, snapshot bool
}

// AddDS2755 puts a DS2755 on the line.
func (b *Bench) AddDS2755(serial uint64, pack Pack) *DS2755 {
	defer b.enter()()
	d := &DS2755{}
	d.blocks, d.sram, d.copyTime = []span{{0x20, 32}, {0x40, 32}, {0x60, 32}}, span{0x80, 8}, 2*time.Millisecond
	b.attachMonitor(&d.Monitor, 0x35, serial, d, pack, 0.020)
	return d
}

func (d *DS2755) powerUp() {
	d.powerOnReset, d.snapshot, d.pioDriven = true, false, false
	d.setWord(0x10, d.storedACR)
	d.setStatus(d.eeprom[0x31])
	d.wake()
}

func (d *DS2755) wake() {
	d.ram[0x33] = d.eeprom[0x33]
	d.averageTick, d.average = startTicker(d.at, 32*88*time.Millisecond), mean{}
	d.startConverting()
}

func (d *DS2755) setStatus(value byte) {
	d.ram[0x01], d.overdrive = value, value&0x01 != 0
	d.setReadROM(value)
}

func (d *DS2755) sawDQRise(time.Duration) {
	if d.asleep && d.pack.Cell.volts() > 2.5 {
		d.wake()
	}
}

// sawReset is a rising edge of DQ too.
func (d *DS2755) sawReset() {
	d.interruptEnable = false
	d.catchUp()
	d.sawDQRise(0)
}

func (d *DS2755) advance(to time.Duration) {
	d.run(to, func() float64 { return d.pack.demand(d.at) }, func() {
		if d.asleep {
			return
		}
		if !d.snapshot {
			d.postVoltage()
		}
		if volts, ended := d.convert(); ended {
			d.endCurrentConversion(volts)
		}
		sleepsWhenLow := d.ram[0x01]&0x28 == 0x28
		if d.uvFor.exceeds(sleepsWhenLow && d.pack.Cell.volts() < 2.5, 100*time.Millisecond) {
			d.sleep()
		}
	})
}

func (d *DS2755) endCurrentConversion(volts float64) {
	const averageLSB = gaugeCurrentLSB / 8
	if !d.snapshot {
		d.post(0x0E, volts/gaugeCurrentLSB, d.pack.NoiseCounts, 3)
	}
	d.average.add(volts, d.currentTick.period)
	if d.averageTick.due(d.at) {
		d.post(0x1A, d.average.take()/averageLSB, d.pack.NoiseCounts, 0)
	}
	if d.ram[0x01]&0x02 != 0 && volts > 0 && volts < 62.5e-6 {
		volts = 0
	}
	d.accumulate(min(max(volts, -0.064), 0.064)+float64(int8(d.ram[0x33]))*averageLSB, d.currentTick.period)
	if moved := int(d.word(0x10)) - int(d.storedACR); moved >= 16 || moved <= -16 {
		d.storedACR = d.word(0x10)
	}
}

func (d *DS2755) function(opcode byte) {
	d.memoryFunction(opcode)
	if opcode != 0xD2 {
		return
	}
	d.receiveBits(1, func(shortPulse uint64) {
		if shortPulse == 0 { // a written 0 is low for far longer than a trigger may be
			return
		}
		d.catchUp()
		d.snapshot = true
		d.postVoltage()
		d.post(0x0E, d.pack.senseVolts()/gaugeCurrentLSB, d.pack.NoiseCounts, 3)
		d.ram[0x0D] &^= 0x20 // nine bits and a sign
		d.ram[0x0F] &^= 0x38
	})
}

func (d *DS2755) load(addr int) (byte, bool) {
	switch addr {
	case 0x01, 0x1A, 0x1B:
		return d.ram[addr], true
	case 0x08:
		return bit(d.powerOnReset, 7) | d.pioBit() | bit(d.interruptEnable, 2) | bit(d.snapshot, 0), true
	}
	return 0, false
}

func (d *DS2755) store(addr int, value byte) {
	switch addr {
	case 0x01:
		d.setStatus(value)
	case 0x08:
		d.powerOnReset = d.powerOnReset && value&0x80 != 0
		d.pioDriven = value&0x40 == 0
		d.interruptEnable = value&0x04 != 0
		d.snapshot = d.snapshot && value&0x01 != 0
	case 0x11:
		d.storedACR = d.word(0x10)
	}
}

func (d *DS2755) recalled(addr int) {
	switch {
	case addr == 0x10, addr == 0x11:
		d.setWord(0x10, d.storedACR)
	case d.blockOf(addr) == 0:
		d.setStatus(d.eeprom[0x31])
	}
}
