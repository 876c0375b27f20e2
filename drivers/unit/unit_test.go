package unit

import (
	"math"
	"strings"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for _, c := range []struct {
		unit Unit
		text string
		want float64
	}{
		{Volt, "3.84V", 3.84}, {Volt, "3840 mV", 3.84}, {Volt, "3,84", 3.84}, {Volt, "3,840", 3.84}, {Volt, " 3840MV ", 3.84},
		{Ohm, "20m", 0.02}, {Ohm, "20 mΩ", 0.02}, {Ohm, "20m\u2126", 0.02}, {Ohm, "20mohm", 0.02}, {Ohm, "0,02", 0.02}, {Ohm, "68k", 68000},
		{Ampere, "−1.25 mA", -0.00125}, {Ampere, "62.5µA", 62.5e-6}, {AmpHour, "1200mAh", 1.2}, {AmpHour, "1.2e3 mah", 1.2},
		{Celsius, "-5 °C", -5}, {Celsius, "45c", 45}, {Percent, "52,5 %", 52.5}, {None, "2", 2},
		{Second, "90", 90}, {Second, "1h30m", 5400}, {Second, "3 h 59 min", 14340}, {Second, "250ms", 0.25}, {Second, "2d", 172800},
	} {
		if got, err := c.unit.Parse(c.text); err != nil || got != c.want {
			t.Errorf("%q = %v, %v; want %v", c.text, got, err, c.want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for _, c := range []struct {
		unit        Unit
		text, cause string
	}{
		{Volt, "", "3.84V"}, {Volt, "3.84A", "3.84V"}, {Volt, "1.2.3", "3.84V"}, {Volt, "NaN", "3.84V"}, {Volt, "1e999", "3.84V"},
		{Celsius, "5mC", "45C"}, {Second, "1 2", "90s"}, {AmpHour, "1,200 mAh", "1.2 or 1200"},
	} {
		if got, err := c.unit.Parse(c.text); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q = %v, %v", c.text, got, err)
		}
	}
}

func TestString(t *testing.T) {
	for want, v := range map[string]Value{
		"-0.625 mA": Ampere.Of(-0.000625), "3.904 V": Volt.Of(800 * 4.88e-3), "25 mΩ": Ohm.Of(0.025), "68 kΩ": Ohm.Of(68000),
		"1200 mAh": AmpHour.Of(1.2), "-0.125 °C": Celsius.Of(-0.125), "0 A": Ampere.Of(math.Copysign(0, -1)), "3": None.Of(3),
	} {
		if got := v.String(); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
	for want, d := range map[string]time.Duration{
		"0.875 s": 875 * time.Millisecond, "56.2 s": 56240 * time.Millisecond, "1 min": 59990 * time.Millisecond,
		"1 h 42 min": 102 * time.Minute, "42 d 16 h": 1024 * time.Hour,
	} {
		if got := Duration(d); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
