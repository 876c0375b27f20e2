// Package themes holds packscope's colour roles and glyph sets, as data.
// Screens name a role, never a colour, and no meaning rests on colour alone.
package themes

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// Role is what a piece of the screen is for.
type Role uint8

// The roles.
const (
	Text Role = iota
	Strong
	Dim
	Border
	Key
	Selected
	Badge
	Good
	Warning
	Fault
	Alarm
	Voltage
	Current
	Temperature
	Charge
	Edited
	Changed

	// RoleCount sizes arrays that are indexed by a Role.
	RoleCount
)

// hue is a colour as its number among 256, and among 16 for terminals that
// have no more. The zero value is the terminal's own text colour.
type hue struct{ of256, of16 int }

// Theme gives each kind of colour its hue.
type Theme struct {
	Name                                  string
	dim, border, accent                   hue
	good, warning, fault                  hue
	voltage, current, temperature, charge hue
}

// All lists the themes. The first is the default: its hues are mid-tones that
// can be read on black and on white, so it need not ask the terminal which it has.
func All() []Theme {
	return []Theme{
		{"auto", hue{243, 0}, hue{243, 0}, hue{32, 6}, hue{28, 2}, hue{130, 3}, hue{160, 1}, hue{32, 6}, hue{28, 2}, hue{166, 3}, hue{133, 5}},
		{"dark", hue{246, 7}, hue{240, 8}, hue{117, 14}, hue{114, 10}, hue{221, 11}, hue{203, 9}, hue{75, 14}, hue{114, 10}, hue{215, 11}, hue{183, 13}},
		{"light", hue{241, 8}, hue{247, 8}, hue{25, 4}, hue{22, 2}, hue{94, 5}, hue{124, 1}, hue{25, 4}, hue{22, 2}, hue{130, 1}, hue{90, 5}},
		// Blue against orange, which colour-blind eyes tell apart, and no grey.
		{"contrast", hue{}, hue{}, hue{33, 6}, hue{33, 6}, hue{166, 3}, hue{166, 3}, hue{33, 6}, hue{}, hue{166, 3}, hue{33, 6}},
		{Name: Monochrome},
	}
}

// Monochrome is the name of the theme that has no colour.
const Monochrome = "mono"

// Names lists the themes' names.
func Names() []string {
	var names []string
	for _, t := range All() {
		names = append(names, t.Name)
	}
	return names
}

// Find looks a theme up by name.
func Find(name string) (Theme, error) {
	for _, t := range All() {
		if strings.EqualFold(t.Name, name) {
			return t, nil
		}
	}
	return Theme{}, fmt.Errorf("there is no theme %q; choose one of %s", name, strings.Join(Names(), ", "))
}

// Next is the theme after this one, round and round.
func (t Theme) Next() Theme {
	all := All()
	for i := range all {
		if all[i].Name == t.Name {
			return all[(i+1)%len(all)]
		}
	}
	return all[0]
}

// Pen is how a role is drawn.
type Pen struct {
	// Start is the escape sequence that sets the pen, from a reset state.
	Start string
	// ShowsOnBlank is set if even a space looks different.
	ShowsOnBlank bool
}

// Pens returns the pen of each role on a terminal.
func (t Theme) Pens(depth Depth) (pens [RoleCount]Pen) {
	renderer := lipgloss.NewRenderer(io.Discard)
	renderer.SetColorProfile(termenv.ANSI)
	if depth == Colours256 {
		renderer.SetColorProfile(termenv.ANSI256)
	}
	in := func(h hue) lipgloss.Style {
		style := renderer.NewStyle()
		if depth == NoColour || h.of256 == 0 || depth == Colours16 && h.of16 == 0 {
			return style
		}
		return style.Foreground(lipgloss.CompleteColor{ANSI256: strconv.Itoa(h.of256), ANSI: strconv.Itoa(h.of16)})
	}
	styles := [RoleCount]lipgloss.Style{
		Text: in(hue{}), Strong: in(hue{}).Bold(true), Dim: in(t.dim).Faint(t.Name == Monochrome || depth != Colours256 && t.dim.of16 == 0 || depth == NoColour), Border: in(t.border),
		Key: in(t.accent).Bold(true), Selected: in(t.accent).Reverse(true), Badge: in(t.warning).Reverse(true),
		Good: in(t.good), Warning: in(t.warning), Fault: in(t.fault).Bold(true), Alarm: in(t.fault).Bold(true).Reverse(true),
		Voltage: in(t.voltage), Current: in(t.current), Temperature: in(t.temperature), Charge: in(t.charge),
		Edited: in(t.warning).Bold(true).Underline(true), Changed: in(t.good).Bold(true),
	}
	for role, style := range styles {
		start, _, _ := strings.Cut(style.Render("x"), "x")
		pens[role] = Pen{start, style.GetReverse() || style.GetUnderline()}
	}
	return pens
}
