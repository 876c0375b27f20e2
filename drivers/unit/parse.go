package unit

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var (
	// \u2212 is the typographer's minus, which comes with text pasted from a datasheet.
	amountPattern = regexp.MustCompile(`^([-+\x{2212}]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?)[\s\x{A0}\x{202F}]*([^\d.,\s\x{A0}\x{202F}]*)[\s\x{A0}]*`)
	groupedDigits = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)

	spellings = map[Unit][]string{
		Ohm:              {"ω", "ohms", "ohm", "r"},
		Celsius:          {"°c", "degc", "c", "°"},
		CelsiusPerMinute: {"°c/min", "c/min"},
		None:             {""},
	}
	prefixes     = map[string]float64{"": 1, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "k": 1e3}
	timeSuffixes = map[string]float64{"ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "hr": 3600, "d": 86400}
	examples     = map[Unit]string{
		None: "2", Volt: "3.84V or 3840mV", Ampere: "0.5A or 500mA", AmpHour: "1.2Ah or 1200mAh", Watt: "2W", WattHour: "4Wh",
		Ohm: "20m, 0.02 or 68k", Celsius: "45C", CelsiusPerMinute: "0.5C/min", Percent: "52.5%", Second: "90s, 30min or 1h30m",
	}
)

// Parse reads an amount of the unit. The unit's symbol may be left out, either
// decimal mark serves, and letters may be of either case.
func (u Unit) Parse(text string) (float64, error) {
	wrong := fmt.Errorf("cannot read %q: write it like %s", text, examples[u])
	total, rest := 0.0, strings.TrimSpace(text)
	for first := true; first || rest != ""; first = false {
		parts := amountPattern.FindStringSubmatch(rest)
		if parts == nil || !first && (u != Second || parts[2] == "") {
			return 0, wrong
		}
		rest = rest[len(parts[0]):]
		factor, known := u.factor(strings.ToLower(parts[2]))
		number, err := strconv.ParseFloat(strings.NewReplacer(",", ".", "\u2212", "-").Replace(parts[1]), 64)
		if !known || err != nil {
			return 0, wrong
		}
		if factor < 1 && groupedDigits.MatchString(parts[1]) { // 1,200 mAh
			return 0, fmt.Errorf("%q could be %g or %g: write it without the comma", text, number, Tidy(number*1000))
		}
		total += number * factor
	}
	return Tidy(total), nil
}

func (u Unit) factor(suffix string) (factor float64, known bool) {
	if suffix == "" {
		return 1, true
	}
	if u == Second {
		factor, known = timeSuffixes[suffix]
		return factor, known
	}
	for _, symbol := range append([]string{strings.ToLower(u.Symbol())}, spellings[u]...) {
		if prefix, found := strings.CutSuffix(suffix, symbol); found {
			suffix = prefix
			break
		}
	}
	factor, known = prefixes[suffix]
	return factor, known && (suffix == "" || u.takesPrefix())
}
