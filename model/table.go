package model

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/cycler"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/ocv"
	"github.com/packscope/packscope/model/session"
)

// OCVEditor is the state of the OCV screen. Its edits are staged in the same
// draft as those of the register editor.
type OCVEditor struct {
	// Row is a point, or from ocv.Points on, a parameter.
	Row      int
	OnCharge bool
	// Curve is the measured cell, if one has been loaded, and Sketch enough of it to draw.
	Curve, Sketch []cycler.Sample
	CurveName     string

	judged ocv.Table
	worst  float64
}

// loaded is a table from a file, with the fit that gave it, if any.
type loaded struct {
	device device.ID
	path   string
	table  ocv.Table
	fit    *ocv.Result
	err    error
}

// HasGaugeData reports whether the selected gauge's parameters have been read.
func (m *Model) HasGaugeData() bool {
	d := m.Device()
	return d != nil && d.Chip == ocv.Chip && d.Known.Covers(d.Chip.Blocks()[0].Span)
}

// EditedTable is the table with what is staged.
func (m *Model) EditedTable() ocv.Table { return ocv.From(m.Draft().Staged.Over(&m.Device().Image)) }

// WorstError is that of the edited table against the measured curve.
func (o *OCVEditor) WorstError() float64 { return o.worst }

// judgeTable works the error out again if the table has changed, since a curve
// can have a million samples.
func (m *Model) judgeTable() {
	if m.Screen != OCVScreen || !m.HasGaugeData() {
		return
	}
	if o, t := &m.OCV, m.EditedTable(); t != o.judged {
		o.judged = t
		o.worst, _ = t.Error(o.Curve)
	}
}

// ChosenField is the field under the cursor; it is nil for a charge that is fixed.
func (o *OCVEditor) ChosenField() *drivers.Field {
	if o.Row >= ocv.Points {
		return ocv.Parameters[o.Row-ocv.Points]
	}
	charge, voltage := ocv.Fields(o.Row)
	if o.OnCharge {
		return charge
	}
	return voltage
}

func (m *Model) onTable(i Intent) {
	o, rows := &m.OCV, ocv.Points+len(ocv.Parameters)
	if !m.HasGaugeData() {
		return
	}
	switch steps := map[Intent]int{Left: -1, Right: +1, PanEarlier: -10, PanLater: +10}[i]; {
	case i == Up, i == Down:
		o.Row = (o.Row + rows + map[Intent]int{Up: -1, Down: +1}[i]) % rows
	case i == ToggleBit:
		o.OnCharge = !o.OnCharge
	case (steps != 0 || i == Accept) && o.ChosenField() == nil:
		m.fail(errors.New("0 % and 100 % are fixed; only their voltages can change"))
	case steps != 0:
		m.nudge(o.ChosenField(), steps)
	case i == Accept:
		m.askValue(o.ChosenField())
	default:
		m.onWholeTable(i)
	}
}

func (m *Model) onWholeTable(i Intent) {
	switch draft := m.draftOf(m.Device().ID); i {
	case Undo:
		m.undo(draft)
	case Discard:
		draft.stage(edit.Patch{})
	case Factory:
		m.report(m.stage(func(p *edit.Patch) { p.SetTable(ocv.Factory) }), "The factory table is staged.")
	case Review:
		m.review((*edit.Editor).ApplyOCV)
	case Burn:
		m.askToBurn()
	case Fit, Load:
		m.askToLoad(i == Fit)
	case Save:
		m.askToSave()
	default:
	}
}

func (m *Model) report(err error, success string) {
	if m.tell(success); err != nil {
		m.fail(err)
	}
}

func (m *Model) nudge(f *drivers.Field, steps int) {
	lowest, highest := f.Range()
	if f.Scale.Inverse {
		steps, lowest = -steps, 1
	}
	if f.Scale.Unit == unit.Percent {
		highest = 200
	}
	counts := f.Counts(m.Draft().Staged.Over(&m.Device().Image)) + steps
	m.report(m.stage(func(p *edit.Patch) { p.SetField(f, min(max(counts, lowest), highest)) }), "")
}

