package ui

import (
	"fmt"
	"slices"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

// drawHelp gives the screen's own keys a line each, and packs those of all screens.
func (a *app) drawHelp(c widget.Canvas) {
	const width = minWidth - 6
	own, about := screenKeys[a.Screen], screenHelp[a.Screen]
	if a.Picking() {
		own, about = pickerKeys, "No port or pin is opened until you choose it."
	}
	var lines, general []widget.Line
	for _, b := range a.screenBindings() {
		name := b.Help().Key
		if slices.ContainsFunc(own, func(o binding) bool { return o.Help().Key == name }) {
			lines = append(lines, widget.Say(themes.Key, fmt.Sprintf("%-8s", name)).And(themes.Text, b.about))
		} else {
			general = append(general, widget.Say(themes.Key, name+" ").And(themes.Text, b.about))
		}
	}
	blank := []widget.Line{nil}
	lines = slices.Concat(lines, blank, widget.Flow(general, width), blank, widget.Wrap(themes.Dim, about, width))
	c.Dialog("Help", themes.Key, width, len(lines)).Lines(lines)
}

var screenHelp = [model.ScreenCount]string{
	model.BenchScreen:     "Packs appear as they are plugged in. One that stops answering is marked absent, and keeps its history. Watching never writes to a chip.",
	model.ChargeScreen:    "~ marks what is inferred, not read. Where several spans share a column, the one most worth noticing is drawn, so a short fault shows at any zoom.",
	model.EventsScreen:    "Every change of state, fault, gap and write, of all devices. ~ marks what is inferred, not read.",
	model.RegistersScreen: "An edit takes three steps: it is staged here (*), written to shadow RAM (+), then committed to EEPROM. Undefined bits show as 0, reserved bytes as ··.",
	model.OCVScreen:       "What is applied lasts until the gauge's next reset; only a burn keeps it.",
	model.LiveScreen: "┊ on a gauge is a limit of the chip's own. A column of a chart spans its least and greatest value; a gap is a time with no reading. " +
		"~ marks what is inferred, not read. An assumed setting is a default: give the real one with its flag, such as --rsense 20m.",
}
