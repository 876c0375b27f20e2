package edit

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/ocv"
)

// BurnTerms is what a user must know before a burn.
const BurnTerms = "The VPROG pin must be at 14 to 15 V now. The EEPROM is good for about 100 writes, so try a table in shadow RAM first."

var errNoTable = errors.New("only the DS2786B has an OCV table")

// ReadGauge reads all of a gauge's registers and parameters.
func (e *Editor) ReadGauge() (*drivers.Image, error) {
	if e.chip != ocv.Chip {
		return nil, errNoTable
	}
	return e.ReadSpans(e.chip.Spans()...)
}

// ApplyOCV writes a patch to a gauge's shadow RAM and, if its table has changed,
// has it estimate the charge afresh.
func (e *Editor) ApplyOCV(p *Patch) error {
	before, err := e.ReadGauge()
	if err != nil {
		return err
	}
	table := ocv.From(p.Over(before))
	if err := table.Check(); err != nil {
		return err
	}
	if err := e.Write(p); err != nil {
		return err
	}
	field := e.chip.Field
	if p.Touches(ocv.Capacity) && field("LEARNED_CAPACITY").IsSet(before) {
		e.Say("The gauge goes on using the capacity that it has learned, until it is reset.")
	}
	if table == ocv.From(before) && ocv.Capacity.Counts(p.Over(before)) == ocv.Capacity.Counts(before) {
		return nil
	}
	// SOCV starts from the voltage at power-up, which is right only if the cell is still there.
	const stillThere = 0.015
	moved := math.Abs(field("VOLTAGE").Amount(before, e.Settings()) - field("INITIAL_VOLTAGE").Amount(before, e.Settings()))
	action, why := "socv", "SOCV was used, from the voltage at power-up, as the datasheet prescribes."
	if moved > stillThere*e.Settings().Amount(drivers.Divider) {
		action, why = "pocv", fmt.Sprintf("POCV was used, from the present voltage, since the cell has moved %.0f mV from its voltage at power-up.", moved*1000)
	}
	e.about("The table is in shadow RAM, but the gauge may not have recalculated; run the action %s.", action)
	result, err := e.chip.Action(action).Run(e, 0)
	if err == nil {
		e.Say("%s %s That is approximate until the next rest.", why, result)
	}
	return err
}

// Burn stores a gauge's shadow RAM in its EEPROM. confirmation must be its ID.
func (e *Editor) Burn(confirmation string) error {
	burner, canBurn := e.writer.(drivers.Burner)
	switch {
	case !canBurn:
		return errNoTable
	case !Confirms(confirmation, e.job.Info):
		return fmt.Errorf("a burn needs the chip's ID, %s, and %q is not that", e.job.Info.ID, confirmation)
	}
	return e.store(0, programmer{
		rehearse: burner.Rehearse,
		program: func() error {
			took, err := burner.Burn()
			if err == nil {
				e.Say("COPY was set for about %v, of the 3.1 to 14 ms allowed.", took.Round(100*time.Microsecond))
			}
			return err
		},
		notTaken: errors.New("the burn did not take. The likely cause is VPROG, which must be at 14 to 15 V"),
	})
}

// SetTable stages a whole table.
func (p *Patch) SetTable(t ocv.Table) {
	for _, a := range t.Assignments() {
		p.SetField(a.Field, a.Counts)
	}
}
