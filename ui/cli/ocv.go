package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/cycler"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/ocv"
	"github.com/packscope/packscope/model/session"
)

func (p *program) ocvCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "ocv", Short: "Show, edit, fit and burn a DS2786B's OCV table", Args: noSuchCommand, SuggestionsMinimumDistance: 2,
		RunE: func(*cobra.Command, []string) error { return usagef("say what to do: show, set, load, fit or burn") },
	}
	cmd.AddCommand(p.ocvShowCommand(), p.ocvSetCommand(), p.ocvLoadCommand(), p.ocvFitCommand(), p.ocvBurnCommand())
	return cmd
}

func (p *program) gaugeCommand(use, short string, run func(ctx context.Context, t *target, args []string) error) *cobra.Command {
	return p.deviceCommand(use, short, func(ctx context.Context, t *target, args []string) error {
		if t.Chip != ocv.Chip {
			return fmt.Errorf("%v has no OCV table; only the %s does", t.Info, ocv.Chip.Name)
		}
		return run(ctx, t, args)
	})
}

// tableOutput is where and how a table is to be written.
type tableOutput struct {
	path, format string
	force        bool
}

func (o *tableOutput) declare(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&o.path, "output", "o", "", "save the table in `FILE`: .csv, .h or .dts")
	cmd.Flags().StringVar(&o.format, "format", "", "write the table as `FORMAT`: csv, c or dts")
	cmd.Flags().BoolVar(&o.force, "force", false, "replace a file that is not a table")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if f := ocv.Format(o.format); f != "" && f != ocv.CSV && f != ocv.C && f != ocv.DeviceTree {
			return usagef("--format is csv, c or dts, not %q", f)
		}
		return nil
	}
}

// writeTable saves the table if asked, and shows it: as JSON with more keys, in
// a format, or for people with some lines under it.
func (p *program) writeTable(out tableOutput, t ocv.Table, s drivers.Settings, o *object, lines []string) error {
	format := ocv.Format(out.format)
	if out.path != "" {
		if err := t.Save(out.path, cmp.Or(format, ocv.FormatFor(out.path)), s, out.force); err != nil {
			return err
		}
		p.progress("Saved the table in %s.", out.path)
	}
	divider := s.Amount(drivers.Divider)
	switch {
	case p.flags.json:
		var points []string
		for _, point := range t {
			points = append(points, fmt.Sprintf(`{"soc_percent":%g,"voltage_v":%s}`, point.Percent(), numberText(unit.Round(point.Volts()*divider, 7))))
		}
		whole := new(object)
		whole.raw("points", []byte("["+strings.Join(points, ",")+"]"))
		whole.members = append(append(whole.members, ','), o.members...)
		return whole.writeLine(p.Out)
	case format != "" && out.path == "":
		p.progress("%s", strings.Join(lines, "\n"))
		return errors.Join(t.Check(), p.say("%s", strings.TrimSuffix(t.Text(format, s), "\n")))
	}
	rows := []string{"#     SoC      OCV"}
	for n, point := range t {
		if rows = append(rows, fmt.Sprintf("%d %5.1f %%  %.3f V", n, point.Percent(), point.Volts()*divider)); t.Offends(n) {
			rows[n+1] += "  not above the point before"
		}
	}
	return p.say("%s", strings.Join(append(rows, lines...), "\n"))
}

func (p *program) ocvShowCommand() *cobra.Command {
	var out tableOutput
	cmd := p.gaugeCommand("show DEVICE", "Show the table that the gauge is using", func(_ context.Context, t *target, _ []string) error {
		var im *drivers.Image
		if err := t.look(func(e *edit.Editor) (err error) { im, err = e.ReadGauge(); return err }); err != nil {
			return err
		}
		t.introduce()
		o, s := t.object(), t.Settings()
		var lines []string
		for _, f := range ocv.Parameters {
			lines = append(lines, fmt.Sprintf("%-16s %s", f.Name, f.Text(f.Counts(im), s)))
			o.number(strings.ToLower(f.Name)+f.Scale.Unit.KeySuffix(), f.Amount(im, s))
		}
		o.markSimulated(t.Info)
		return p.writeTable(out, ocv.From(im), s, o, lines)
	})
	out.declare(cmd)
	return cmd
}

func (p *program) ocvSetCommand() *cobra.Command {
	var point int
	var volts, percent string
	cmd := p.gaugeCommand("set DEVICE", "Move one point, in shadow RAM", func(_ context.Context, t *target, _ []string) error {
		var patch edit.Patch
		charge, voltage := ocv.Fields(point)
		if percent != "" && charge == nil {
			return fmt.Errorf("point %d is fixed at %g %%; only its voltage can change", point, ocv.Factory[point].Percent())
		}
		for f, text := range map[*drivers.Field]string{charge: percent, voltage: volts} {
			if text == "" {
				continue
			}
			if err := patch.Stage(t.Chip, t.Settings(), f.Name, text); err != nil {
				return err
			}
		}
		return t.operate(func(e *edit.Editor) error { return e.ApplyOCV(&patch) })
	})
	cmd.Flags().IntVar(&point, "point", -1, "the point's number `N`, from 0 to 8")
	cmd.Flags().StringVar(&volts, "voltage", "", "its new voltage `V`")
	cmd.Flags().StringVar(&percent, "soc", "", "its new charge `P`, in percent")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		if point < 0 || point >= ocv.Points || volts+percent == "" {
			return usagef("give --point from 0 to 8, and --voltage, --soc or both")
		}
		return nil
	}
	return cmd
}

