package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/image"
)

// target is the one device that a command works on.
type target struct {
	*device.Info
	p      *program
	survey *survey
	force  bool
}

// deviceCommand declares a command whose first argument is a device.
func (p *program) deviceCommand(use, short string, run func(ctx context.Context, t *target, args []string) error) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: asInUse}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if strings.TrimSpace(args[0]) == "" {
			return usagef("DEVICE is empty")
		}
		force, _ := cmd.Flags().GetBool("force") // false where there is no such flag
		return p.withSurvey(cmd.Context(), args, func(s *survey) error {
			t := &target{s.devices[0], p, s, force}
			if !t.Chip.HasMemory() {
				return fmt.Errorf("%v has no memory or commands that packscope could use", t.Info)
			}
			if err := s.silence(); err != nil {
				return err
			}
			return run(cmd.Context(), t, args[1:])
		})
	}
	return cmd
}

func withForce(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().Bool("force", false, "go ahead with a change that can cut the chip off or harm the cell")
	return cmd
}

// look runs an operation that has no report.
func (t *target) look(operation func(*edit.Editor) error) error {
	_, err := t.survey.Operate(t.ID, t.consent(), operation)
	return err
}

func (t *target) consent() edit.Consent {
	return edit.Consent{Force: t.force, Tell: func(text string) { t.p.progress("%s", text) }}
}

// operate runs an operation and writes its report.
func (t *target) operate(operation func(*edit.Editor) error) error {
	report, err := t.survey.Operate(t.ID, t.consent(), operation)
	if len(report.Lines) == 0 {
		return err
	}
	if t.p.flags.json {
		o := t.object()
		o.truth("ok", err == nil)
		o.texts("report", report.Lines)
		o.texts("backups", report.Backups)
		return errors.Join(err, t.writeObject(o))
	}
	if t.Simulated {
		t.p.progress("%v  SIMULATED", t.Info)
	}
	return errors.Join(err, t.p.say("%s", strings.Join(report.Lines, "\n")))
}

func (t *target) object() *object {
	o := new(object)
	o.identify(t.Info)
	return o
}

func (t *target) writeObject(o *object) error {
	o.markSimulated(t.Info)
	return o.writeLine(t.p.Out)
}

// introduce says on standard error whose results follow, and on what they rest.
func (t *target) introduce() {
	if t.p.flags.json {
		return
	}
	text := t.String() + ": " + strings.Join(t.Settings().Describe(), ", ")
	if t.Simulated {
		text += "  SIMULATED"
	}
	t.p.progress("%s", text)
}

func (p *program) dumpCommand() *cobra.Command {
	return p.deviceCommand("dump DEVICE", "Show a chip's memory in i2cdump's layout", func(_ context.Context, t *target, _ []string) error {
		var im *drivers.Image
		err := t.look(func(e *edit.Editor) (err error) {
			im, err = e.ReadSpans(drivers.Span{First: 0x00, Last: 0x1F}, drivers.Span{First: 0x20, Last: 0x8F}, drivers.Span{First: 0x90, Last: 0xFF})
			return err
		})
		switch t.introduce(); {
		case err != nil:
			return err
		case p.flags.json:
			o := t.object()
			o.text("memory", fmt.Sprintf("%x", im[:]))
			return t.writeObject(o)
		}
		return p.say("%s", strings.TrimSuffix(image.Dump(im), "\n"))
	})
}

func (p *program) getCommand() *cobra.Command {
	return p.deviceCommand("get DEVICE [NAME...]", "Show fields in real units", func(_ context.Context, t *target, names []string) error {
		fields := t.Chip.Fields()
		if len(names) > 0 {
			fields = nil
		}
		for _, name := range names {
			f, err := edit.Find(t.Chip, name)
			if err != nil {
				return usageError{err}
			}
			fields = append(fields, f)
		}
		var im *drivers.Image
		var reading drivers.Reading
		err := t.look(func(e *edit.Editor) (err error) {
			if reading, err = e.Reading(); err == nil {
				im, err = e.ReadSpans(spansOf(t.Chip, fields)...)
			}
			return err
		})
		if err != nil {
			return err
		}
		t.introduce()
		for _, f := range fields {
			if f.AppliesTo(im) {
				err = errors.Join(err, t.writeField(f, im, reading))
			} else if len(names) > 0 {
				err = errors.Join(err, fmt.Errorf("%s is measured only while %s is %d", f.Name, f.While.Field.Name, f.While.Counts))
			}
		}
		return err
	})
}

