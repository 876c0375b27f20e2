// Package cycler reads a cell's voltage against its charge from a file as it
// was saved: a plain table, or the log of a battery cycler.
//
// It has no parser for any maker. It finds the encoding, separator, decimal
// mark, heading row, columns and units by general rules, says what it chose,
// and stops with a message where a file could mean two things.
package cycler

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"
)

// The largest file that is read. Memory is about 50 bytes a row.
const (
	mostBytes = 1 << 30
	mostRows  = 5_000_000
)

// Sample is a cell's voltage at a state of charge.
type Sample struct{ Percent, Volts float64 }

// Curve is a cell's voltage from empty to full, and where that came from.
type Curve struct {
	Samples []Sample
	// AmpHours is the capacity, or 0 if the file does not show it.
	AmpHours float64
	// Length is how long the discharge took; it is 0 for a table or rested points.
	Length time.Duration
	// StatesCharge is set if the file gave percentages, Corrected if a resistance was allowed for.
	StatesCharge, Corrected bool
	// Origin says which columns and which leg were used.
	Origin   []string
	Warnings []string
}

// Options override what would be found unaided.
type Options struct {
	// Columns are named by heading or by number from 1, with an optional unit: "3:mV".
	Columns map[Role]string
	// Leg picks a discharge by its number from 1, in place of the longest.
	Leg int
	// Amps is the current of a log that has none.
	Amps float64
	// Ohms is the cell's resistance, by which a loaded voltage is corrected.
	Ohms float64
}

// ReadFile reads a curve from a file.
func ReadFile(path string, opts Options) (*Curve, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && info.Size() > mostBytes {
		return nil, fmt.Errorf("%s is over 1 GiB, the most that is read. Export one discharge, or fewer rows", path)
	}
	curve, err := Read(file, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return curve, nil
}

// Read reads a curve from a file's bytes.
func Read(r io.Reader, opts Options) (*Curve, error) {
	s, err := openSheet(r)
	if err != nil {
		return nil, err
	}
	columns, err := s.chooseColumns(opts)
	if err != nil {
		return nil, err
	}
	log, err := s.readLog(columns)
	if err != nil {
		return nil, err
	}
	curve, err := log.Curve(opts)
	if err != nil {
		return nil, fmt.Errorf("%w (%s)", err, columns)
	}
	if c := columns.of(Capacity); c != nil && curve.Length == 0 && !slices.ContainsFunc(log.amps, func(a float64) bool { return a != 0 }) {
		c.unused = false
	}
	curve.Origin = append([]string{"Columns: " + columns.String() + "."}, curve.Origin...)
	curve.Warnings = append(curve.Warnings, s.warnings...)
	return curve, nil
}

var errTooManyRows = errors.New("it has over 5 million rows, the most that is read. Export one discharge, or fewer rows")
