package themes

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Glyphs is a set of characters that a terminal can show. Screens are drawn in
// Unicode, and each character is swapped for one of the set as it is painted.
type Glyphs uint8

// The sets.
const (
	Unicode Glyphs = iota
	// Console is the Linux console's font: lines and shades, but no braille.
	Console
	ASCII
)

// substitutes are pairs of a character and what stands in for it.
func substitutes(pairs string) map[rune]rune {
	runes, table := []rune(pairs), map[rune]rune{}
	for i := 0; i < len(runes); i += 2 {
		table[runes[i]] = runes[i+1]
	}
	return table
}

var (
	forConsole = substitutes("╭┌╮┐╰└╯┘┊|▏ ▎ ▍▌▋▌▊█▉█▁_▂_▃▄▅▄▆█▇█▔-▸>●*○o✛+…~╳x▲!−-›>")
	forASCII   = substitutes("┌+┐+└+┘+├+┤+┬+┴+┼+─-│|█#▌#▄=▓#▒=░.·.° µuΩR→>←<↑^↓v±~×x²2≈~≥>≤<“\"”\"")
)

// Show returns the character itself, or the nearest that the set has.
func (g Glyphs) Show(r rune) rune {
	if r < unicode.MaxASCII || g == Unicode {
		return r
	}
	if r >= 0x2800 && r <= 0x28FF {
		return fromBraille(r)
	}
	if other, found := forConsole[r]; found {
		r = other
	}
	if g == Console || r < unicode.MaxASCII {
		return r
	}
	if other, found := forASCII[r]; found {
		return other
	}
	if base := norm.NFD.String(string(r))[0]; base < unicode.MaxASCII {
		return rune(base)
	}
	return '?'
}

// Spell writes a text within the set, for output that has no columns to keep.
func (g Glyphs) Spell(text string) string {
	if g != ASCII {
		return text
	}
	return strings.Map(g.Show, strings.NewReplacer("Ω", "Ohm", "°", "", "…", "...", "→", "->").Replace(text))
}

// fromBraille keeps how high in the cell the dots are.
func fromBraille(r rune) rune {
	top, middle, bottom := r&0x09 != 0, r&0x36 != 0, r&0xC0 != 0
	switch {
	case top && bottom:
		return '|'
	case middle:
		return '-'
	case top:
		return '\''
	case bottom:
		return '_'
	}
	return ' '
}
