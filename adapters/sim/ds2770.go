package sim

import "time"

// DS2770 is the battery monitor with a charge controller. The pack's Charger
// is the source on VCH; the chip gates it.
type DS2770 struct {
	Monitor
	charger chargeController

	currentTick, elapsedTick ticker
	sense                    mean
	switchings               []Switching
	validFrom                time.Duration
}

// One timebase gives all of the datasheet's rounded times: 55 ms a conversion,
// 16 of them for the 875 ms of tVCV, 64 for 3.52 s, 1024 for a timer count.
const (
	ds2770TimerCount = time.Hour / 64
	ds2770Conversion = ds2770TimerCount / 1024
	ds2770CurrentLSB = 1.5625e-6
)

// AddDS2770 puts a DS2770 on the line. Its EEPROM allows the longest charge.
func (b *Bench) AddDS2770(serial uint64, grade Grade, pack Pack) *DS2770 {
	defer b.enter()()
	d := &DS2770{}
	d.charger = chargeController{chip: d, chargeVolts: [...]float64{GradeA: 4.1, GradeB: 4.2}[grade]}
	d.blocks, d.sram, d.copyTime = []span{{0x20, 16}, {0x30, 16}, {0x40, 8}}, span{0x80, 16}, 5*time.Millisecond
	d.strict, d.canResume, d.searchLimit = true, true, true
	d.eeprom[0x34] = 0xFF
	b.attachMonitor(&d.Monitor, 0x2E, serial, d, pack, 0.025)
	return d
}

// StartCharge does what the Start Charge command would.
func (d *DS2770) StartCharge() {
	defer d.inspect()()
	d.charger.initiated = true
}

// CCLow reports whether the CC pin lets the fast charge through.
func (d *DS2770) CCLow() bool {
	defer d.inspect()()
	return d.charger.ccLow()
}

// Switching is a change of the CC pin by the charger itself.
type Switching struct {
	At time.Time
	On bool
}

// TakeSwitchings returns the simulator's own record of the CC pin since the last call.
func (d *DS2770) TakeSwitchings() []Switching {
	defer d.inspect()()
	taken := d.switchings
	d.switchings = nil
	return taken
}

func (d *DS2770) powerUp() {
	d.charger = chargeController{chip: d, chargeVolts: d.charger.chargeVolts}
	d.refresh()
	d.wake()
}

func (d *DS2770) wake() {
	d.asleep, d.sense, d.validFrom = false, mean{}, d.at+2*ds2770Conversion
	d.currentTick = startTicker(d.at, 64*ds2770Conversion)
	d.elapsedTick = startTicker(d.at, ds2770TimerCount)
}

func (d *DS2770) refresh() {
	d.ram[0x01] = d.eeprom[0x31] & 0x33
	d.setReadROM(d.ram[0x01])
}

func (d *DS2770) sleepEnabled() bool   { return d.ram[0x01]&0x20 != 0 }
func (d *DS2770) startsByItself() bool { return d.ram[0x01]&0x02 != 0 }
func (d *DS2770) chargesNiMH() bool    { return d.ram[0x01]&0x01 != 0 }

func (d *DS2770) sawDQRise(time.Duration) {
	if d.asleep {
		d.wake()
	}
}

func (d *DS2770) advance(to time.Duration) {
	for d.at+ds2770Conversion <= to {
		d.at += ds2770Conversion
		d.pack.Cell.step(d.charger.current(), ds2770Conversion)
		d.sense.add(d.pack.senseVolts(), ds2770Conversion)
		wasOn := d.charger.ccLow()
		if d.convert(); d.charger.ccLow() != wasOn {
			const kept = 20_000
			d.switchings = append(d.switchings[max(len(d.switchings)-kept, 0):], Switching{d.bench.start.Add(d.at), !wasOn})
		}
	}
}

func (d *DS2770) convert() {
	d.charger.watchSource()
	if d.dqLowLongerThan(2*time.Second, d.at) {
		if !d.startsByItself() {
			d.charger.stop()
		}
		d.asleep = d.asleep || d.sleepEnabled() && !d.charger.initiated
	}
	if d.asleep {
		return
	}
	d.postVoltage()
	d.postTemperature()
	if d.currentTick.due(d.at) {
		volts := d.sense.take() - float64(d.word(0x32))*ds2770CurrentLSB
		d.post(0x0E, volts/ds2770CurrentLSB, d.pack.NoiseCounts, 0)
		d.accumulate(float64(d.word(0x0E))*ds2770CurrentLSB, d.currentTick.period)
	}
	if d.elapsedTick.due(d.at) {
		d.setWord(0x02, d.word(0x02)+1)
	}
	if d.at >= d.validFrom {
		d.charger.decide()
	}
}

func (d *DS2770) function(opcode byte) {
	d.memoryFunction(opcode)
	switch opcode {
	case 0x63:
		d.refresh()
	case 0xB5:
		d.charger.initiated = true
	case 0xBE:
		d.charger.stop()
	}
}

func (d *DS2770) load(addr int) (byte, bool) {
	switch addr {
	case 0x01:
		return d.charger.status()<<6 | d.ram[0x01], true
	case 0x02, 0x03, 0x06:
		return d.ram[addr], true
	}
	return 0, false
}

func (d *DS2770) store(addr int, value byte) {
	switch addr {
	case 0x01:
		d.charger.done = false
	case 0x02, 0x03, 0x06:
		d.ram[addr] = value
	}
}

func (d *DS2770) recalled(int) {}
