package ds2480b

import (
	"errors"
	"syscall"
	"time"

	"go.bug.st/serial"
)

const (
	powerOnBaud = 9600
	fastBaud    = 19200
	resetBaud   = 4800

	setFastBaud  = 0x73
	readBaud     = 0x0F
	fastBaudCode = 0x02
)

// flexTiming is a slew rate of 1.37 V/µs, 8 µs low and 6 µs more to the sample
// point. The usual 10 + 8 µs would sample after these chips' 15 µs.
var flexTiming = []byte{0x17, 0x41, 0x57}

// start brings the bridge from any state to command mode at our baud rate.
// Each try gives the USB serial chip longer to settle.
func (d *Dev) start() error {
	d.lastReset = time.Time{}
	tries := []time.Duration{4 * time.Millisecond, 25 * time.Millisecond, 60 * time.Millisecond}
	refusedFast := 0
	for _, settle := range tries {
		err := d.restart(settle)
		if err == nil && d.baud == fastBaud {
			if err = d.speedUp(settle); err != nil {
				refusedFast++
			}
		}
		if err == nil || errors.Is(err, ErrPortLost) {
			d.inSync = err == nil
			return err
		}
	}
	if refusedFast > 1 {
		d.stepDown()
		return d.start()
	}
	return ErrNoAnswer
}

// restart sends both kinds of master reset. A port gives no sign of whether it
// can send a break, and bytes at 9600 baud to a bridge that missed it could be
// taken for any command.
func (d *Dev) restart(settle time.Duration) error {
	_ = d.port.Break(2 * time.Millisecond)
	if err := d.sendAlone(resetBaud, 0x00, settle); err != nil {
		return err
	}
	if err := d.sendAlone(powerOnBaud, resetCommand, settle); err != nil { // the timing byte
		return err
	}
	if err := d.port.ResetInputBuffer(); err != nil {
		return lost(err)
	}
	var p packet
	for _, parameter := range flexTiming {
		p.ask(parameter, 0xFF, parameter&^1, 0)
	}
	p.ask(readBaud, 0xFF, 0, 0)
	_, err := d.send(&p)
	return err
}

// speedUp changes the baud rate. The bridge answers that command at the new
// rate, so a stray byte may come before the answer that proves the change.
func (d *Dev) speedUp(settle time.Duration) error {
	if err := d.sendAlone(powerOnBaud, setFastBaud, settle); err != nil {
		return err
	}
	if err := errors.Join(d.setBaud(fastBaud), d.port.ResetInputBuffer()); err != nil {
		return lost(err)
	}
	if err := d.write(readBaud); err != nil {
		return err
	}
	for range 2 {
		var answer [1]byte
		if err := d.read(answer[:], 0); err != nil || answer[0] == fastBaudCode {
			return err
		}
	}
	return ErrNoAnswer
}

// sendAlone sends one byte and waits until it has surely left.
func (d *Dev) sendAlone(baud int, value byte, settle time.Duration) error {
	if err := d.setBaud(baud); err != nil {
		return lost(err)
	}
	if err := d.write(value); err != nil {
		return err
	}
	if err := d.port.Drain(); err != nil && !interrupted(err) {
		return lost(err)
	}
	d.clock.Sleep(characterTime(baud) + settle)
	return nil
}

func (d *Dev) setBaud(baud int) error { return d.port.SetMode(&serial.Mode{BaudRate: baud}) }

func interrupted(err error) bool { return errors.Is(err, syscall.EINTR) }
