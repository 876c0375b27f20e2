package ds2786

import (
	"errors"
	"fmt"
	"time"

	"github.com/packscope/packscope/drivers"
)

// COPY must be set for a time within these. Too short may not program the
// EEPROM, and too long wears it.
const (
	shortestCopy = 3100 * time.Microsecond
	longestCopy  = 14 * time.Millisecond
	idealCopy    = 7 * time.Millisecond
	copyMargin   = 500 * time.Microsecond
)

var _ drivers.Burner = (*dev)(nil)

// Rehearse times the two writes of a burn with a value that does nothing, and
// finds the pause that puts them the ideal time apart.
func (d *dev) Rehearse() error {
	const rounds = 8
	d.copyPause = 0
	for round := range rounds + 1 {
		took, err := d.pulse(0)
		switch {
		case err != nil:
			return err
		case round == 0:
			d.copyPause = max(idealCopy-took, 0)
		case took < shortestCopy+copyMargin || took > longestCopy-copyMargin:
			return fmt.Errorf("COPY must be cleared after 3.1 to 14 ms, and in a rehearsal this bus took %v. Use --i2c, or a DS2480B at 19200 baud with low latency, on a quiet machine",
				took.Round(100*time.Microsecond))
		}
	}
	return nil
}

// pulse writes a value to the command register, and then 0. It returns the time
// from the end of one write to the end of the other.
func (d *dev) pulse(value byte) (time.Duration, error) {
	again := d.bus.Tx
	if bus, quick := d.bus.(interface {
		TxAgain(address uint16, w, r []byte) error
	}); quick {
		again = bus.TxAgain
	}
	lower := []byte{byte(copyCommand.Addr), 0}
	if err := d.Write(copyCommand.Addr, []byte{value}); err != nil {
		return 0, err
	}
	set := d.clock.Now()
	d.clock.Sleep(d.copyPause)
	err := again(d.address, lower, nil)
	return d.clock.Now().Sub(set), drivers.Absence(err)
}

// Burn programs the EEPROM, and leaves COPY clear whatever happens.
func (d *dev) Burn() (time.Duration, error) {
	took, err := d.pulse(copyCommand.MaskAt(copyCommand.Addr))
	im := drivers.Image{0xFE: 0xFF}
	var clearing error
	for try := 0; try < 20 && (copyCommand.IsSet(&im) || clearing != nil); try++ {
		if clearing = d.Write(copyCommand.Addr, []byte{0}); clearing == nil {
			clearing = d.Read(copyCommand.Addr, im.Bytes(copyCommand.Span()))
		}
	}
	if clearing != nil || copyCommand.IsSet(&im) {
		return took, errors.Join(errors.New("COPY may still be set: take VPROG off now"), clearing)
	}
	d.clock.Sleep(20 * time.Millisecond)
	return took, err
}
