// Package image is a chip's memory as a file: packscope's own versioned text
// format, and the layout of i2cdump.
package image

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/internal/textfile"
)

const (
	signature = "packscope memory image"
	version   = 1
)

// Source says what the bytes of the EEPROM blocks are.
type Source string

// The sources.
const (
	Shadow Source = "shadow RAM"
	EEPROM Source = "EEPROM"
)

// File is a chip's memory at one time.
type File struct {
	// Chip is nil for the output of i2cdump, which does not say.
	Chip      *drivers.Chip
	ID        device.ID
	Time      time.Time
	Source    Source
	Simulated bool
	// Locked has an entry for each block, if the locks are known.
	Locked []bool
	Bytes  drivers.Image
	Known  drivers.AddrSet
}

// Text writes the file. Settings scale the decoded fields.
func (f *File) Text(s drivers.Settings) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s %d\nchip: %s\naddress: %s\ntime: %s\nsource: %s\n", signature, version, f.Chip.Name, f.ID, f.Time.UTC().Format(time.RFC3339), f.Source)
	if f.Simulated {
		out.WriteString("simulated: yes\n")
	}
	for block, locked := range f.Locked {
		fmt.Fprintf(&out, "block %d: %s\n", block, map[bool]string{false: "unlocked", true: "locked"}[locked])
	}
	out.WriteString("\n#    0  1  2  3  4  5  6  7  8  9  A  B  C  D  E  F\n")
	for row := range drivers.Addr(16) {
		cells, some := "", false
		for addr := range (drivers.Span{First: row * 16, Last: row*16 + 15}).Addrs {
			if some = some || f.Known.Has(addr); f.Known.Has(addr) {
				cells += fmt.Sprintf(" %02X", f.Bytes[addr])
			} else {
				cells += " --"
			}
		}
		if some {
			fmt.Fprintf(&out, "%02X:%s\n", uint8(row*16), cells)
		}
	}
	fmt.Fprintf(&out, "\n# The same bytes, decoded. Only the rows above are read back.\n# Settings: %s\n", strings.Join(s.Describe(), ", "))
	for _, field := range f.Chip.Fields() {
		if f.Known.Covers(field.Span()) && field.AppliesTo(&f.Bytes) {
			fmt.Fprintf(&out, "# %v %-20s %s\n", field.Addr, field.Name, field.Explain(field.Counts(&f.Bytes), s))
		}
	}
	return out.String()
}

// Save writes the file. Unless forced, it replaces only an earlier image of the same chip.
func (f *File) Save(path string, s drivers.Settings, force bool) error {
	if info, err := os.Stat(path); !force && !errors.Is(err, fs.ErrNotExist) && (err != nil || info.Size() > 0) {
		if old, err := Load(path); err != nil || old.ID != f.ID {
			return fmt.Errorf("%s exists and is not an image of this chip. Choose another name, or add --force to replace it", path)
		}
	}
	return textfile.Write(path, []byte(f.Text(s)))
}

// Load reads an image or the output of i2cdump.
func Load(path string) (*File, error) {
	text, _, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	f, err := Parse(text)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return f, nil
}

// Dump writes memory in the layout of i2cdump.
func Dump(im *drivers.Image) string {
	var out strings.Builder
	out.WriteString("     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef\n")
	for row := 0; row < len(im); row += 16 {
		fmt.Fprintf(&out, "%02x: % x    ", row, im[row:row+16])
		for _, b := range im[row : row+16] {
			out.WriteByte(Character(b))
		}
		out.WriteByte('\n')
	}
	return out.String()
}

// Character is how i2cdump shows a byte as text.
func Character(b byte) byte {
	switch {
	case b == 0x00, b == 0xFF:
		return '.'
	case b < ' ', b > '~':
		return '?'
	}
	return b
}

// Rows writes a span of memory, sixteen bytes and their text to a row.
func Rows(im *drivers.Image, span drivers.Span) (rows []string) {
	for i, bytes := range slices.Collect(slices.Chunk(im.Bytes(span), 16)) {
		text := make([]byte, len(bytes))
		for n, b := range bytes {
			text[n] = Character(b)
		}
		rows = append(rows, fmt.Sprintf("%02X: %-47s  %s", int(span.First)+16*i, fmt.Sprintf("% X", bytes), text))
	}
	return rows
}
