package drivers

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/packscope/packscope/drivers/unit"
)

// SettingName is a setting's name, as a flag and as a key of the bench file.
type SettingName string

// The settings that several chips have.
const (
	Rsense  SettingName = "rsense"
	Divider SettingName = "divider"
	Part    SettingName = "part"
)

// Setting is something about a pack that cannot be read from its chip.
type Setting struct {
	Name  SettingName
	Label string
	Help  string

	// A setting is an amount from Min to Max or, with Choices, an index.
	Unit     unit.Unit
	Min, Max float64
	Whole    bool
	Choices  []string
	// Words stand for amounts that mean something else.
	Words map[string]float64

	Default float64
	// Optional marks a setting that is not worth a mention until it is given.
	// NeededBy names one that, once given, makes this one matter.
	Optional bool
	NeededBy SettingName
}

// SenseResistorSetting declares the sense resistor, with its usual value.
func SenseResistorSetting(ohms float64) Setting {
	return Setting{
		Name: Rsense, Label: "Rsense", Help: "the sense resistor, such as 20m",
		Unit: unit.Ohm, Min: 0.0001, Max: 4, Default: ohms,
	}
}

// DividerSetting declares a divider before the voltage input.
func DividerSetting() Setting {
	return Setting{
		Name: Divider, Label: "divider", Help: "pack voltage over the voltage at the chip, such as 2",
		Min: 1, Max: 100, Default: 1, Optional: true,
	}
}

// The choices of the Part setting.
const (
	PartA = iota
	PartB
)

// PartSetting declares the letter of the part number.
func PartSetting() Setting {
	return Setting{
		Name: Part, Label: "part", Choices: []string{"A", "B"}, Default: PartB,
		Help: "A or B: sets a DS2761's overvoltage, a DS2770's charge voltage",
	}
}

// Parse reads a value for the setting.
func (s Setting) Parse(text string) (float64, error) {
	if s.Choices != nil {
		i := slices.IndexFunc(s.Choices, func(c string) bool { return strings.EqualFold(c, strings.TrimSpace(text)) })
		if i < 0 {
			return 0, fmt.Errorf("%q is not one of %s", text, strings.Join(s.Choices, ", "))
		}
		return float64(i), nil
	}
	if amount, isWord := s.Words[strings.ToLower(strings.TrimSpace(text))]; isWord {
		return amount, nil
	}
	amount, err := s.Unit.Parse(text)
	switch {
	case err != nil:
		return 0, err
	case s.Whole && amount != math.Trunc(amount):
		return 0, fmt.Errorf("%s is not a whole number", text)
	case amount >= s.Min && amount <= s.Max:
		return amount, nil
	}
	err = fmt.Errorf("%s is outside %s to %s", s.Text(amount), s.Text(s.Min), s.Text(s.Max))
	for _, prefix := range []string{"m", "k"} {
		if meant, e := s.Unit.Parse(text + prefix); e == nil && meant >= s.Min && meant <= s.Max {
			return 0, fmt.Errorf("%w; for %s write %s%s", err, s.Text(meant), text, prefix)
		}
	}
	return 0, err
}

// Text writes a value of the setting.
func (s Setting) Text(amount float64) string {
	if s.Choices != nil {
		return s.Choices[int(amount)]
	}
	for word, meant := range s.Words {
		if amount == meant {
			return word
		}
	}
	return s.Unit.Of(amount).String()
}

// Literal writes a value so that Parse reads it back exactly.
func (s Setting) Literal(amount float64) string {
	if s.Choices != nil || amount < s.Min {
		return s.Text(amount)
	}
	return strconv.FormatFloat(amount, 'f', -1, 64)
}

// Given holds the settings that the user has stated.
type Given map[SettingName]float64

// Settings are one device's settings: those given, and its chip's defaults.
type Settings struct {
	declared []Setting
	given    Given
}

// With returns the chip's settings, of which some may be given.
func (c *Chip) With(given Given) Settings { return Settings{c.Settings, given} }

// Amount returns a setting's value, given or assumed.
func (s Settings) Amount(name SettingName) float64 {
	if amount, given := s.given[name]; given {
		return amount
	}
	for _, d := range s.declared {
		if d.Name == name {
			return d.Default
		}
	}
	return 0
}

// Choice returns the index of a choice.
func (s Settings) Choice(name SettingName) int { return int(s.Amount(name)) }

// IsGiven reports whether the user has stated a setting.
func (s Settings) IsGiven(name SettingName) bool {
	_, given := s.given[name]
	return given
}

func (s Settings) matters(d Setting) bool { return !d.Optional || s.IsGiven(d.NeededBy) }

// Missing names the amounts that have no default and have not been given.
func (s Settings) Missing() (names []string) {
	for _, d := range s.declared {
		if d.Choices == nil && d.Default == 0 && !s.IsGiven(d.Name) {
			names = append(names, string(d.Name))
		}
	}
	return names
}

// Assumed names the settings that matter and stand at their defaults.
func (s Settings) Assumed() []SettingName {
	var names []SettingName
	for _, d := range s.declared {
		if s.matters(d) && !s.IsGiven(d.Name) {
			names = append(names, d.Name)
		}
	}
	return names
}

// Describe writes each setting that matters, such as "Rsense 25 mΩ (assumed)".
func (s Settings) Describe() []string {
	var lines []string
	for _, d := range s.declared {
		text := d.Label + " " + d.Text(s.Amount(d.Name))
		if s.IsGiven(d.Name) {
			lines = append(lines, text)
		} else if s.matters(d) {
			lines = append(lines, text+" (assumed)")
		}
	}
	return lines
}

// Takes reports whether the chip has a setting.
func (c *Chip) Takes(name SettingName) bool {
	return slices.ContainsFunc(c.Settings, func(s Setting) bool { return s.Name == name })
}
