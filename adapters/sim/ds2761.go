package sim

import "time"

// Grade is the letter of a part number. It sets the DS2761's overvoltage and
// the DS2770's charge voltage, and cannot be read from the chip.
type Grade uint8

// The grades that Maxim lists.
const (
	GradeA Grade = iota
	GradeB
)

// DS2761 is the battery monitor with a Li+ protector.
type DS2761 struct {
	gauge
	overvoltage float64

	flags, enables           byte // the halves of the protection register
	ovTrip, cocTrip, docTrip bool
	ovFor, uvFor             dwell
	cocFor, docFor           dwell
	psLatched, master        bool
}

// AddDS2761 puts a DS2761 on the line, awake, as after a touch of the charger.
// After PowerCycle or Program it sleeps, as the real one does.
func (b *Bench) AddDS2761(serial uint64, grade Grade, pack Pack) *DS2761 {
	defer b.enter()()
	d := &DS2761{overvoltage: [...]float64{GradeA: 4.275, GradeB: 4.35}[grade]}
	d.blocks, d.sram, d.copyTime = []span{{0x20, 16}, {0x30, 16}}, span{0x80, 16}, 2*time.Millisecond
	d.eeprom[0x30] = 0x03
	b.attachMonitor(&d.Monitor, 0x30, serial, d, pack, 0.025)
	d.wake()
	return d
}

// PressPS closes the power switch for a moment.
func (d *DS2761) PressPS() {
	defer d.inspect()()
	d.psLatched = true
	d.wake()
}

func (d *DS2761) powerUp() {
	d.flags, d.ovTrip, d.cocTrip, d.docTrip, d.psLatched, d.master = 0, false, false, false, false, false
	d.recalled(0x30)
	d.sleep()
}

func (d *DS2761) wake() {
	if d.asleep {
		d.enables, d.uvFor = 0x03, 0
		d.startConverting()
	}
}

func (d *DS2761) swapEnabled() bool { return d.ram[0x01]&0x08 != 0 }

func (d *DS2761) sawDQRise(time.Duration) {
	if d.ram[0x01]&0x20 != 0 && !d.swapEnabled() {
		d.wake()
	}
}

func (d *DS2761) chargeOff() bool { return d.asleep || d.ovTrip || d.cocTrip || d.enables&2 == 0 }

func (d *DS2761) dischargeOff() bool { return d.asleep || d.cocTrip || d.docTrip || d.enables&1 == 0 }

func (d *DS2761) current() float64 {
	amps := d.pack.demand(d.at)
	if amps > 0 && d.chargeOff() || amps < 0 && d.dischargeOff() {
		return 0
	}
	return amps
}

func (d *DS2761) advance(to time.Duration) {
	d.run(to, d.current, func() {
		if d.asleep {
			if d.pack.Charger.at(d.at) > 0 && !d.swapEnabled() && !d.dqLowAsleep() {
				d.wake()
			}
			return
		}
		d.postVoltage()
		if volts, ended := d.convert(); ended {
			volts -= float64(int8(d.ram[0x33])) * gaugeCurrentLSB
			d.post(0x0E, volts/gaugeCurrentLSB, d.pack.NoiseCounts, 3)
			d.accumulate(min(max(volts, -0.064), 0.064), d.currentTick.period)
		}
		d.protect()
	})
}

func (d *DS2761) dqLowAsleep() bool {
	return d.ram[0x01]&0x20 != 0 && d.dqLowLongerThan(gaugeSleepDelay, d.at)
}

// protect is table 2 of the datasheet, at its typical thresholds.
func (d *DS2761) protect() {
	volts, sense := d.pack.Cell.volts(), d.pack.senseVolts()
	if d.ovFor.exceeds(volts > d.overvoltage, time.Second) {
		d.ovTrip, d.flags = true, d.flags|0x80
	}
	if d.cocFor.exceeds(sense > 0.0475, 10*time.Millisecond) {
		d.cocTrip, d.flags = true, d.flags|0x20
	}
	if d.docFor.exceeds(sense < -0.0475, 10*time.Millisecond) || sense < -0.2 {
		d.docTrip, d.flags = true, d.flags|0x10
	}
	d.ovTrip = d.ovTrip && volts >= 4.15 && sense > -0.002
	d.cocTrip = d.cocTrip && d.pack.Charger.at(d.at) > 0
	d.docTrip = d.docTrip && d.pack.Load.at(d.at) > 0
	if d.uvFor.exceeds(volts < 2.6, 100*time.Millisecond) {
		d.flags |= 0x40
		d.sleep()
	}
}

func (d *DS2761) function(opcode byte) { d.memoryFunction(opcode) }

// extraROMCommand is SWAP: an address, then one pulse that moves the power.
func (d *DS2761) extraROMCommand(opcode byte) {
	if opcode != 0xAA || !d.swapEnabled() {
		return
	}
	d.receiveBits(64, func(rom uint64) {
		d.receiveBits(1, func(uint64) {
			d.catchUp()
			if d.master = rom == d.rom; d.master {
				d.wake()
			} else {
				d.sleep()
			}
		})
	})
}

func (d *DS2761) load(addr int) (byte, bool) {
	switch addr {
	case 0x00:
		return d.flags | bit(d.chargeOff(), 3) | bit(d.dischargeOff(), 2) | d.enables, true
	case 0x01:
		return d.ram[0x01], true
	case 0x08:
		return bit(!d.psLatched, 7) | d.pioBit() | bit(d.master, 5), true
	}
	return 0, false
}

func (d *DS2761) store(addr int, value byte) {
	switch addr {
	case 0x00:
		d.flags &= value
		d.enables = value & 0x03
	case 0x08:
		d.psLatched = d.psLatched && value&0x80 == 0
		d.pioDriven = value&0x40 == 0 && !d.asleep
	}
}

func (d *DS2761) recalled(addr int) {
	if d.blockOf(addr) == 1 {
		d.enables, d.ram[0x01] = d.eeprom[0x30]&0x03, d.eeprom[0x31]&0x38
		d.setReadROM(d.ram[0x01])
	}
}
