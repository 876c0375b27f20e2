package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/record"
)

// withRecording opens the file and picks the device that args name.
func (p *program) withRecording(args []string, run func(*record.Reader, device.Selector) error) error {
	profiles, only, err := p.fileConfig(args[1:])
	if err != nil {
		return err
	}
	reader, err := record.Open(args[0], profiles, p.Clock)
	if err != nil {
		return err
	}
	if !only.IsAll() {
		_, err = only.One(reader.Devices())
	}
	for _, profile := range profiles {
		if err == nil && profile.For.IsName() {
			_, err = profile.For.One(reader.Devices())
		}
	}
	if err == nil {
		err = run(reader, only)
	}
	return errors.Join(err, reader.Close())
}

// export is one run of the export command.
type export struct {
	p        *program
	reader   *record.Reader
	only     device.Selector
	interval duration
	out      io.Writer
}

func (p *program) exportCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "export FILE [DEVICE]", Short: "Write a recording as Battery Data Format CSV, or as JSON", Args: asInUse}
	e := export{p: p}
	path := cmd.Flags().StringP("output", "o", "", "write to `FILE`, not to standard output")
	force := cmd.Flags().Bool("force", false, "replace that file if it exists")
	events := cmd.Flags().Bool("events", false, "write the events and notes, not the samples")
	cmd.Flags().Var(&e.interval, "interval", "write only the first sample of each such time; 0 gives all")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return p.withRecording(args, func(reader *record.Reader, only device.Selector) error {
			e.reader, e.only = reader, only
			return p.toOutput(*path, *force, func(out io.Writer) error {
				switch e.out = out; {
				case *events:
					return e.events()
				case p.flags.json:
					return e.jsonLines(cmd.Context())
				}
				return e.batteryData(cmd.Context())
			})
		})
	}
	return cmd
}

// toOutput leaves a file either whole or as it was.
func (p *program) toOutput(path string, force bool, write func(io.Writer) error) error {
	buffered := func(to io.Writer) error {
		out := bufio.NewWriterSize(to, 1<<16)
		if err := write(struct{ io.Writer }{out}); err != nil { // hidden, or a CSV writer would flush it after each row
			return err
		}
		return out.Flush()
	}
	switch info, err := os.Stat(path); {
	case path == "" || path == "-":
		return buffered(p.Out)
	case record.IsRecording(path):
		return fmt.Errorf("%s is a recording, and is never replaced; choose another name", path)
	case err == nil && !info.Mode().IsRegular():
		return fmt.Errorf("%s is not a plain file; leave -o out to write to standard output", path)
	case err == nil && !force:
		return fmt.Errorf("%s exists. Choose another name, or add --force to replace it", path)
	}
	partial := fmt.Sprintf("%s.%d.part", path, os.Getpid())
	file, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if err = errors.Join(buffered(file), file.Close()); err != nil {
		return errors.Join(err, os.Remove(partial))
	}
	return os.Rename(partial, path)
}

// sieve passes the first sample of each interval.
type sieve map[device.ID]time.Duration

func (due sieve) passes(s *record.Sample, interval time.Duration) bool {
	if interval == 0 {
		return true
	}
	if s.Elapsed < due[s.Device.ID] {
		return false
	}
	due[s.Device.ID] = s.Elapsed.Truncate(interval) + interval
	return true
}

func (e *export) jsonLines(ctx context.Context) error {
	due := sieve{}
	return e.reader.Replay(e.only, func(s *record.Sample) error {
		if s.State != drivers.Absent && !due.passes(s, time.Duration(e.interval)) {
			return ctx.Err()
		}
		o := sampleObject(s.Sample)
		o.number("test_time_s", s.Elapsed.Seconds())
		return o.writeLine(e.out)
	})
}

func secondsText(ms int64) string { return strconv.FormatFloat(float64(ms)/1000, 'f', 3, 64) }

// batteryData has no place for a remark, so those go to standard error.
func (e *export) batteryData(ctx context.Context) error {
	cell, err := e.reader.Cell(e.only)
	if err != nil {
		return err
	}
	headings := []string{"Test Time / s", "Voltage / V", "Current / A", "Unix Time / s", "Temperature T1 / degC", "Net Capacity / Ah", "Step Type"}
	table, due, counter, overRange := newCSV(e.out, headings), sieve{}, history.NewCounter(cell), 0
	err = e.reader.Replay(device.Only(cell.ID), func(s *record.Sample) error {
		counter.Add(s.Elapsed, &s.Sample.Sample)
		volts, amps := s.Measures[drivers.Voltage], s.Measures[drivers.Current]
		if !volts.Known || !amps.Known || !due.passes(s, time.Duration(e.interval)) {
			return ctx.Err()
		}
		if volts.OverRange || amps.OverRange {
			overRange++
		}
		return table.write([]string{
			secondsText(s.Elapsed.Milliseconds()), measureText(volts), measureText(amps), secondsText(s.At.UnixMilli()),
			measureText(s.Measures[drivers.Temperature]), numberText(unit.Round(counter.AmpHours, 7)), spreadsheetText(string(s.State)),
		})
	})
	if err != nil {
		return err
	}
	remarks := cell.Settings().Describe()
	if cell.Simulated {
		remarks = append(remarks, "SIMULATED")
	}
	if e.p.progress("%v: %s", cell, strings.Join(remarks, ", ")); overRange > 0 {
		e.p.progress("warning: in %d rows a value is over range, and stands at the chip's limit", overRange)
	}
	return table.finish()
}

func (e *export) events() error {
	devices := e.reader.Devices()
	table := newCSV(e.out, []string{"time", "test_time_s", "id", "chip", "name", "kind", "text", "simulated"})
	err := e.reader.Events(func(event history.Event, at time.Time) error {
		d, chip := &device.Info{ID: event.Device}, ""
		if i := slices.IndexFunc(devices, func(d *device.Info) bool { return d.ID == event.Device }); i >= 0 {
			d, chip = devices[i], devices[i].ChipName()
		}
		switch {
		case d.ID != "" && !e.only.Matches(d):
			return nil
		case !e.p.flags.json:
			return table.write([]string{
				timeText(at), secondsText(event.At.Milliseconds()), spreadsheetText(string(d.ID)), chip, spreadsheetText(d.Name),
				spreadsheetText(string(event.Kind)), spreadsheetText(event.Text), strconv.FormatBool(d.Simulated),
			})
		}
		o := new(object)
		o.text("time", timeText(at))
		if o.number("test_time_s", event.At.Seconds()); chip != "" {
			o.identify(d)
		}
		o.text("kind", string(event.Kind))
		o.text("text", event.Text)
		o.markSimulated(d)
		return o.writeLine(e.out)
	})
	if err != nil || e.p.flags.json {
		return err
	}
	return table.finish()
}
