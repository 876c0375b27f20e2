package cycler

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// numberStyle is a file's decimal mark.
type numberStyle byte

var (
	numberNoise = strings.NewReplacer("\u2212", "-", "\u00A0", "", "\u202F", "", "’", "", "'", "")
	// A unit may be typed after each number: 3.7 V, 50 %.
	numberPattern = regexp.MustCompile(`^([-+]?(?:\d{1,3}(?: \d{3})+[\d.,]*|[\d.,]*\d[\d.,]*)(?:[eE][-+]?\d+)?) ?(%|m?V|m?Ah?)?$`)
	// Some formats write a negative number as (0.1) or 0.1-.
	accountants = regexp.MustCompile(`^\(([\d.,]+)\)$|^([\d.,]+)-$`)
	groupedBy   = map[byte]*regexp.Regexp{
		',': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`),
		'.': regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`),
	}
	clockPattern = regexp.MustCompile(`(?i)^(.*?)(?:(\d+) ?(?:d|days?),? *)?(\d+):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP]M)?(?:Z|[-+]\d\d:?\d\d)?$`)
)

func looksNumeric(cell string) bool {
	_, withPoint := numberStyle('.').parse(cell)
	if withPoint || cell == "" || strings.ContainsAny(cell, ":/") {
		return withPoint || strings.Contains(cell, ":") && clockPattern.MatchString(cell) && isDigit(cell[0])
	}
	_, withComma := numberStyle(',').parse(cell)
	return withComma
}

// styleOf goes by the numbers that can be read in only one way.
func styleOf(rows [][]string) numberStyle {
	points, commas := 0, 0
	for _, row := range rows {
		for _, cell := range row {
			_, withPoint := numberStyle('.').parse(cell)
			_, withComma := numberStyle(',').parse(cell)
			switch {
			case withPoint && !withComma:
				points += 2
			case withComma && !withPoint:
				commas += 2
			case withComma && strings.Contains(cell, ","): // 3,700: either way a cell's voltage
				commas++
				points++
			}
		}
	}
	if commas > points {
		return ','
	}
	return '.'
}

func (style numberStyle) parse(cell string) (float64, bool) {
	if n := len(cell); n > 0 && isDigit(cell[n-1]) && style == '.' && !strings.ContainsAny(cell, "xX_") {
		if value, err := strconv.ParseFloat(cell, 64); err == nil {
			return value, true
		}
	} else if n > 0 && isDigit(cell[n-1]) && !strings.ContainsAny(cell, ".xX_") {
		if value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64); err == nil {
			return value, true
		}
	}
	parts := numberPattern.FindStringSubmatch(accountants.ReplaceAllString(numberNoise.Replace(width.Fold.String(cell)), "-$1$2"))
	if parts == nil {
		return 0, false
	}
	text, grouping := strings.ReplaceAll(parts[1], " ", ""), byte(','+'.')-byte(style)
	if groupedBy[grouping].MatchString(text) {
		text = strings.ReplaceAll(text, string(grouping), "")
	} else if strings.IndexByte(text, grouping) >= 0 {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, err == nil && !math.IsInf(value, 0)
}

// clockReader reads times such as 1:02:03.5 and 2d 01:02:03 as seconds. Of a
// date and time it reads only the time of day, and counts the midnights, so it
// does not matter whether the day or the month comes first.
type clockReader struct {
	last, days float64
}

func (c *clockReader) parse(cell string) (seconds float64, ok bool) {
	parts := clockPattern.FindStringSubmatch(cell)
	if parts == nil {
		return 0, false
	}
	number := func(text string) float64 {
		value, _ := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64) // an absent part is 0
		return value
	}
	hours, date := number(parts[3]), parts[1]
	if parts[6] != "" {
		if hours = math.Mod(hours, 12); strings.EqualFold(parts[6], "PM") {
			hours += 12
		}
	}
	seconds = ((number(parts[2])*24+hours)*60+number(parts[4]))*60 + number(parts[5])
	if date != "" && seconds < c.last-2*3600 { // more than a change to winter time
		c.days++
	}
	c.last = seconds
	return seconds + c.days*86400, true
}