func (m *Model) askToLoad(fit bool) {
	d := m.Device().Info
	title, about := "Load a table", "A CSV file of nine charges and voltages. It is staged, not written."
	if fit {
		title, about = "Fit to a measured cell", "A table of voltage against charge, a cycler's log, or a recording. The curve is drawn in, and the best table for it is staged; u takes that back and keeps the curve."
	}
	m.ask(title, "File", say(Aside, about), func(m *Model, text string) (tea.Cmd, error) {
		l := loaded{device: d.ID, path: m.expandPath(text)}
		m.tell("Reading " + l.path + "…")
		return func() tea.Msg {
			if !fit {
				l.table, l.err = ocv.Load(l.path, d.Settings())
				return l
			}
			var curve *cycler.Curve
			if curve, l.err = curveFor(l.path, d); l.err == nil {
				l.fit, l.err = ocv.FitCurve(curve, d.Settings())
			}
			return l
		}, nil
	})
}

// curveFor takes, from a recording of several cells, what the gauge itself measured.
func curveFor(path string, gauge *device.Info) (*cycler.Curve, error) {
	curve, cell, err := session.ReadCurve(path, device.Only(gauge.ID), nil, cycler.Options{})
	if err != nil && cell == nil {
		curve, _, err = session.ReadCurve(path, device.Selector{}, nil, cycler.Options{})
	}
	return curve, err
}

func (m *Model) takeTable(l loaded) {
	const sketchSize = 1000
	switch {
	case l.err != nil:
		m.Notice, m.Dialog = Notice{}, &Dialog{Title: "That file cannot be used", Danger: true, Body: say(Caution, l.err.Error())}
	case m.Device().ID != l.device:
		m.tell("Another device is selected now, so " + l.path + " was not staged.")
	case l.fit == nil:
		m.report(m.stage(func(p *edit.Patch) { p.SetTable(l.table) }), "The table is staged.")
	default:
		samples := l.fit.Curve.Samples
		m.OCV = OCVEditor{Row: m.OCV.Row, Curve: samples, CurveName: filepath.Base(l.path)}
		for chunk := range slices.Chunk(samples, len(samples)/sketchSize+1) {
			m.OCV.Sketch = append(m.OCV.Sketch, chunk[0])
		}
		m.report(m.stage(func(p *edit.Patch) {
			if p.SetTable(l.fit.Table); l.fit.Scaling > 0 {
				p.SetField(ocv.Capacity, l.fit.Scaling)
			}
		}), "")
		m.Dialog = &Dialog{Title: "The fit is staged", Body: slices.Concat(say(Plain, l.fit.Summary(m.Device().Settings())...), say(Caution, sentences(l.fit.Warnings)...))}
	}
}

func (m *Model) askToSave() {
	table, s := m.EditedTable(), m.Device().Settings()
	m.ask("Save the table as edited", "File", say(Aside, "Its ending decides the format: .csv, .h for a C array, or .dts."), func(m *Model, text string) (tea.Cmd, error) {
		path := m.expandPath(text)
		return func() tea.Msg {
			return saved{"Saved the table in " + path + ".", table.Save(path, ocv.FormatFor(path), s, false)}
		}, table.Check()
	})
}

func (m *Model) askToBurn() {
	info := m.Device().Info
	if !m.Draft().Staged.IsEmpty() {
		m.fail(errors.New("there are staged edits. Apply them with w, or drop them with U"))
		return
	}
	body := slices.Concat(say(Plain, fmt.Sprintf("This stores the shadow RAM of %v in its EEPROM, unless it is there already. "+
		"The timing is rehearsed and the old contents are saved first; a recall then proves the burn.", info)), say(Caution, edit.BurnTerms))
	m.askForAddress("Burn the table", "Burn", body, info, func(typed string) operation {
		return operation{title: "Burn", device: info, run: func(e *edit.Editor) error { return e.Burn(typed) }}
	})
}
