package drivers

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/packscope/packscope/drivers/unit"
)

// ParseHex reads 0xE3 or E3h. Without either mark a text is not hexadecimal.
func ParseHex(text string) (value int, isHex bool) {
	text = strings.ToLower(strings.TrimSpace(text))
	digits, marked := strings.CutPrefix(text, "0x")
	if !marked {
		digits, marked = strings.CutSuffix(text, "h")
	}
	n, err := strconv.ParseUint(digits, 16, 30)
	return int(n), marked && err == nil
}

// Parse reads a value for the field, and returns the nearest counts. It takes
// real units, the meaning of a choice, on and off, or raw bits as 0xE3.
func (f *Field) Parse(text string, s Settings) (int, error) {
	text = strings.TrimSpace(text)
	lowest, highest := f.Range()
	for counts, meaning := range f.Meanings {
		if strings.EqualFold(text, meaning) {
			return counts, nil
		}
	}
	if counts, isWord := map[string]int{"off": 0, "on": 1}[strings.ToLower(text)]; isWord && f.Width == 1 && f.Access == ReadWrite {
		return counts, nil
	}
	// In a unit, a final h is hours or part of Ah.
	if raw, isHex := ParseHex(text); isHex && (f.Scale.Unit == unit.None || strings.HasPrefix(strings.ToLower(text), "0x")) {
		if raw >= 1<<f.Width {
			return 0, fmt.Errorf("%s has %d bits, so %s is too large", f.Name, f.Width, text)
		}
		return raw - (raw>>(f.Width-1))*(-2*lowest), nil
	}
	amount, err := f.Scale.Unit.Parse(text)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", f.Name, err)
	}
	counts := f.Nearest(amount, s)
	if counts < float64(lowest) || counts > float64(highest) || f.Scale.Inverse && counts < 1 || f.Scale.Step == 0 && counts != amount {
		return 0, fmt.Errorf("%s cannot be %v: its range is %s", f.Name, f.Scale.Unit.Of(amount), f.RangeText(s))
	}
	return int(counts), nil
}

// Nearest returns the whole counts nearest to an amount, whether or not they fit.
func (f *Field) Nearest(amount float64, s Settings) float64 {
	if f.Scale.Inverse {
		return math.Round(f.Scale.PerCount(s) / amount)
	}
	return math.Round(amount / f.Scale.PerCount(s))
}

// RangeText writes the least and the greatest value.
func (f *Field) RangeText(s Settings) string {
	lowest, highest := f.Range()
	if f.Scale.Inverse {
		lowest, highest = highest, 1
	}
	return f.Value(lowest, s).Digits(5) + " to " + f.Value(highest, s).Digits(5)
}

// Explain writes counts with their meaning, if they have one: "1 (NiMH)".
func (f *Field) Explain(counts int, s Settings) string {
	if meaning := f.Meaning(counts); meaning != "" {
		return fmt.Sprintf("%d (%s)", counts, meaning)
	}
	return f.Text(counts, s)
}
