package ocv

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/cycler"
	"github.com/packscope/packscope/model/internal/textfile"
)

// Format is a way to write a table.
type Format string

// The formats.
const (
	CSV        Format = "csv"
	C          Format = "c"
	DeviceTree Format = "dts"
)

// FormatFor goes by a file's extension; anything unknown is CSV.
func FormatFor(path string) Format {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".c", ".h":
		return C
	case ".dts", ".dtsi":
		return DeviceTree
	}
	return CSV
}

const (
	csvHeading = "soc_percent,voltage_v\n"
	generated  = "/* OCV table for the DS2786B, written by packscope. */\n"
)

// Text writes the table. Its voltages are the pack's: those before any divider.
func (t Table) Text(format Format, s drivers.Settings) string {
	var out strings.Builder
	divider := s.Amount(drivers.Divider)
	switch format {
	case C:
		var im drivers.Image
		for _, a := range t.Assignments() {
			a.Field.Put(&im, a.Counts)
		}
		out.WriteString(generated + "\n/* Write these to 61h through 79h. */\nstatic const unsigned char ds2786_ocv_table[25] = {\n")
		for addr := 0x61; addr <= 0x67; addr++ {
			fmt.Fprintf(&out, "\t0x%02X,       /* point %d: %.1f %% */\n", im[addr], addr-0x60, t[addr-0x60].Percent())
		}
		for n, p := range t {
			fmt.Fprintf(&out, "\t0x%02X, 0x%02X, /* point %d: %.4f V */\n", im[0x68+2*n], im[0x69+2*n], n, p.Volts()*divider)
		}
		out.WriteString("};\n")
	case DeviceTree:
		var pairs []string
		for _, p := range t.wholePercents() {
			pairs = append(pairs, fmt.Sprintf("<%.0f %.0f>", p.Volts*divider*1e6, p.Percent))
		}
		out.WriteString(generated + "/dts-v1/;\n\n/ {\n\tbattery: battery {\n\t\tcompatible = \"simple-battery\";\n\t\tocv-capacity-celsius = <25>;\n" +
			"\t\tocv-capacity-table-0 =\n\t\t\t" + strings.Join(pairs, ",\n\t\t\t") + ";\n\t};\n};\n")
	default:
		out.WriteString(csvHeading)
		for _, p := range t {
			fmt.Fprintf(&out, "%g,%.4f\n", p.Percent(), p.Volts()*divider)
		}
	}
	return out.String()
}

// wholePercents moves each point along the table to a whole percent, highest
// first, as the device-tree binding asks.
func (t Table) wholePercents() (samples []cycler.Sample) {
	for _, p := range slices.Backward(t[:]) {
		percent := math.Round(p.Percent())
		n := max(slices.IndexFunc(t[:], func(q Point) bool { return q.Percent() >= percent }), 1)
		a, b := t[n-1], t[n]
		samples = append(samples, cycler.Sample{Percent: percent, Volts: a.Volts() + (b.Volts()-a.Volts())*(percent-a.Percent())/(b.Percent()-a.Percent())})
	}
	return slices.Compact(samples)
}

// Save writes the table to a file. Unless forced, it replaces only an earlier table.
func (t Table) Save(path string, format Format, s drivers.Settings, force bool) error {
	if err := t.Check(); err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 && !force {
		old, _, _ := textfile.Read(path)
		if !strings.HasPrefix(old, generated) && (!strings.HasPrefix(old, csvHeading) || strings.Count(old, "\n") > Points+1) {
			return fmt.Errorf("%s exists and is not an OCV table. Choose another name, or add --force to replace it", path)
		}
	}
	return textfile.Write(path, []byte(t.Text(format, s)))
}

// Load reads a table of nine points, and snaps it to the chip's grid.
func Load(path string, s drivers.Settings) (t Table, err error) {
	curve, err := cycler.ReadFile(path, cycler.Options{})
	if err != nil {
		return t, err
	}
	if curve.Warnings != nil {
		return t, fmt.Errorf("%s: %s", path, curve.Warnings[0])
	}
	samples := curve.Samples
	slices.SortStableFunc(samples, func(a, b cycler.Sample) int { return cmp.Compare(a.Percent, b.Percent) })
	if len(samples) != Points || !curve.StatesCharge {
		return t, fmt.Errorf("%s is not a table of nine charges and voltages, but has %d samples. For a measured curve, use 'packscope ocv fit'", path, len(samples))
	}
	for n, sample := range samples {
		t[n] = Point{int(math.Round(sample.Percent / chargeStep)), int(math.Round(sample.Volts / s.Amount(drivers.Divider) / voltageStep))}
		if t[n].Voltage < 0 || t[n].Voltage > mostVoltage {
			return t, fmt.Errorf("%s: %g V is beyond the chip's 0 to 5 V", path, sample.Volts)
		}
	}
	if t[0].Charge != 0 || t[Points-1].Charge != fullCharge {
		return t, fmt.Errorf("%s runs from %g to %g %%, and the chip's table is fixed at 0 and 100 %%", path, t[0].Percent(), t[Points-1].Percent())
	}
	if err := t.Check(); err != nil {
		return t, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}
