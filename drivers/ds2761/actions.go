package ds2761

import (
	"errors"
	"slices"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
)

var actions = slices.Concat([]drivers.Action{
	{Name: "clear-faults", Help: "clear the OV, UV, COC and DOC flags", Run: clearFaults},
	fet("charge-on", "let the charge FET turn on", chargeEnable, chargePin, 1),
	fet("charge-off", "turn the charge FET off", chargeEnable, chargePin, 0),
	fet("discharge-on", "let the discharge FET turn on", dischargeEnable, dischargePin, 1),
	fet("discharge-off", "turn the discharge FET off", dischargeEnable, dischargePin, 0),
}, ds27xx.PIOActions, []drivers.Action{
	drivers.Assign("rearm-ps", "re-arm the power switch latch", powerSwitch, 1),
	ds27xx.SetAccumulator(ds27xx.Accumulator),
	drivers.Calibration{Measured: current, Offset: offset, Sign: -1, Visible: true, Period: 100 * time.Millisecond, Conversions: 25}.Action(),
	{
		Name: "swap", Help: "switch this pack on, and the others off", Run: swap, Hazardous: true,
		Caution: "Every other DS2761 on this bus that has SWEN set will go to sleep with both FETs off, and stop powering its load.",
	},
})

// clearFaults clears only the flags that it has seen, and says which they were.
func clearFaults(op drivers.Operator, _ int) (string, error) {
	im, err := op.Read(overvoltage.Span())
	if err != nil {
		return "", err
	}
	var raised []drivers.Assignment
	for _, f := range []*drivers.Field{overvoltage, undervoltage, chargeOvercurrent, dischargeOvercurrent} {
		if f.IsSet(im) {
			raised = append(raised, drivers.Assignment{Field: f})
		}
	}
	if raised == nil {
		return "No fault flag was set.", nil
	}
	return "", op.Set(raised...)
}

func fet(name, help string, enable, pin *drivers.Field, counts int) drivers.Action {
	return drivers.Action{Name: name, Help: help, Run: func(op drivers.Operator, _ int) (string, error) {
		if err := op.Set(drivers.Assignment{Field: enable, Counts: counts}); err != nil {
			return "", err
		}
		im, err := op.Read(pin.Span())
		switch {
		case err != nil:
			return "", err
		case counts == 1 && pin.IsSet(im):
			return "The FET stays off: the protector has tripped, or the chip is asleep.", nil
		}
		return "The pin reads: " + pin.Meaning(pin.Counts(im)) + ".", nil
	}}
}

func swap(op drivers.Operator, _ int) (string, error) {
	const opcode, timingPulse = 0xAA, 0xFF
	both := drivers.Span{First: swapEnable.Addr, Last: swapMaster.Addr}
	im, err := op.Read(both)
	if err != nil {
		return "", err
	}
	if !swapEnable.IsSet(im) {
		return "", errors.New("SWEN is 0, so this pack would ignore SWAP while the others switched off. Nothing was sent")
	}
	if err := ds27xx.Of(op).ROMCommand(opcode, timingPulse); err != nil {
		return "", err
	}
	if im, err = op.Read(both); err == nil && !swapMaster.IsSet(im) {
		err = errors.New("SWAP was sent, but MSTR still reads 0")
	}
	return "MSTR reads 1: this pack is the one that is on.", err
}
