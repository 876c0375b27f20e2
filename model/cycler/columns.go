package cycler

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Role is what a column holds. It is also the start of the flag that names it.
type Role string

// The roles.
const (
	Voltage  Role = "voltage"
	Current  Role = "current"
	Time     Role = "time"
	Charge   Role = "soc"
	Capacity Role = "capacity"
	mode     Role = "mode" // words such as Rest and CC_DChg, for a current with no sign
)

// Roles lists the roles that a user can name a column for.
func Roles() []Role { return []Role{Voltage, Current, Time, Charge, Capacity} }

// clues are how headings name a role: the patterns in order of certainty, and
// what rules a heading out. They match the heading in lower case, without its
// unit and with only letters and digits left.
var clues = map[Role]struct {
	patterns []*regexp.Regexp
	never    *regexp.Regexp
	units    map[string]float64
}{
	Voltage: {
		patterns(`^((cell|batt?|battery|terminal|opencircuit|measured|ocv)?(voltage|volts?|vol|spannung|tension|ocv|v|u)(measured|cell|batt?)?|ecell|eweece)$`, `volt|ocv|potential`, `^(ewe|e)$`),
		regexp.MustCompile(`^d[vqe]|aux|max|min$|^min|limit|set|control|nominal|ref|range|start|end|avg|average|mid|delta`),
		map[string]float64{"v": 1, "volt": 1, "volts": 1, "mv": 1e-3, "millivolt": 1e-3, "uv": 1e-6, "µv": 1e-6},
	},
	Current: {
		patterns(`^((cell|batt?|battery|measured)?(current|cur|curr|amps?|strom|courant|i|a)(measured|cell|batt?)?)$`, `current`),
		regexp.MustCompile(`aux|max|^min|limit|set|control|nominal|range|density|avg|average`),
		map[string]float64{"a": 1, "amp": 1, "amps": 1, "ampere": 1, "ma": 1e-3, "milliampere": 1e-3, "ua": 1e-6, "µa": 1e-6},
	},
	Time: {
		patterns(`^(test|total|cumulative|prog|program|run|elapsed|tst)(time|zeit)?$`, `^(time|t|zeit|temps|seconds|hours|minutes|elapsed)$`, `unix|epoch`, `^(step|relative)time$`, `time|date|datum`),
		regexp.MustCompile(`zone|limit|rem`),
		map[string]float64{"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1, "ms": 1e-3, "min": 60, "minute": 60, "minutes": 60, "h": 3600, "hr": 3600, "hour": 3600, "hours": 3600},
	},
	Charge: {
		patterns(`^(soc|stateofcharge|rsoc|relativecapacity|percent|percentage|dod|depthofdischarge|ladezustand)$`, `soc|stateofcharge|^dod`),
		regexp.MustCompile(`error|limit|source`),
		map[string]float64{"%": 1, "percent": 1, "pct": 1, "fraction": 100, "1": 100, "-": 100},
	},
	Capacity: {
		patterns(`accu|^netcapacity|^qqo$`, `^(ah|mah|q|capacity|cap|amphr|charge|discharged|kapazitt)$`, `^(dischargecapacity|dischargingcapacity|dchgcap|qdischarge|discharge)$`),
		regexp.MustCompile(`wh|energy|spec`),
		map[string]float64{"ah": 1, "ahr": 1, "mah": 1e-3, "mahr": 1e-3},
	},
	mode: {patterns(`^(state|status|mode|md|steptype|stepname|type|command)$`), regexp.MustCompile(`^$`), nil},
}

func patterns(texts ...string) (compiled []*regexp.Regexp) {
	for _, text := range texts {
		compiled = append(compiled, regexp.MustCompile(text))
	}
	return compiled
}

var (
	unitPattern = regexp.MustCompile(`^(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|[/_ ,]\s*([^/_ ]+)|(%))\s*$`)
	notName     = regexp.MustCompile(`[^a-z0-9]`)
	notUnit     = strings.NewReplacer(".", "", "·", "", " ", "", "μ", "µ")
)

// rate says how surely a heading names a role, with 0 for not at all, and
// gives the factor of its unit, or 0 if it names none.
func rate(role Role, heading string) (rank int, factor float64) {
	var unit string
	c, name := clues[role], strings.ToLower(strings.TrimSpace(heading))
	if parts := unitPattern.FindStringSubmatch(name); parts != nil {
		unit = notUnit.Replace(parts[2] + parts[3] + parts[4])
		if factor = c.units[unit]; factor != 0 || parts[2] != "" && role == Time {
			name = parts[1]
		} else if parts[2] != "" && unit != "-" && isUnit(unit) {
			return 0, 0
		}
	}
	if name = notName.ReplaceAllString(name, ""); factor == 0 {
		unit, factor = name, c.units[name] // a heading that is only a unit
	}
	if name != "" && c.never.MatchString(name) {
		return 0, 0
	}
	if i := slices.IndexFunc(c.patterns, func(p *regexp.Regexp) bool { return p.MatchString(name) }); i >= 0 {
		return len(c.patterns) - i + 1, factor
	}
	if factor != 0 && (role == Voltage || name == "" || name == unit || role == Charge && name == "capacity") {
		return 1, factor
	}
	return 0, 0
}

func isUnit(text string) bool {
	text = notUnit.Replace(strings.ToLower(strings.Trim(text, "[]() ")))
	return slices.ContainsFunc(Roles(), func(r Role) bool { return clues[r].units[text] != 0 })
}

// isUnitRow tells a row of units from one of headings, which has longer words.
func isUnitRow(row []string) bool {
	return slices.ContainsFunc(row, isUnit) && !slices.ContainsFunc(row, func(cell string) bool {
		return !isUnit(cell) && len(cell) > 5 && !strings.HasPrefix(cell, "[") && !strings.Contains(cell, ":")
	})
}

func countKnown(headings []string) (n int) {
	for _, role := range Roles() {
		if slices.ContainsFunc(headings, func(h string) bool { rank, _ := rate(role, h); return rank > 0 }) {
			n++
		}
	}
	return n
}

// column is a column that has been chosen for a role.
type column struct {
	role    Role
	index   int
	heading string
	factor  float64 // 0 until the unit is known
	note    string
	// unused is set for a column that is read in case it is needed, until it is.
	unused bool
}

type columns []*column

func (cs columns) of(role Role) *column {
	if i := slices.IndexFunc(cs, func(c *column) bool { return c.role == role }); i >= 0 {
		return cs[i]
	}
	return nil
}

// markStandBy marks the capacity of a log that has a time: it is needed only
// if no current ever flows.
func (cs columns) markStandBy() {
	if c := cs.of(Capacity); c != nil && cs.of(Time) != nil {
		c.unused = true
	}
}

func (cs columns) String() string {
	var parts []string
	for _, c := range cs {
		if c.unused {
			continue
		}
		part := fmt.Sprintf("%s from column %d", c.role, c.index+1)
		if c.heading != "" {
			part = fmt.Sprintf("%s from %q", c.role, c.heading)
		}
		parts = append(parts, strings.TrimSpace(part+" "+c.note))
	}
	return strings.Join(parts, ", ")
}

func (s *sheet) chooseColumns(opts Options) (columns, error) {
	var found columns
	for _, role := range append(Roles(), mode) {
		c, err := s.findColumn(role)
		if named := opts.Columns[role]; named != "" {
			c, err = s.namedColumn(role, named)
		}
		if err != nil && (opts.Columns[role] != "" || role == Voltage || role == Current || role == Charge && found.of(Current) == nil) {
			return nil, err
		}
		if c != nil {
			found = append(found, c)
		}
	}
	found = s.byValues(found)
	if found.of(Voltage) == nil {
		return nil, fmt.Errorf("no column is plainly the cell's voltage; name it with --voltage-column. %s", s.listColumns())
	}
	return s.needed(found, opts)
}

// needed keeps the columns of the best way to tell the charge that the file offers.
func (s *sheet) needed(found columns, opts Options) (columns, error) {
	has := func(role Role) bool { return found.of(role) != nil }
	keep := func(roles ...Role) (columns, error) {
		return slices.DeleteFunc(found, func(c *column) bool { return c.role != Voltage && !slices.Contains(roles, c.role) }), nil
	}
	switch {
	case opts.Columns[Charge] != "":
		return keep(Charge)
	case opts.Columns[Capacity] != "":
		return keep(Capacity, Current, mode)
	case has(Current) && (has(Time) || has(Capacity)):
		found.markStandBy()
		return keep(Current, Time, Capacity, mode)
	case has(Charge):
		return keep(Charge)
	case has(Capacity):
		return keep(Capacity)
	case has(Time):
		return keep(Time)
	}
	return nil, fmt.Errorf("no column tells the charge; name one with --soc-column, --capacity-column or --time-column. %s", s.listColumns())
}

func (s *sheet) listColumns() string {
	if s.headings == nil {
		return fmt.Sprintf("It has %d columns and no headings, so give their numbers", s.width)
	}
	return "Its headings are: " + strings.Join(slices.DeleteFunc(slices.Clone(s.headings), func(h string) bool { return h == "" }), ", ")
}

// findColumn goes by the headings. Two that are equally likely are an error,
// unless either would do.
func (s *sheet) findColumn(role Role) (*column, error) {
	var best []*column
	bestRank := 1
	for i, heading := range s.headings {
		rank, factor := rate(role, heading)
		if rank < bestRank || role != mode && role != Time && len(s.values(i)) == 0 {
			continue
		}
		if rank > bestRank {
			best, bestRank = nil, rank
		}
		best = append(best, &column{role: role, index: i, heading: heading, factor: factor, unused: role == mode})
	}
	switch {
	case len(best) == 0:
		return nil, nil
	case len(best) > 1 && role != Time && role != mode && role != Capacity && !s.agree(best[0], best[1]):
		return nil, fmt.Errorf("the %s could be %q or %q; choose with --%s-column", role, best[0].heading, best[1].heading, role)
	}
	return best[0], nil
}

// agree reports whether two columns are the same quantity in two units.
func (s *sheet) agree(a, b *column) bool {
	return a.factor != 0 && b.factor != 0 && slices.EqualFunc(s.values(a.index), s.values(b.index), func(x, y float64) bool {
		return max(x*a.factor-y*b.factor, y*b.factor-x*a.factor) < 1e-3
	})
}

// values are the numbers among the first rows of a column.
func (s *sheet) values(index int) (values []float64) {
	for _, line := range s.head[s.first:min(len(s.head), s.first+500)] {
		if row := s.split(line, nil); index < len(row) {
			if value, ok := s.numbers.parse(row[index]); ok {
				values = append(values, value)
			}
		}
	}
	return values
}

func (s *sheet) namedColumn(role Role, text string) (*column, error) {
	c := &column{role: role}
	name := text
	if i := strings.LastIndex(text, ":"); i >= 0 && clues[role].units[strings.ToLower(text[i+1:])] != 0 {
		name, c.factor, c.note = text[:i], clues[role].units[strings.ToLower(text[i+1:])], "in "+text[i+1:]
	}
	c.index = slices.IndexFunc(s.headings, func(h string) bool {
		return strings.EqualFold(h, name) || strings.HasPrefix(strings.ToLower(h), strings.ToLower(name)+" (")
	})
	if n, err := strconv.Atoi(name); c.index < 0 && err == nil && n >= 1 && n <= s.width {
		c.index = n - 1
	}
	if c.index < 0 {
		return nil, fmt.Errorf("there is no column %q. %s", name, s.listColumns())
	}
	if c.index < len(s.headings) {
		c.heading = s.headings[c.index]
	}
	if parts := unitPattern.FindStringSubmatch(strings.ToLower(c.heading)); c.factor == 0 && parts != nil {
		c.factor = clues[role].units[notUnit.Replace(parts[2]+parts[3]+parts[4])]
	}
	return c, nil
}

// byValues settles a table of two columns whose headings do not: the voltage is
// the one that stays within a cell's range, and the other tells the charge.
func (s *sheet) byValues(found columns) columns {
	var filled, likeVoltage []int
	for i := range s.width {
		values := s.values(i)
		if len(values) == 0 {
			continue
		}
		low, high := slices.Min(values), slices.Max(values)
		if filled = append(filled, i); low >= 1.5 && high <= 5 || low >= 1500 && high <= 5000 {
			likeVoltage = append(likeVoltage, i)
		}
	}
	add := func(role Role, index int) {
		c := &column{role: role, index: index, note: "(by its values)"}
		if index < len(s.headings) {
			c.heading = s.headings[index]
		}
		found = append(found, c)
	}
	if len(filled) != 2 {
		return found
	}
	if found.of(Voltage) == nil && len(likeVoltage) == 1 {
		add(Voltage, likeVoltage[0])
	}
	if v := found.of(Voltage); v != nil && len(found) == 1 {
		other := filled[0] + filled[1] - v.index
		if values := s.values(other); slices.Min(values) >= 0 && slices.Max(values) <= 100.5 && len(s.head) < headLines {
			add(Charge, other)
		} else {
			add(Time, other)
		}
	}
	return found
}