// spansOf lists the rows of memory that hold some fields.
func spansOf(chip *drivers.Chip, fields []*drivers.Field) (spans []drivers.Span) {
	for _, f := range fields {
		span := f.Span()
		for _, row := range chip.Spans() {
			if row.Covers(span) {
				span = row
			}
		}
		spans = append(spans, span)
	}
	return spans
}

func (t *target) writeField(f *drivers.Field, im *drivers.Image, r drivers.Reading) error {
	counts, held := f.Counts(im), f.Measures != drivers.NoQuantity && r.Held.Has(f.Measures)
	if t.p.flags.json {
		o := t.object()
		o.text("field", f.Name)
		o.number("address", float64(f.Addr))
		o.number("counts", float64(counts))
		if !held {
			o.number("value", f.Value(counts, t.Settings()).Amount)
		}
		o.text("unit", f.Scale.Unit.Symbol())
		o.text("meaning", f.Meaning(counts))
		if f.OverRange(counts) {
			o.truth("over_range", true)
		}
		return t.writeObject(o)
	}
	text := f.Explain(counts, t.Settings())
	switch {
	case t.Chip.Field(f.Name) == nil:
		text = fmt.Sprintf("0x%02X", counts)
	case held:
		text += " (stale: " + string(r.State) + ")"
	}
	return t.p.say("%-20s %s", f.Name, text)
}

func (p *program) setCommand() *cobra.Command {
	var commit bool
	cmd := p.deviceCommand("set DEVICE NAME=VALUE...", "Write fields or bytes; EEPROM bytes go to shadow RAM", func(_ context.Context, t *target, args []string) error {
		var patch edit.Patch
		for _, arg := range joinUnits(args) {
			name, value, found := strings.Cut(arg, "=")
			if !found {
				return usagef("%q is not NAME=VALUE, such as PMOD=1 or 0x20=0xE3", arg)
			}
			if err := patch.Stage(t.Chip, t.Settings(), name, value); err != nil {
				return fmt.Errorf("%w. Nothing was written", err)
			}
		}
		return t.operate(func(e *edit.Editor) error {
			if commit {
				return e.WriteAndCommit(&patch)
			}
			return e.Write(&patch)
		})
	})
	cmd.Flags().BoolVar(&commit, "commit", false, "then store each block that was touched in EEPROM")
	return withForce(cmd)
}

// joinUnits mends ACR=1200 mAh, which the shell has split in two.
func joinUnits(args []string) (joined []string) {
	for _, arg := range args {
		if last := len(joined) - 1; last >= 0 && !strings.Contains(arg, "=") {
			joined[last] += " " + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}

func (p *program) doCommand() *cobra.Command {
	cmd := withForce(p.deviceCommand("do DEVICE [ACTION] [VALUE...]", "Run one of a chip's actions, or list them", func(_ context.Context, t *target, args []string) error {
		if len(args) == 0 {
			return t.listActions()
		}
		name, value, _ := strings.Cut(strings.Join(args, " "), " ")
		action := t.Chip.Action(name)
		switch {
		case action == nil:
			return usagef("the %s has no action %q; 'packscope do %s' lists them", t.Chip.Name, name, strings.ToLower(t.Chip.Name))
		case action.Takes == nil && value != "":
			return usagef("%s takes no value", action.Name)
		case action.Takes != nil && value == "":
			return usagef("%s needs a value from %s", action.Name, action.Takes.RangeText(t.Settings()))
		}
		return t.operate(func(e *edit.Editor) error { return e.Do(action, value) })
	}))
	cmd.Example = "  packscope do ds2770 set-charge-timer 2h\n  packscope do ds2755 alarm-temp-low -- -10C"
	return cmd
}

func (t *target) listActions() (err error) {
	for _, a := range t.Chip.Actions {
		name := a.Name
		if t.p.flags.json {
			o := t.object()
			o.text("action", name)
			o.text("help", a.Help)
			o.truth("takes_value", a.Takes != nil)
			err = errors.Join(err, t.writeObject(o))
			continue
		}
		if a.Takes != nil {
			name += " VALUE"
		}
		err = errors.Join(err, t.p.say("%-24s %s", name, a.Help))
	}
	return err
}
