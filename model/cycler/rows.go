package cycler

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

// readLog reads the chosen columns of every row.
func (s *sheet) readLog(cs columns) (*Log, error) {
	var clock clockReader
	log, skipped, firstSkipped := new(Log), 0, ""
	targets := map[Role]*[]float64{Voltage: &log.volts, Current: &log.amps, Time: &log.seconds, Charge: &log.percents, Capacity: &log.ampHours}
	numeric := slices.DeleteFunc(slices.Clone(cs), func(c *column) bool { return c.role == mode })
	values, modeColumn, short := make([]float64, len(numeric)), cs.of(mode), false
	for line, cells := range s.rows {
		if isTotal(cells) {
			continue
		}
		if problem := s.readRow(cells, numeric, values, &clock); problem != "" {
			if countValues(cells) >= min(2, s.width-1) { // not a heading again, or a remark
				if skipped++; firstSkipped == "" {
					firstSkipped = fmt.Sprintf("line %d %s", line, problem)
				}
			}
			continue
		}
		if len(log.volts) == mostRows {
			return nil, errTooManyRows
		}
		for i, c := range numeric {
			if c.role == Current && modeColumn != nil && modeColumn.index < len(cells) && saysDischarge(cells[modeColumn.index]) {
				modeColumn.unused = modeColumn.unused && values[i] <= 0
				values[i] = -math.Abs(values[i])
			}
			*targets[c.role] = append(*targets[c.role], values[i])
		}
		short = len(cells) < s.width-1
	}
	if err := s.rest.Err(); err != nil {
		return nil, scanError(err)
	}
	if skipped > max(len(log.volts)/10, 1) {
		return nil, fmt.Errorf("%d of its rows cannot be read: %s", skipped, firstSkipped)
	} else if skipped > 0 {
		s.warnings = append(s.warnings, fmt.Sprintf("%d of the rows cannot be used: %s", skipped, firstSkipped))
	}
	for _, c := range numeric {
		if short { // the file was cut off in its last row
			*targets[c.role] = (*targets[c.role])[:len(*targets[c.role])-1]
		}
		if err := c.scale(*targets[c.role]); err != nil {
			return nil, err
		}
	}
	return log, nil
}

func (s *sheet) readRow(cells []string, cs columns, values []float64, clock *clockReader) (problem string) {
	for i, c := range cs {
		cell, ok := "", false
		if c.index < len(cells) {
			cell = cells[c.index]
		}
		if c.role == Time && strings.Contains(cell, ":") {
			values[i], ok = clock.parse(cell)
			c.factor = 1
		} else {
			values[i], ok = s.numbers.parse(cell)
		}
		switch {
		case ok && c.role == Charge && c.factor != 1 && strings.HasSuffix(cell, "%"):
			c.factor = 1
		case !ok && c.unused:
			values[i] = math.NaN()
		case !ok:
			return fmt.Sprintf("has %q for the %s", cell, c.role)
		}
	}
	return ""
}

var totalWords = regexp.MustCompile(`(?i)^(grand )?(total|sum|summe|gesamt|average|mean|min|max)s?:?$`)

// isTotal knows a row that somebody has added up under the data.
func isTotal(cells []string) bool {
	return slices.ContainsFunc(cells[:min(len(cells), 2)], func(cell string) bool {
		return len(cell) >= 3 && !isDigit(cell[0]) && totalWords.MatchString(cell)
	})
}

func saysDischarge(mode string) bool {
	if mode == "" || len(mode) > 30 {
		return false
	}
	mode = strings.ToLower(mode)
	return mode == "d" || strings.Contains(mode, "dch") || strings.Contains(mode, "disch") || strings.Contains(mode, "dsch")
}

// scale brings a column to volts, amps, seconds, percent or Ah. A unit that the
// heading does not give is told from the values where that is certain, and is
// otherwise assumed, which the column's note says.
func (c *column) scale(values []float64) error {
	if len(values) == 0 {
		return fmt.Errorf("the %s column has no numbers", c.role)
	}
	largest := 0.0
	for _, v := range values {
		if math.Abs(v) > largest {
			largest = math.Abs(v)
		}
	}
	if c.role == Voltage && c.factor == 1 && largest > 1000 || c.role == Voltage && c.factor == 1e-3 && largest < 10 {
		c.factor = 0 // a thousands mark has been taken for a decimal one, or the reverse
	}
	if c.factor == 0 {
		unit := ""
		unit, c.factor = guessUnit(c.role, largest)
		c.note = strings.TrimSpace(c.note + " " + unit)
	}
	for i := range values {
		if values[i] *= c.factor; c.role == Charge && strings.Contains(strings.ToLower(c.heading), "dod") {
			values[i] = 100 - values[i]
		}
	}
	return nil
}

func guessUnit(role Role, largest float64) (note string, factor float64) {
	switch {
	case role == Voltage && largest > 1e5:
		return "in µV", 1e-6
	case role == Voltage && largest > 100:
		return "in mV", 1e-3
	case role == Voltage:
		return "in V", 1
	case role == Charge && largest <= 1.05:
		return "as a fraction", 100
	case role == Charge:
		return "in %", 1
	case role == Time:
		return "assumed in s", 1
	case largest > 60:
		return map[Role]string{Current: "assumed in mA", Capacity: "assumed in mAh"}[role], 1e-3
	}
	return map[Role]string{Current: "assumed in A", Capacity: "assumed in Ah"}[role], 1
}
