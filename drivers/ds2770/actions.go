package ds2770

import (
	"errors"
	"fmt"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
)

const (
	refreshOpcode = 0x63
	startOpcode   = 0xB5
	stopOpcode    = 0xBE
)

var actions = []drivers.Action{
	{Name: "start-charge", Help: "start a fast charge", Run: startCharge},
	{Name: "stop-charge", Help: "stop the fast charge", Run: stopCharge},
	{Name: "clear-done", Help: "clear the latched done state", Run: clearDone},
	{Name: "refresh", Help: "load the status bits from EEPROM", Run: refresh},
	drivers.Setter("set-charge-timer", "set the time left for this charge, such as 2h", chargeTimer),
	drivers.Setter("set-elapsed", "set the elapsed-time clock, such as 0", elapsed),
	ds27xx.SetAccumulator(ds27xx.Accumulator),
	drivers.Calibration{Measured: current, Offset: offset, Sign: -1, Visible: true, Period: 3650 * time.Millisecond, Conversions: 1}.Action(),
}

func status(op drivers.Operator) (*drivers.Image, error) { return op.Read(chargeStatus.Span()) }

// command sends an opcode, gives the chip time to act, and reads it.
func command(op drivers.Operator, opcode byte) (drivers.Reading, error) {
	if err := ds27xx.Of(op).Command(opcode); err != nil {
		return drivers.Reading{}, err
	}
	op.Wait(3 * conversion)
	return op.Reading()
}

// startCharge clears a latched done first, or it would hide the new charge.
func startCharge(op drivers.Operator, _ int) (string, error) {
	if _, err := clearDone(op, 0); err != nil {
		return "", err
	}
	im, err := status(op)
	if err != nil {
		return "", err
	}
	r, err := command(op, startOpcode)
	result := fmt.Sprintf("Start was sent in %s mode; the state is %s.", chemistry.Meaning(chemistry.Counts(im)), r.State)
	if r.State == NoSource || r.State == Waiting || r.State == Trickle {
		result += " Fast charge begins by itself once there is a source, the cell is above 3 V, and it is between 0 and 40 °C."
	}
	return result, err
}

func stopCharge(op drivers.Operator, _ int) (string, error) {
	r, err := command(op, stopOpcode)
	switch r.State {
	case Bulk, Pulse, NiMHFast:
		return "", errors.New("stop was sent, but the chip is still charging. Take the source away")
	case Trickle:
		return "Stop was sent. The trickle goes on: below 3 V only removing the source ends it.", nil
	default:
		return fmt.Sprintf("Stop was sent; the state is %s.", r.State), err
	}
}

func clearDone(op drivers.Operator, _ int) (string, error) {
	im, err := status(op)
	if err != nil || chargeStatus.Counts(im) != statusDone {
		return "The state was not done.", err
	}
	if err := ds27xx.Of(op).Write(chargeStatus.Addr, []byte{0}); err != nil {
		return "", err
	}
	if im, err = status(op); err == nil && chargeStatus.Counts(im) == statusDone {
		err = errors.New("the state still reads done")
	}
	return "Done is cleared.", err
}

func refresh(op drivers.Operator, _ int) (string, error) {
	if err := ds27xx.Of(op).Command(refreshOpcode); err != nil {
		return "", err
	}
	im, err := status(op)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("Refreshed: PMOD=%d RNAOP=%d CINI=%d CTYPE=%s.",
		sleepEnable.Counts(im), readROMOpcode.Counts(im), selfStart.Counts(im), chemistry.Explain(chemistry.Counts(im), op.Settings())), nil
}
