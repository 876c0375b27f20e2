package image

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/device"
)

var (
	rowPattern   = regexp.MustCompile(`^\s*([[:xdigit:]]{2}):(.*)$`)
	wordsHeading = regexp.MustCompile(`^\s*0,8\s+1,9`)
)

// Parse reads the text of an image, or of i2cdump's output.
func Parse(text string) (*File, error) {
	lines := strings.Split(strings.ReplaceAll(text, "\u00A0", " "), "\n")
	f, parse := new(File), (&dumpParser{}).line
	for _, line := range lines {
		if rest, ours := strings.CutPrefix(strings.ToLower(strings.TrimSpace(line)), signature); ours {
			if n, err := strconv.Atoi(strings.TrimSpace(rest)); err != nil || n < 1 || n > version {
				return nil, fmt.Errorf("this is an image of version%s, and this packscope reads up to %d. Use a newer packscope", rest, version)
			}
			parse = ownLine
		}
	}
	for n, line := range lines {
		if err := parse(f, line); err != nil {
			return nil, fmt.Errorf("line %d: %w", n+1, err)
		}
	}
	switch {
	case f.Known == drivers.AddrSet{}:
		return nil, errors.New("it holds no bytes: it is neither a packscope memory image nor the output of i2cdump")
	case f.Chip == nil && (f.ID != "" || f.Source != ""):
		return nil, errors.New("its \"chip:\" line is missing")
	}
	return f, nil
}

func ownLine(f *File, line string) error {
	line, _, _ = strings.Cut(line, "#")
	if row := rowPattern.FindStringSubmatch(line); row != nil {
		cells := strings.Fields(row[2])
		if len(cells) != 16 {
			return fmt.Errorf("a row has 16 bytes, and this one has %d", len(cells))
		}
		return f.putRow(row[1], cells)
	}
	key, value, _ := strings.Cut(line, ":")
	key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
	var err error
	switch {
	case key == "", strings.HasPrefix(key, signature):
	case key == "chip":
		if f.Chip = catalog.ByName(value); f.Chip == nil {
			err = fmt.Errorf("packscope does not know the chip %q", value)
		}
	case key == "address":
		f.ID = device.ID(value)
	case key == "time":
		f.Time, _ = time.Parse(time.RFC3339, value) // only for people
	case key == "source":
		f.Source = Source(value)
	case key == "simulated":
		f.Simulated = strings.EqualFold(value, "yes")
	case key == fmt.Sprintf("block %d", len(f.Locked)) && (strings.EqualFold(value, "locked") || strings.EqualFold(value, "unlocked")):
		f.Locked = append(f.Locked, strings.EqualFold(value, "locked"))
	default:
		err = fmt.Errorf("cannot read %q", strings.TrimSpace(line))
	}
	return err
}

// putRow stores cells of two hex digits. Blank ones, -- and XX are not known.
func (f *File) putRow(address string, cells []string) error {
	first, _ := strconv.ParseUint(address, 16, 8) // the pattern admits only hex
	for i, cell := range cells {
		if cell = strings.TrimSpace(cell); cell == "" || cell == "--" || strings.EqualFold(cell, "XX") {
			continue
		}
		value, err := strconv.ParseUint(cell, 16, 8)
		at := int(first) + i
		switch addr := drivers.Addr(at); {
		case err != nil, len(cell) != 2, at > 0xFF:
			return fmt.Errorf("%q is not a byte of two hex digits", cell)
		case f.Known.Has(addr) && f.Bytes[addr] != byte(value):
			return fmt.Errorf("%v is given twice, with different values", addr)
		default:
			f.Bytes[addr] = byte(value)
			f.Known.Add(drivers.Span{First: addr, Last: addr})
		}
	}
	return nil
}

// dumpParser reads i2cdump's rows by column, since cells may be blank, and
// passes over the prompts and warnings of a paste from a terminal.
type dumpParser struct{ words bool }

func (p *dumpParser) line(f *File, line string) error {
	row := rowPattern.FindStringSubmatch(line)
	if row == nil || row[1][1] != '0' && row[1][1] != '8' || !strings.HasPrefix(row[2], " ") {
		p.words = p.words || wordsHeading.MatchString(line)
		return nil
	}
	rest := row[2] + strings.Repeat(" ", 64)
	var cells []string
	for i := range 16 {
		cell := rest[3*i : 3*i+3]
		if p.words { // a word at each address; its own byte is printed last
			cell = " " + rest[5*i+3:5*i+5]
		}
		if p.words && i == 8 {
			break
		}
		if cell[0] != ' ' {
			return errors.New("its columns are not where i2cdump puts them; paste the rows without changing their spaces")
		}
		cells = append(cells, cell)
	}
	return f.putRow(row[1], cells)
}
