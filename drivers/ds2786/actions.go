package ds2786

import (
	"errors"
	"fmt"
	"time"

	"github.com/packscope/packscope/drivers"
)

var actions = []drivers.Action{
	drivers.Assign("clear-porf", "clear the restart flag", powerOnReset, 0),
	estimate("socv", "estimate afresh from the voltage at power-up", storedOCVCommand),
	estimate("pocv", "estimate afresh from the present voltage", presentOCVCommand),
	{
		Name: "recall", Help: "reload shadow RAM from EEPROM", Caution: "This drops every edit that has not been burnt.",
		Run: func(op drivers.Operator, _ int) (string, error) { return "", op.Recall(0) },
	},
	{
		Name: "reset", Help: "restart the gauge", Run: reset,
		Caution: "This drops every edit that has not been burnt, the coulomb count and the learned capacity.",
	},
	drivers.Calibration{Measured: current, Offset: offset, Sign: +1, Visible: true, Period: 910 * time.Millisecond, Conversions: 4}.Action(),
}

func estimate(name, help string, command *drivers.Field) drivers.Action {
	return drivers.Action{
		Name: name, Help: help, Caution: "This replaces the coulomb count with an estimate that is approximate until the next rest.",
		Run: func(op drivers.Operator, _ int) (string, error) {
			if err := op.Device().(*dev).run(command); err != nil {
				return "", err
			}
			im, err := op.Read(relativeCapacity.Span())
			if err != nil {
				return "", err
			}
			return fmt.Sprintf("After %s the gauge says %s.", command.Name, relativeCapacity.Text(relativeCapacity.Counts(im), op.Settings())), nil
		},
	}
}

// reset clears PORF first, so that the flag proves the restart.
func reset(op drivers.Operator, _ int) (string, error) {
	if err := op.Set(drivers.Assignment{Field: powerOnReset}); err != nil {
		return "", err
	}
	// A gauge in reset may not acknowledge the command; the next transfer frees it.
	d := op.Device().(*dev)
	d.expectMove()
	if err := d.command(resetCommand); err != nil && !errors.Is(err, drivers.ErrAbsent) {
		return "", err
	}
	d.clock.Sleep(100 * time.Millisecond)
	im, err := op.Read(powerOnReset.Span())
	if err == nil && !powerOnReset.IsSet(im) {
		err = errors.New("the reset was sent, but PORF still reads 0")
	}
	return "The gauge has restarted.", err
}
