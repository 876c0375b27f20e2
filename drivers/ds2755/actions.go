package ds2755

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
	"github.com/packscope/packscope/drivers/unit"
)

var actions = slices.Concat([]drivers.Action{
	{Name: "snapshot", Help: "take voltage and current at one instant", Run: snapshot},
	drivers.Assign("clear-por", "clear the power-on flag", powerOnReset, 0),
	alarm("alarm-temp-high", "alarm above a temperature", temperatureHigh, temperatureLow, temperatureHigh),
	alarm("alarm-temp-low", "alarm below a temperature", temperatureLow, temperatureLow, temperatureHigh),
	alarm("alarm-charge-high", "alarm above a charge count", chargeHigh, chargeLow, chargeHigh),
	alarm("alarm-charge-low", "alarm below a charge count", chargeLow, chargeLow, chargeHigh),
}, ds27xx.PIOActions, []drivers.Action{
	ds27xx.SetAccumulator(accumulator),
	drivers.Calibration{Measured: averageCurrent, Offset: bias, Sign: +1, Period: 2900 * time.Millisecond, Conversions: 1}.Action(),
})

// snapshot leaves the chip measuring again, whatever goes wrong on the way.
func snapshot(op drivers.Operator, _ int) (result string, err error) {
	const sync, trigger = 0xD2, 0xFF // the trigger is a short low pulse: a written 1
	defer func() {
		if resume := op.Set(drivers.Assignment{Field: snapshotHeld}); resume != nil {
			err = errors.Join(err, fmt.Errorf("the chip may still hold its snapshot; set SNAP=0: %w", resume))
		}
	}()
	if err := ds27xx.Of(op).Command(sync, trigger); err != nil {
		return "", err
	}
	im, err := op.Read(drivers.Span{First: snapshotHeld.Addr, Last: current.Span().Last})
	if err != nil {
		return "", err
	}
	if !snapshotHeld.IsSet(im) {
		return "", errors.New("the chip did not take the snapshot: SNAP reads 0")
	}
	s := op.Settings()
	power := unit.Watt.Of(ds27xx.Voltage.Amount(im, s) * current.Amount(im, s)).Digits(3)
	if current.OverRange(current.Counts(im)) {
		power = "over range"
	}
	return fmt.Sprintf("Snapshot: %s × %s = %s. The chip is measuring again.",
		ds27xx.Voltage.Text(ds27xx.Voltage.Counts(im), s), current.Text(current.Counts(im), s), power), nil
}

func alarm(name, help string, threshold, low, high *drivers.Field) drivers.Action {
	return drivers.Action{Name: name, Help: help, Takes: threshold, Run: func(op drivers.Operator, counts int) (string, error) {
		if err := op.Set(drivers.Assignment{Field: threshold, Counts: counts}); err != nil {
			return "", err
		}
		r, err := op.Reading()
		inForce := false
		for _, f := range r.Flags {
			if ours := f.Name == low.Name || f.Name == high.Name; ours && f.Raised {
				return "It is crossed now: " + f.Meaning + ".", nil
			} else if ours {
				inForce = true
			}
		}
		if !inForce {
			return fmt.Sprintf("The alarm is shown once %s is above %s.", high.Name, low.Name), err
		}
		return "It is not crossed now.", err
	}}
}
