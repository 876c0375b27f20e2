package sim

import "time"

// bridge is the DS2480B. It executes each byte as it arrives and works out
// when, on a real wire, the byte would have started and its answer left.
type bridge struct {
	bench *Bench

	calibrated  bool
	mode        bridgeMode
	speed       speed
	accelerator bool
	searchBytes int
	armed       bool
	endlessEcho []byte // the answer that an endless pulse gives when it is ended
	parameters  [8]byte

	heldUntil time.Duration // when the one-byte buffer is free again
	busyUntil time.Duration
	sentUntil time.Duration
	answers   []answer

	mute       bool
	minSlot    time.Duration
	brownedOut bool // excuses the packet that the host could not have held back
}

type bridgeMode uint8

const (
	commandMode bridgeMode = iota
	dataMode
	checkMode
)

// answer is a byte on its way to the host.
type answer struct {
	value   byte
	baud    int
	arrives time.Duration
}

// The parameters that the model uses, by their code.
const (
	parameterProgramPulse = 2
	parameterPullupPulse  = 3
	parameterWriteOneLow  = 4
	parameterSampleOffset = 5
	parameterBaud         = 7
)

func characterTime(baud int) time.Duration { return 10 * time.Second / time.Duration(baud) }

func (b *bridge) baud() int {
	return [...]int{9600, 19200, 57600, 115200}[b.parameters[parameterBaud]&3]
}

func (b *bridge) masterReset() {
	*b = bridge{bench: b.bench, mute: b.mute, minSlot: b.minSlot, parameters: [8]byte{2: 4, 3: 4, 6: 4}}
}

func (b *bridge) violate(format string, value byte) {
	if !b.brownedOut {
		b.bench.violate(format, value)
	}
}

// receive takes a byte whose stop bit came at a given time.
func (b *bridge) receive(value byte, baud int, arrival time.Duration) {
	switch {
	case value == 0 && baud < b.baud(): // still low where the stop bit belongs
		b.masterReset()
	case b.mute:
	case baud != b.baud():
		b.violate("byte %02X came at the wrong baud rate", value)
	case !b.calibrated:
		if b.calibrated = true; value != 0xC1 {
			b.violate("the timing byte was %02X, not C1", value)
		}
	case arrival < b.heldUntil:
		b.violate("overrun: byte %02X was lost", value)
	default:
		b.busyUntil = max(b.busyUntil, arrival)
		b.heldUntil = b.busyUntil
		b.execute(value)
	}
}

func (b *bridge) execute(value byte) {
	switch {
	case b.mode == dataMode && value == 0xE3:
		b.mode = checkMode
	case b.mode == dataMode, b.mode == checkMode && value == 0xE3:
		b.mode = dataMode
		b.data(value)
	default:
		b.mode = commandMode
		b.command(value)
	}
}

func (b *bridge) answer(value byte) {
	b.sentUntil = max(b.sentUntil, b.busyUntil) + characterTime(b.baud())
	b.answers = append(b.answers, answer{value, b.baud(), b.sentUntil})
}

func (b *bridge) command(value byte) {
	switch {
	case value&1 == 0:
		b.violate("illegal command %02X", value)
	case value == 0xE1:
		b.mode = dataMode
	case value == 0xE3:
	case value == 0xF1:
		for _, echo := range b.endlessEcho {
			b.answer(echo)
		}
		b.endlessEcho = nil
	case value&0x80 == 0:
		b.configure(value)
	case value&0xEC == 0xEC:
		b.pulseCommand(value)
	case value&0xE0 == 0xE0:
		b.violate("illegal command %02X", value)
	default:
		b.speed = [...]speed{regular, flex, overdrive, regular}[value>>2&3]
		b.communicate(value)
	}
}

func (b *bridge) configure(value byte) {
	code, setting := value>>4, value>>1&7
	if code == 0 {
		b.answer(b.parameters[setting] << 1)
		return
	}
	b.parameters[code] = setting
	b.answer(value &^ 1)
}

func (b *bridge) communicate(value byte) {
	switch value & 0xE0 {
	case 0x80:
		level := b.slot(value&0x10 != 0)
		b.answer(value&0xFC | 3*bit(level, 0))
		if value&0x02 != 0 {
			b.pullUp(0xEC | 3*bit(level, 0))
		}
	case 0xA0:
		b.accelerator, b.searchBytes = value&0x10 != 0, 0
	default:
		b.answer(0xCC | b.reset())
	}
}

func (b *bridge) pulseCommand(value byte) {
	b.armed = value&0x02 != 0
	if value&0x10 == 0 {
		b.pullUp(value & 0xFC)
		return
	}
	b.violate("command %02X put a 12 V pulse on the bus", value)
	b.pulse(value&0xFC, b.parameters[parameterProgramPulse], 32*time.Microsecond<<b.parameters[parameterProgramPulse])
}

func (b *bridge) pullUp(echo byte) {
	code := b.parameters[parameterPullupPulse]
	b.pulse(echo, code, time.Duration([...]int{16, 66, 131, 262, 524, 1048, 0, 0}[code])*time.Millisecond)
}

func (b *bridge) pulse(echo, code byte, length time.Duration) {
	if code == 7 {
		b.endlessEcho = []byte{echo}
		return
	}
	b.busyUntil += length
	b.answer(echo)
}

func (b *bridge) reset() (result byte) {
	b.bench.reach(b.busyUntil)
	presence := b.bench.line.reset(b.speed)
	if b.speed == overdrive {
		b.busyUntil += 138 * time.Microsecond
	} else {
		b.busyUntil += 1096 * time.Microsecond
	}
	switch {
	case b.bench.line.low():
		b.busyUntil += 4096 * time.Microsecond
		return 0b00
	case presence:
		return 0b01
	}
	return 0b11
}

func (b *bridge) slot(one bool) bool {
	micros := 60
	offset := 3 + int(b.parameters[parameterSampleOffset])
	switch {
	case b.speed == overdrive:
		micros = 10
	case b.speed == flex && one:
		micros = 8 + int(b.parameters[parameterWriteOneLow]) + offset + 49
	case b.speed == flex:
		micros = 57 + offset
	}
	b.bench.reach(b.busyUntil)
	b.busyUntil += max(time.Duration(micros)*time.Microsecond, b.minSlot)
	return b.bench.line.slot(one, b.speed)
}

func (b *bridge) data(value byte) {
	var result byte
	if b.accelerator {
		b.searchBytes++
		for n := 0; n < 8; n += 2 {
			plain, complement := b.slot(true), b.slot(true)
			chosen := plain || !complement && value>>(n+1)&1 == 1
			b.slot(chosen)
			result |= bit(plain == complement, n) | bit(chosen, n+1)
		}
	} else {
		for n := range 8 {
			result |= bit(b.slot(value>>n&1 == 1), n)
		}
	}
	b.answer(result)
	if b.armed {
		b.pullUp(0x76 | result&0x80)
	}
}
