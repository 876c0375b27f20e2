package cycler

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/packscope/packscope/model/internal/textfile"
)

// sheet is a file as rows of cells. Its layout is found from its first lines.
type sheet struct {
	separator byte // a space stands for any run of blanks
	numbers   numberStyle
	headings  []string // with their units; empty if the file has none
	width     int

	head     []string // the first lines
	first    int      // the index of the first data line
	rest     *bufio.Scanner
	warnings []string
}

const (
	headLines   = 2000
	longestLine = 1 << 16
)

func openSheet(r io.Reader) (*sheet, error) {
	text, err := textfile.Decode(r)
	if err != nil {
		return nil, err
	}
	s := &sheet{rest: bufio.NewScanner(text)}
	s.rest.Buffer(nil, longestLine)
	for len(s.head) < headLines && s.rest.Scan() {
		s.head = append(s.head, s.rest.Text())
	}
	if err := s.rest.Err(); err != nil {
		return nil, scanError(err)
	}
	if strings.TrimSpace(strings.Join(s.head, "")) == "" {
		return nil, errors.New("the file is empty")
	}
	if !s.findSeparator() {
		return nil, errors.New("it has no rows of two or more numbers, separated by commas, semicolons, tabs or spaces")
	}
	s.findData()
	s.findHeadings()
	s.numbers = styleOf(s.sampleRows())
	return s, nil
}

func scanError(err error) error {
	if errors.Is(err, bufio.ErrTooLong) {
		return fmt.Errorf("it has a line of over %d characters, so it is not a table", longestLine)
	}
	return err
}

// split cuts a line into cells, and appends them to cells. Quotes may wrap a cell.
func (s *sheet) split(line string, cells []string) []string {
	if s.separator == ' ' {
		line = strings.TrimSpace(strings.ReplaceAll(line, "\t", " "))
	}
	for start, i, quoted := 0, 0, false; i <= len(line); i++ {
		switch {
		case i < len(line) && line[i] == '"' && (quoted || strings.TrimSpace(line[start:i]) == ""):
			quoted = !quoted
		case i == len(line), line[i] == s.separator && !quoted:
			if i > start || s.separator != ' ' {
				cells = append(cells, trimCell(line[start:i]))
			}
			start = i + 1
		}
	}
	return cells
}

// trimCell also drops the marks with which spreadsheets keep a number as text.
func trimCell(cell string) string {
	if n := len(cell); n > 0 && isDigit(cell[0]) && isDigit(cell[n-1]) {
		return cell
	}
	return strings.TrimSpace(strings.Trim(strings.TrimPrefix(strings.TrimSpace(cell), "="), "\"'"))
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

func countValues(cells []string) (n int) {
	for _, cell := range cells {
		if looksNumeric(cell) {
			n++
		}
	}
	return n
}

// findSeparator prefers those that cannot be part of a number. Between a comma
// and blanks, it takes the one that leaves more cells as numbers.
func (s *sheet) findSeparator() bool {
	share := func(separator byte) float64 {
		s.separator = separator
		rows, values, cells := 0, 0, 0
		for _, line := range s.head {
			row := s.split(line, nil)
			if n := countValues(row); n >= 2 {
				rows, values, cells = rows+1, values+n, cells+len(row)
			}
		}
		if rows < 2 {
			return 0
		}
		return float64(rows) * float64(values) / float64(cells)
	}
	byComma, byBlanks := share(','), share(' ')
	for _, separator := range []byte{';', '\t', '|'} {
		if rows := share(separator); rows > 0 && rows >= byComma/20 {
			return true
		}
	}
	if s.separator = ','; byBlanks > byComma {
		s.separator = ' '
	}
	return max(byComma, byBlanks) > 0
}

// findData finds the first row of the table: one that has about as many numbers
// as most rows do, and no more cells, and is followed by another like it.
func (s *sheet) findData() {
	var counts, widths []int
	var lines []int
	for i, line := range s.head {
		if row := s.split(line, nil); !isBlank(row) {
			lines, counts, widths = append(lines, i), append(counts, countValues(row)), append(widths, len(row))
		}
	}
	var usual, usualWidths []int
	for i, n := range counts {
		if n >= 2 {
			usual, usualWidths = append(usual, n), append(usualWidths, widths[i])
		}
	}
	slices.Sort(usual)
	slices.Sort(usualWidths)
	least := max(min(usual[len(usual)/2]/2, 5), 2)
	s.width = usualWidths[len(usualWidths)/2]
	isData := func(i int) bool { return i < len(lines) && counts[i] >= least && 2*widths[i] > s.width }
	for i := range lines {
		if isData(i) && (isData(i+1) || isData(i+2) || i == len(lines)-1) {
			s.first = lines[i]
			return
		}
	}
}

func isBlank(row []string) bool {
	return !slices.ContainsFunc(row, func(cell string) bool { return cell != "" })
}

// findHeadings looks just above the data for the row that names the most
// columns that we know. A row of units below it is joined to it.
func (s *sheet) findHeadings() {
	const farthest = 6
	best, seen, first := 0, 0, s.first
	defer func() { s.first = first }()
	var below []string
	for i := s.first - 1; i >= 0 && seen < farthest; i-- {
		row := s.headingCells(strings.TrimLeft(s.head[i], "#% "))
		if isBlank(row) {
			continue
		}
		if isUnitRow(below) {
			for n := range min(len(row), len(below)) {
				if unit := strings.Trim(below[n], "[]() "); unit != "" {
					row[n] += " (" + unit + ")"
				}
			}
		}
		if known := countKnown(row); (known > best || s.headings == nil) && 2*len(row) > s.width && countValues(row) < 2 && !isUnitRow(row) {
			s.headings, best = row, known
			if known > 0 && len(row) == s.width { // so that a bad first row is not passed over in silence
				first = i + 1
			}
		} else if s.headings == nil && isUnitRow(row) {
			s.headings = row
		}
		below, seen = row, seen+1
	}
}

// headingCells keeps a heading with spaces whole where blanks separate the cells.
func (s *sheet) headingCells(line string) []string {
	cells := s.split(line, nil)
	for i := len(cells) - 1; s.separator == ' ' && i > 0 && len(cells) > s.width; i-- {
		if strings.ContainsAny(cells[i][:min(len(cells[i]), 1)], "([/") || cells[i-1] == "/" {
			cells = slices.Replace(cells, i-1, i+1, cells[i-1]+" "+cells[i])
		}
	}
	return cells
}

func (s *sheet) sampleRows() (rows [][]string) {
	for _, line := range s.head[s.first:] {
		if row := s.split(line, nil); countValues(row) >= 2 {
			rows = append(rows, row)
		}
	}
	return rows
}

// rows yields each line's number and cells, which are valid until the next.
func (s *sheet) rows(yield func(int, []string) bool) {
	var cells []string
	for n := s.first; n < len(s.head) || s.rest.Scan(); n++ {
		line := ""
		if n < len(s.head) {
			line = s.head[n]
		} else {
			line = s.rest.Text()
		}
		if cells = s.split(line, cells[:0]); !isBlank(cells) && !yield(n+1, cells) {
			return
		}
	}
}
