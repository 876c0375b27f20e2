package themes

import (
	"cmp"
	"runtime"
	"strings"
)

// Depth is how many colours a terminal has.
type Depth uint8

// The depths.
const (
	NoColour Depth = iota
	Colours16
	Colours256
)

// Abilities is what a terminal can show.
type Abilities struct {
	Depth  Depth
	Glyphs Glyphs
}

// Detect tells a terminal's abilities from the environment, with no query.
func Detect(getenv func(string) string) Abilities {
	term := getenv("TERM")
	a := Abilities{Colours16, Unicode}
	switch {
	case getenv("NO_COLOR") != "", term == "dumb", strings.HasPrefix(term, "vt"):
		a.Depth = NoColour
	case strings.Contains(term, "256"), getenv("COLORTERM") != "" && term != "screen", runtime.GOOS == "windows",
		strings.Contains(term, "kitty"), strings.Contains(term, "ghostty"), term == "alacritty", term == "foot":
		a.Depth = Colours256
	}
	locale := strings.ToLower(cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG")))
	switch {
	case runtime.GOOS != "windows" && !strings.Contains(strings.ReplaceAll(locale, "-", ""), "utf8"):
		a.Glyphs = ASCII
	case term == "linux":
		a.Glyphs = Console
	}
	return a
}
