package ds2480b

import (
	"fmt"
	"time"

	"github.com/packscope/packscope/adapters/wire"
)

// speed is the speed field of a command.
type speed byte

const (
	regular   speed = 0b0000
	flex      speed = 0b0100
	overdrive speed = 0b1000
)

const (
	toDataMode     = 0xE1
	toCommandMode  = 0xE3
	acceleratorOn  = 0xB1
	acceleratorOff = 0xA1
	resetCommand   = 0xC1
	resetAnswer    = 0xC0
	searchROM      = 0xF0
)

// slots is the longest that n time slots take: the bridge's clock may be 5 % slow.
func (s speed) slots(n int) time.Duration {
	slot := [...]time.Duration{regular: 60, flex: 63, overdrive: 10}[s] * time.Microsecond
	return time.Duration(n) * slot * 105 / 100
}

// item is one byte for the bridge, and what it will answer.
type item struct {
	value      byte
	busTime    time.Duration
	answered   bool
	mask, want byte
}

type packet struct {
	speed speed
	items []item
}

func (p *packet) command(values ...byte) {
	for _, v := range values {
		p.items = append(p.items, item{value: v})
	}
}

func (p *packet) ask(value, mask, want byte, busTime time.Duration) {
	p.items = append(p.items, item{value: value, busTime: busTime, answered: true, mask: mask, want: want})
}

func (p *packet) write(values ...byte) {
	for _, v := range values {
		if v == toCommandMode {
			p.command(toCommandMode)
		}
		p.ask(v, 0xFF, v, p.speed.slots(8))
	}
}

func (p *packet) read(n int) {
	for range n {
		p.ask(0xFF, 0, 0, p.speed.slots(8))
	}
}

// search adds the accelerator's 16 bytes. Their even bits are 0, so none is E3h.
func (p *packet) search(directions uint64) {
	for range 16 {
		var value byte
		for n := range 4 {
			value |= byte(directions&1) << (2*n + 1)
			directions >>= 1
		}
		p.ask(value, 0, 0, p.speed.slots(12))
	}
}

// reset must end the packet: on a shorted bus it takes over 5 ms.
func (p *packet) reset() { p.ask(resetCommand|byte(p.speed), resetAnswer, resetAnswer, 0) }

func (p *packet) answers() (n int) {
	for _, it := range p.items {
		if it.answered {
			n++
		}
	}
	return n
}

// burst returns how many items can be sent back to back. The bridge holds one
// byte beside the one that it works on, and silently loses a third.
func burst(items []item, baud int) int {
	var arrival, started, finished time.Duration
	for i, it := range items {
		if arrival += characterTime(baud); arrival < started {
			return i
		}
		started = max(arrival, finished)
		finished = started + it.busTime
	}
	return len(items)
}

func characterTime(baud int) time.Duration { return 10 * time.Second / time.Duration(baud) }

// send transmits a packet in as few bursts as are safe, and checks each
// burst's answers before the next leaves.
func (d *Dev) send(p *packet) ([]byte, error) {
	answers := make([]byte, 0, p.answers())
	for items := p.items; len(items) > 0; {
		part := packet{items: items[:burst(items, d.baud)]}
		items = items[len(part.items):]
		out := make([]byte, len(part.items))
		for i, it := range part.items {
			out[i] = it.value
		}
		if err := d.write(out...); err != nil {
			return nil, err
		}
		got := answers[len(answers) : len(answers)+part.answers()]
		if err := d.read(got, time.Duration(len(out))*characterTime(powerOnBaud)); err != nil {
			return nil, err
		}
		answers = answers[:len(answers)+len(got)]
		if !part.expects(got) {
			return answers, wire.ErrGarbled
		}
	}
	return answers, nil
}

func (p *packet) expects(answers []byte) bool {
	for _, it := range p.items {
		if !it.answered {
			continue
		}
		if answers[0]&it.mask != it.want {
			return false
		}
		answers = answers[1:]
	}
	return true
}

func (d *Dev) write(data ...byte) error {
	for len(data) > 0 {
		n, err := d.port.Write(data)
		if err != nil && !interrupted(err) {
			return lost(err)
		}
		data = data[n:]
	}
	return nil
}

// answerSlack covers USB latency and a busy host.
const answerSlack = 200 * time.Millisecond

func (d *Dev) read(buf []byte, wireTime time.Duration) error {
	deadline := d.clock.Now().Add(wireTime + answerSlack)
	for len(buf) > 0 {
		// Once the deadline has passed, what has arrived still counts: the
		// host may have been the one that was late.
		if err := d.port.SetReadTimeout(max(deadline.Sub(d.clock.Now()), 0)); err != nil {
			return lost(err)
		}
		n, err := d.port.Read(buf)
		if err != nil {
			return lost(err)
		}
		if n == 0 {
			return errTimeout
		}
		buf = buf[n:]
	}
	return nil
}

func lost(err error) error { return fmt.Errorf("%w (%w)", ErrPortLost, err) }