func (p *program) ocvLoadCommand() *cobra.Command {
	return p.gaugeCommand("load DEVICE FILE", "Write a table from a CSV file to shadow RAM", func(_ context.Context, t *target, args []string) error {
		table, err := ocv.Load(args[0], t.Settings())
		if err != nil {
			return err
		}
		var patch edit.Patch
		patch.SetTable(table)
		return t.operate(func(e *edit.Editor) error { return e.ApplyOCV(&patch) })
	})
}

func (p *program) ocvBurnCommand() *cobra.Command {
	var confirmation string
	cmd := p.gaugeCommand("burn DEVICE", "Store shadow RAM in EEPROM; VPROG must be at 14 to 15 V", func(ctx context.Context, t *target, _ []string) (err error) {
		if confirmation != "" {
			p.progress("%s", edit.BurnTerms)
		} else if confirmation, err = t.ask(ctx, "A burn needs 14 to 15 V on VPROG and uses one of about 100 writes", func() (string, error) { return edit.BurnTerms, nil }); err != nil {
			return err
		}
		return t.operate(func(e *edit.Editor) error { return e.Burn(confirmation) })
	})
	cmd.Flags().StringVar(&confirmation, "confirm", "", "the chip's `ID`, in place of being asked for it")
	return withForce(cmd)
}

// amount is a flag that takes a positive amount of a unit.
type amount struct {
	value *float64
	unit  unit.Unit
}

func (a amount) Set(text string) (err error) {
	if *a.value, err = a.unit.Parse(text); err == nil && a.unit == unit.Ohm && (*a.value <= 0 || *a.value > 5) {
		return errors.New("a cell has from 0 to 5 Ω; for milliohms write 50m")
	}
	*a.value = math.Abs(*a.value)
	return err
}

func (amount) String() string { return "" }
func (amount) Type() string   { return "VALUE" }

func (p *program) ocvFitCommand() *cobra.Command {
	var out tableOutput
	var opts cycler.Options
	columns := map[cycler.Role]*string{}
	cmd := &cobra.Command{Use: "fit FILE [DEVICE]", Short: "Find the best table for a measured cell", Args: asInUse}
	cmd.Long = cmd.Short + ".\n\nFILE is a table of voltage against charge, a cycler's log as it was saved, or a\nrecording; DEVICE picks one of a recording's devices. No chip is needed."
	out.declare(cmd)
	cmd.Flags().Var(amount{&opts.Ohms, unit.Ohm}, "resistance", "the cell's resistance, such as 50m, to correct a discharge under load")
	cmd.Flags().Var(amount{&opts.Amps, unit.Ampere}, "current", "the current of a log that has none, such as 228mA")
	cmd.Flags().IntVar(&opts.Leg, "leg", 0, "use discharge number `N`, not the longest")
	for _, role := range cycler.Roles() {
		columns[role] = cmd.Flags().String(string(role)+"-column", "", "the "+string(role)+" `COLUMN`, by heading or number; a unit may follow a colon")
	}
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		opts.Columns = map[cycler.Role]string{}
		for role, name := range columns {
			opts.Columns[role] = *name
		}
		if opts.Leg < 0 {
			return usagef("--leg counts from 1")
		}
		profiles, only, err := p.fileConfig(args[1:])
		if err != nil {
			return err
		}
		curve, cell, err := session.ReadCurve(args[0], only, profiles, opts)
		if err != nil {
			return err
		}
		if cell == nil || cell.Chip != ocv.Chip {
			cell = profiles.Describe(device.Info{Chip: ocv.Chip})
		}
		settings := cell.Settings()
		result, err := ocv.FitCurve(curve, settings)
		if err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		for _, warning := range result.Warnings {
			p.progress("warning: %s", warning)
		}
		return p.writeTable(out, result.Table, settings, fitObject(result), result.Summary(settings))
	}
	return cmd
}

func fitObject(r *ocv.Result) *object {
	o := new(object)
	o.number("max_error_percent", unit.Round(r.Error, 4))
	o.number("factory_error_percent", unit.Round(r.FactoryError, 4))
	o.number("samples", float64(len(r.Curve.Samples)))
	if r.Curve.AmpHours > 0 {
		o.number("capacity_ah", unit.Round(r.Curve.AmpHours, 5))
	}
	if r.Scaling > 0 {
		o.number("scaling_factor", float64(r.Scaling))
	}
	o.texts("origin", r.Curve.Origin)
	o.texts("warnings", r.Warnings)
	return o
}
