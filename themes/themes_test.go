package themes

import (
	"math"
	"regexp"
	"testing"

	"github.com/charmbracelet/x/ansi"
)

// contrast is WCAG 2's ratio between one of the 256 colours and a grey of some luminance.
func contrast(colour int, background float64) float64 {
	r, g, b, _ := ansi.IndexedColor(colour).RGBA()
	linear := func(v uint32) float64 {
		if c := float64(v) / 0xFFFF; c > 0.04045 {
			return math.Pow((c+0.055)/1.055, 2.4)
		}
		return float64(v) / 0xFFFF / 12.92
	}
	l := 0.2126*linear(r) + 0.7152*linear(g) + 0.0722*linear(b)
	return (max(l, background) + 0.05) / (min(l, background) + 0.05)
}

func TestTextCanBeRead(t *testing.T) {
	const black, white = 0, 1
	for _, c := range []struct {
		theme      string
		background float64
		least      float64
	}{{"auto", black, 3.5}, {"auto", white, 3.5}, {"contrast", black, 3.5}, {"contrast", white, 3.5}, {"dark", black, 4.5}, {"light", white, 4.5}} {
		theme, _ := Find(c.theme)
		for _, h := range []hue{theme.dim, theme.accent, theme.good, theme.warning, theme.fault, theme.voltage, theme.current, theme.temperature, theme.charge} {
			if ratio := contrast(h.of256, c.background); h.of256 != 0 && ratio < c.least {
				t.Errorf("%+v: colour %d has a contrast of %.1f", c, h.of256, ratio)
			}
		}
	}
}

func TestCursorFaultsAndEditsStayDistinctWithFewColoursOrNone(t *testing.T) {
	forbidden := map[Depth]*regexp.Regexp{NoColour: regexp.MustCompile(`[349]\d`), Colours16: regexp.MustCompile(`38;`), Colours256: regexp.MustCompile(`38;2`)}
	for _, theme := range All() {
		for depth, tooRich := range forbidden {
			pens, seen := theme.Pens(depth), map[string]Role{}
			for _, role := range []Role{Text, Selected, Fault, Alarm, Edited} {
				if other, same := seen[pens[role].Start]; same || tooRich.MatchString(pens[role].Start) {
					t.Errorf("%s at depth %d: role %d is %q, as is %d", theme.Name, depth, role, pens[role].Start, other)
				}
				seen[pens[role].Start] = role
			}
		}
	}
}

func TestDetect(t *testing.T) {
	for want, env := range map[Abilities]map[string]string{
		{Colours256, Unicode}: {"TERM": "tmux-256color", "LANG": "de_DE.utf8"},
		{Colours16, Unicode}:  {"TERM": "screen", "COLORTERM": "truecolor", "LC_CTYPE": "UTF-8"},
		{Colours16, Console}:  {"TERM": "linux", "LANG": "C.UTF-8"},
		{NoColour, ASCII}:     {"TERM": "xterm-256color", "NO_COLOR": "1", "LC_ALL": "C", "LANG": "C.UTF-8"},
	} {
		if got := Detect(func(name string) string { return env[name] }); got != want {
			t.Errorf("%v gives %v", env, got)
		}
	}
}
