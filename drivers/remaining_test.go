package drivers_test

import (
	"math"
	"strings"
	"testing"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2761"
)

func TestRemainingCharge(t *testing.T) {
	// 600 mAh in the accumulator, -0.5 A and 25 °C. By the tables, full is
	// 1000+40+30+10 mAh there, and empty 20+6+4 mAh.
	pack := drivers.Image{0x00: 0x03, 0x0C: 0x64, 0x0E: 0xE7, 0x10: 0x09, 0x11: 0x60, 0x18: 0x19}
	withTables := pack
	copy(withTables[0x20:], []byte{0x03, 0xE8, 40, 30, 20, 10})
	copy(withTables[0x3B:], []byte{30, 16, 8, 6, 20})
	overdrawn := pack
	overdrawn[0x10] = 0xF0
	for name, c := range map[string]struct {
		memory           drivers.Image
		capacity         string
		percent, minutes float64
	}{
		"a capacity": {pack, "1200mAh", 50, 72}, "tables": {withTables, "eeprom", 100 * 570.0 / 1050, 68},
		"below empty": {overdrawn, "1.2", 0, 0}, "neither": {withTables, "", -1, -1}, "blank tables": {pack, "EEPROM", -1, -1},
	} {
		given := drivers.Given{}
		if setting := ds2761.Chip.Settings[3]; c.capacity != "" {
			given[setting.Name], _ = setting.Parse(c.capacity)
		}
		s, err := drivers.NewMeter(&scripted{chip: ds2761.Chip, memory: c.memory}, given, drivers.Opts{}).ReadAll()
		percent, minutes := -1.0, -1.0
		if m := s.Measures[drivers.StateOfCharge]; m.Known {
			percent, minutes = m.Amount, s.Details[1].Value.Amount/60
		}
		if err != nil || math.Abs(percent-c.percent) > 0.01 || minutes != c.minutes || strings.Contains(s.Note, "no capacity tables") != (name == "blank tables") {
			t.Errorf("%s: %v %%, %v min, %q, %v", name, percent, minutes, s.Note, err)
		}
	}
}
