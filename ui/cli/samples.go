package cli

import (
	"encoding/csv"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
)

const timeLayout = "2006-01-02T15:04:05.000Z"

func timeText(t time.Time) string { return t.UTC().Format(timeLayout) }

// sampleWriter writes samples as text, JSON or CSV.
type sampleWriter func(bench.Sample) error

func declareCSV(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("csv", false, "write CSV with a row of headings")
}

func (p *program) checkFormat(asCSV bool) error {
	if asCSV && p.flags.json {
		return usagef("choose one of --json and --csv")
	}
	return nil
}

// newSampleWriter picks the format. plain gives a sample's line for people.
func (p *program) newSampleWriter(asCSV bool, plain func(bench.Sample) string) sampleWriter {
	switch {
	case p.flags.json:
		return func(s bench.Sample) error { return sampleObject(s).writeLine(p.Out) }
	case asCSV:
		table := newCSV(p.Out, sampleHeadings())
		return func(s bench.Sample) error { return table.write(sampleRow(s)) }
	}
	return func(s bench.Sample) error { return p.say("%s", plain(s)) }
}

func overRange(s bench.Sample) (keys []string) {
	for q := range drivers.Quantities {
		if s.Measures[q].OverRange {
			keys = append(keys, q.Key())
		}
	}
	return keys
}

func sampleObject(s bench.Sample) *object {
	o := new(object)
	o.text("time", timeText(s.At))
	o.identify(s.Device)
	o.text("state", string(s.State))
	if s.State != drivers.Absent && s.Device.Chip != nil {
		addReading(o, s)
	}
	o.markSimulated(s.Device)
	return o
}

func addReading(o *object, s bench.Sample) {
	for q := range drivers.Quantities {
		if m := s.Measures[q]; m.Known {
			o.number(q.Key(), m.Amount)
		}
	}
	o.text("duty_source", string(s.DutySource))
	o.text("likely_cause", s.Cause)
	if keys := overRange(s); keys != nil {
		o.texts("over_range", keys)
	}
	o.texts("flags", s.Raised())
	for _, sw := range s.Switches {
		o.truth(sw.Key, sw.On)
	}
	for _, d := range s.Details {
		o.number(d.Key+d.Value.Unit.KeySuffix(), d.Value.Amount)
	}
	o.text("note", s.Note)
	var assumed []string
	for _, name := range s.Device.Settings().Assumed() {
		assumed = append(assumed, string(name))
	}
	if assumed != nil {
		o.texts("assumed", assumed)
	}
}

func sampleHeadings() []string {
	headings := []string{"time", "id", "chip", "name", "state"}
	for q := range drivers.Quantities {
		headings = append(headings, q.Key())
	}
	return append(headings, "duty_source", "flags", "over_range", "simulated")
}

func sampleRow(s bench.Sample) []string {
	row := []string{timeText(s.At), string(s.Device.ID), s.Device.ChipName(), spreadsheetText(s.Device.Name), string(s.State)}
	for q := range drivers.Quantities {
		row = append(row, measureText(s.Measures[q]))
	}
	return append(row, string(s.DutySource), strings.Join(s.Raised(), " "), strings.Join(overRange(s), " "), fmt.Sprint(s.Device.Simulated))
}

func measureText(m drivers.Measure) string {
	if !m.Known {
		return ""
	}
	return numberText(m.Amount)
}

// spreadsheetText keeps a user's text from being taken for a formula.
func spreadsheetText(text string) string {
	if trimmed := strings.TrimLeft(text, " \t\r\n"); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}

// csvTable writes its headings before the first row, and each row at once.
type csvTable struct {
	writer   *csv.Writer
	headings []string
}

func newCSV(w io.Writer, headings []string) *csvTable { return &csvTable{csv.NewWriter(w), headings} }

// finish writes the headings of a table that has had no row.
func (t *csvTable) finish() error { return t.write() }

func (t *csvTable) write(rows ...[]string) error {
	if t.headings != nil {
		rows, t.headings = append([][]string{t.headings}, rows...), nil
	}
	return t.writer.WriteAll(rows)
}

var columnFormats = []struct {
	quantity drivers.Quantity
	format   string
	factor   float64
}{
	{drivers.Voltage, "%6.3f V", 1}, {drivers.Current, "%+7.4f A", 1}, {drivers.Temperature, "%7.3f °C", 1},
	{drivers.Charge, "%7.2f mAh", 1000}, {drivers.StateOfCharge, "%5.1f %%", 1}, {drivers.Duty, "duty %4.1f %%", 100},
}

// sampleLine is a sample on one line.
func sampleLine(s bench.Sample) string {
	parts := []string{fmt.Sprintf("%-7s %-15s %-11s", s.Device.ChipName(), s.Device.ID, s.State)}
	for _, c := range columnFormats {
		if m := s.Measures[c.quantity]; m.OverRange {
			parts = append(parts, "over range ("+strings.TrimSpace(fmt.Sprintf(c.format, m.Amount*c.factor))+")")
		} else if m.Known {
			parts = append(parts, fmt.Sprintf(c.format, m.Amount*c.factor))
		}
	}
	if s.DutySource != "" {
		parts = append(parts, "("+string(s.DutySource)+")")
	}
	parts = append(parts, s.Raised()...)
	if s.Device.Name != "" {
		parts = append(parts, s.Device.Name)
	}
	if s.Device.Simulated {
		parts = append(parts, "SIMULATED")
	}
	return strings.TrimRight(strings.Join(parts, " "), " ")
}

// sampleBlock is all of a sample, on several lines.
func sampleBlock(s bench.Sample) string {
	var block strings.Builder
	block.WriteString(s.Device.String())
	if s.Device.Simulated {
		block.WriteString("  SIMULATED")
	}
	line := func(label, value string) {
		fmt.Fprintf(&block, "\n  %-19s %s", label, value)
	}
	state := string(s.State)
	if s.Device.Chip.Describe(s.State).Inferred {
		state += " (inferred)"
	}
	if s.Note != "" {
		state += ": " + s.Note
	}
	line("state", state)
	for q := range drivers.Quantities {
		switch m, label := s.Measures[q], strings.ToLower(q.String()[:1])+q.String()[1:]; {
		case !m.Known, q == drivers.Gate:
		case m.OverRange:
			line(label, "over range ("+q.Unit().Of(m.Amount).String()+")")
		case q == drivers.Duty:
			line(label, fmt.Sprintf("%.1f %%, from the %s", 100*m.Amount, s.DutySource))
		default:
			line(label, q.Unit().Of(m.Amount).String())
		}
	}
	for _, f := range s.Flags {
		if f.Raised {
			line("flag", f.Name+": "+f.Meaning)
		}
	}
	for _, sw := range s.Switches {
		line(sw.Label, map[bool]string{true: "on", false: "off"}[sw.On])
	}
	for _, d := range s.Details {
		line(d.Label, d.Value.Digits(4))
	}
	if settings := s.Device.Settings().Describe(); s.State != drivers.Absent && settings != nil {
		line("settings", strings.Join(settings, ", "))
	}
	return block.String()
}
