package ds27xx

import (
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

const capacity drivers.SettingName = "capacity"

const fromEEPROM = -1

// CapacitySetting turns the accumulator into a state of charge.
var CapacitySetting = drivers.Setting{
	Name: capacity, Label: "capacity", Help: "the cell's capacity, such as 1200mAh; or eeprom, for the pack's tables",
	Unit: unit.AmpHour, Min: 0.001, Max: 500, Words: map[string]float64{"eeprom": fromEEPROM}, Optional: true,
}

// TablePoll reads the pack's tables, if the user has asked for them.
var TablePoll = drivers.Poll{
	Span: drivers.Span{First: 0x20, Last: 0x3F}, Every: 10 * time.Second,
	If: func(s drivers.Settings) bool { return s.Amount(capacity) == fromEEPROM },
}

// AddRemaining adds the charge that is left, given a capacity or the pack's
// tables. It returns the load with this reading in it.
func AddRemaining(r *drivers.Reading, at time.Time, im *drivers.Image, s drivers.Settings, load drivers.Load) drivers.Load {
	count, empty, full := r.Measures[drivers.Charge], 0.0, s.Amount(capacity)
	if !s.IsGiven(capacity) || count.OverRange {
		return load
	}
	if full == fromEEPROM {
		if r.Held.Has(drivers.Temperature) {
			return load
		}
		if empty, full = tables(im, r.Measures[drivers.Temperature].Amount); full <= empty || im[0x20] == 0xFF {
			r.Note = "the EEPROM holds no capacity tables; give --capacity in mAh instead"
			return load
		}
	}
	left := min(max(count.Amount-empty, 0), full-empty)
	r.Measures[drivers.StateOfCharge] = drivers.Measure{Amount: unit.Round(100*left/(full-empty), 4), Known: true}
	r.AddDetail("remaining", "left", unit.AmpHour.Of(left))
	if r.Held.Has(drivers.Current) {
		return drivers.Load{}
	}
	load = load.With(at, r.Measures[drivers.Current].Amount)
	r.AddTimeLeft(load, left, full-empty)
	return load
}

// tables reads Maxim's layout, in mAh at every 10 °C from 0 to 40: the full
// point at 0 °C and its steps upward, the empty point at 40 °C and its steps downward.
func tables(im *drivers.Image, celsius float64) (emptyAh, fullAh float64) {
	full, empty := float64(im[0x20])*256+float64(im[0x21]), float64(im[0x3F])
	for step := range 4 {
		share := min(max(celsius/10-float64(step), 0), 1)
		full += share * float64(im[0x22+step])
		empty += (1 - share) * float64(im[0x3B+step])
	}
	return empty / 1000, full / 1000
}
