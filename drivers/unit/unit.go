// Package unit writes and reads amounts with their units, as engineers do:
// 3.84V, 3840 mV, 3,84, 20m, 68k.
package unit

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Unit says what an amount counts. Amounts are always in the plain unit:
// volts, never millivolts.
type Unit uint8

// The units.
const (
	None Unit = iota
	Volt
	Ampere
	AmpHour
	Watt
	WattHour
	Ohm
	Celsius
	CelsiusPerMinute
	Percent
	Second
)

var symbols = [...]string{"", "V", "A", "Ah", "W", "Wh", "Ω", "°C", "°C/min", "%", "s"}

// Symbol is the unit as it is printed.
func (u Unit) Symbol() string { return symbols[u] }

// BySymbol is the unit that is printed so, or None.
func BySymbol(symbol string) Unit { return Unit(max(slices.Index(symbols[:], symbol), 0)) }

// KeySuffix is the unit as it ends a JSON key: the "_v" of "voltage_v".
func (u Unit) KeySuffix() string {
	return [...]string{"", "_v", "_a", "_ah", "_w", "_wh", "_ohm", "_c", "_c_per_min", "_percent", "_s"}[u]
}

func (u Unit) takesPrefix() bool { return u >= Volt && u <= Ohm }

// Value is an amount with its unit.
type Value struct {
	Amount float64
	Unit   Unit
}

// Of returns an amount of the unit.
func (u Unit) Of(amount float64) Value { return Value{amount, u} }

// String writes the value to six digits at most, with the prefix that suits it.
func (v Value) String() string { return v.Digits(6) }

// Digits writes the value to a number of significant digits.
func (v Value) Digits(digits int) string {
	if v.Unit == Second {
		return Duration(time.Duration(v.Amount * float64(time.Second)))
	}
	amount, prefix := Round(v.Amount, digits), ""
	switch size := math.Abs(amount); {
	case !v.Unit.takesPrefix():
	case size >= 1000 && v.Unit == Ohm:
		amount, prefix = amount/1000, "k"
	case size < 1 && size > 0, v.Unit == AmpHour && size < 100: // cells are rated in mAh
		amount, prefix = amount*1000, "m"
	}
	return strings.TrimSpace(strconv.FormatFloat(Round(amount, digits), 'f', -1, 64) + " " + prefix + v.Unit.Symbol())
}

// Round keeps a number of significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded + 0 // no negative zero
}

// Tidy removes the binary noise that scaling leaves, before a number is exported.
func Tidy(x float64) float64 { return Round(x, 10) }

// Duration writes a length of time in its two largest units.
func Duration(d time.Duration) string {
	const day = 24 * time.Hour
	two := func(large, small time.Duration, largeName, smallName string) string {
		d = d.Round(small)
		if d%large == 0 {
			return fmt.Sprintf("%d %s", d/large, largeName)
		}
		return fmt.Sprintf("%d %s %d %s", d/large, largeName, d%large/small, smallName)
	}
	switch {
	case d < 0:
		return "-" + Duration(-d)
	case d < time.Minute-time.Second/20:
		return strconv.FormatFloat(Round(d.Round(time.Millisecond).Seconds(), 3), 'f', -1, 64) + " s"
	case d < time.Hour-time.Second/2:
		return two(time.Minute, time.Second, "min", "s")
	case d < 2*day:
		return two(time.Hour, time.Minute, "h", "min")
	}
	return two(day, time.Hour, "d", "h")
}
