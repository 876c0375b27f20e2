package ui

import (
	"slices"
	"strconv"

	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model"
)

// binding ties keys to intents, and says so on the last line and in the help.
type binding struct {
	key.Binding
	// intents has one entry for each key, or one for all.
	intents []model.Intent
	// local has one entry for each key that concerns only the terminal.
	local []func(*app)
	// about is the longer text of the help screen.
	about string
}

func bind(shown, short, about string, keys []string, intents ...model.Intent) binding {
	return binding{Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(shown, short)), intents: intents, about: about}
}

func (b binding) doing(local ...func(*app)) binding {
	b.local = local
	return b
}

func keys(names ...string) []string { return names }

// A binding with no short text is left off the last line.
var (
	helpKey   = bind("?", "help", "this help", keys("?"), model.ToggleHelp)
	quitKey   = bind("q", "quit", "quit; the line is left high", keys("q", "ctrl+c"), model.Quit)
	deviceKey = bind("tab", "device", "next device; shift+tab the previous", keys("tab", "shift+tab"), model.NextDevice, model.PreviousDevice)
	backKey   = bind("esc", "", "back out", keys("esc"), model.Back)
	lookKeys  = bind("t m", "", "next theme; mouse on or off", keys("t", "m")).doing(
		func(a *app) { a.theme = a.theme.Next() }, func(a *app) { a.mouse = !a.mouse })

	helpKeys   = []binding{bind("esc", "close", "", keys("esc", "?", "enter"), model.ToggleHelp), quitKey}
	actionsKey = bind("a", "actions", "the chip's actions", keys("a"), model.ShowActions)
	recordKey  = bind("R", "", "start or stop recording", keys("R"), model.ToggleRecording)
	arrowKeys  = bind("arrows", "", "move", keys("up", "down", "left", "right"), model.Up, model.Down, model.Left, model.Right)
	eraseKey   = bind("", "", "", keys("backspace", "ctrl+h"), model.Erase)
	abortKey   = bind("", "", "", keys("ctrl+c"), model.Quit)
	hexKeys    = []binding{
		bind("0-9 a-f", "type bytes", "", nil), bind("arrows", "move", "", arrowKeys.Keys(), arrowKeys.intents...),
		bind("backspace", "undo", "", eraseKey.Keys(), model.Erase), bind("enter", "done", "", keys("enter", "esc"), model.Back), abortKey,
	}
	pickerKeys = []binding{
		bind("↑/↓", "choose", "choose a connection", keys("up", "k", "down", "j"), model.Up, model.Up, model.Down, model.Down),
		bind("enter", "open", "open it", keys("enter"), model.Accept),
	}
	noteKey   = bind("n", "", "add a note, at the cursor if there is one", keys("n"), model.AddNote)
	chartKeys = []binding{
		bind("+/-", "zoom", "zoom the time axis in or out", keys("+", "=", "-", "_"), model.ZoomIn, model.ZoomIn, model.ZoomOut, model.ZoomOut),
		bind("←/→", "cursor", "move the cursor, which holds the screen", keys("left", "right"), model.Left, model.Right),
		bind("[/]", "", "pan half a screen; so do PgUp and PgDn", keys("[", "pgup", "shift+left", "]", "pgdown", "shift+right"),
			model.PanEarlier, model.PanEarlier, model.PanEarlier, model.PanLater, model.PanLater, model.PanLater),
		bind("0", "", "zoom out to the whole run", keys("0"), model.ZoomAll),
		noteKey,
		bind("space", "hold", "hold the screen, or go back to now; polling goes on", keys(" "), model.ToggleHold),
	}
	screenKeys = [model.ScreenCount][]binding{
		model.BenchScreen: {
			bind("↑/↓", "select", "select a device", keys("up", "k", "down", "j"), model.Up, model.Up, model.Down, model.Down),
			bind("enter", "live", "its Live screen", keys("enter"), model.Accept),
		},
		model.LiveScreen: append(slices.Clone(chartKeys),
			bind("r", "reset", "count minimum, maximum, mAh and Wh from now", keys("r"), model.ResetTotals)),
		model.ChargeScreen: append(slices.Clone(chartKeys),
			bind("s", "stack", "stack the lanes of all devices, or show one", keys("s"), model.ToggleStack)),
		model.EventsScreen: {
			bind("↑/↓", "select", "select an event; PgUp and PgDn by pages", keys("up", "k", "down", "j", "pgup", "pgdown"),
				model.Up, model.Up, model.Down, model.Down, model.PanEarlier, model.PanLater),
			bind("enter", "show", "show that moment on the charts", keys("enter"), model.Accept),
			bind("n", "note", "add a note on the selected device", keys("n"), model.AddNote),
		},
		model.OCVScreen: {
			bind("↑/↓", "", "choose a point or a parameter", keys("up", "k", "down", "j"), model.Up, model.Up, model.Down, model.Down),
			bind("←/→", "nudge", "nudge it by one register step; with shift, or [ and ], by ten", keys("left", "right", "shift+left", "[", "shift+right", "]"),
				model.Left, model.Right, model.PanEarlier, model.PanEarlier, model.PanLater, model.PanLater),
			bind("space", "V/%", "switch between a point's voltage and its charge", keys(" "), model.ToggleBit),
			bind("enter", "type", "type a value, with its unit", keys("enter", "v"), model.Accept),
			bind("u", "undo", "undo; U drops all that is staged", keys("u", "U"), model.Undo, model.Discard),
			bind("w", "apply", "review, then write to shadow RAM and recalculate", keys("w"), model.Review),
			bind("B", "burn", "burn shadow RAM into EEPROM", keys("B"), model.Burn),
			bind("f F", "", "fit to a measured cell; F stages the factory table", keys("f", "F"), model.Fit, model.Factory),
			bind("l s", "", "load or save a table", keys("l", "s"), model.Load, model.Save),
		},
		model.RegistersScreen: {
			arrowKeys,
			bind("enter", "hex", "type bytes in hex; a paste of hex works too", keys("enter", "i"), model.Accept),
			bind("v", "value", "enter the marked field's value, with its unit", keys("v"), model.EnterValue),
			bind("[/]", "bit", "mark the next bit, or the previous", keys("[", ",", "]", "."), model.PreviousBit, model.PreviousBit, model.NextBit, model.NextBit),
			bind("space", "flip", "flip the marked bit", keys(" "), model.ToggleBit),
			bind("u", "undo", "undo; U drops all that is staged", keys("u", "U"), model.Undo, model.Discard),
			bind("w", "write", "review what is staged, then write it", keys("w"), model.Review),
			bind("g", "", "go to an address or a name", keys("g", "/"), model.GoTo),
			bind("c r L", "", "commit, recall or lock the block under the cursor", keys("c", "r", "L"), model.Commit, model.Recall, model.Lock),
		},
	}
)

func screenDigits() binding {
	var digits []string
	var intents []model.Intent
	for s := range model.ScreenCount {
		digits, intents = append(digits, strconv.Itoa(int(s)+1)), append(intents, model.Show+model.Intent(s))
	}
	return bind("1-"+digits[len(digits)-1], "", "change screen", digits, intents...)
}

// screenBindings lists the keys of the screen, whatever covers it.
func (a *app) screenBindings() []binding {
	if a.Picking() {
		return slices.Concat(pickerKeys, []binding{lookKeys, helpKey, quitKey})
	}
	all := slices.Concat([]binding{deviceKey}, screenKeys[a.Screen])
	if a.Screen == model.RegistersScreen || a.Screen == model.OCVScreen { // their own keys need the last line more
		all[0].SetHelp("tab", "")
	}
	if a.CanOperate() {
		all = append(all, actionsKey)
	}
	if a.IsBench() {
		all = append(all, recordKey)
	} else {
		all = slices.DeleteFunc(all, func(b binding) bool { return b.intents[0] == model.AddNote || b.intents[0] == model.ResetTotals })
	}
	return append(all, screenDigits(), backKey, lookKeys, helpKey, quitKey)
}

// bindings lists the keys that apply now.
func (a *app) bindings() []binding {
	switch {
	case a.Dialog != nil:
		return dialogKeys(a.Dialog)
	case a.Help:
		return helpKeys
	case a.TakesText():
		return hexKeys
	}
	return a.screenBindings()
}

func dialogKeys(d *model.Dialog) []binding {
	all, enter, escape := []binding{eraseKey, abortKey}, "close", "cancel"
	switch {
	case d.Items != nil:
		all, enter = append(all, pickerKeys[0]), "pick"
	case d.Confirm != "":
		all, enter = append(all, bind("tab", "other button", "", keys("tab", "shift+tab", "left", "right"), model.Right)), "press"
	case d.Input != nil:
		enter = "accept"
	default:
		escape = "" // it only tells
	}
	if d.Items == nil {
		all = append(all, bind("", "", "", keys("up", "down"), model.Up, model.Down))
	}
	if d.Input == nil {
		all = append(all, bind("", "", "", keys("q"), model.Back))
	}
	return append(all, bind("enter", enter, "", keys("enter", "ctrl+j"), model.Accept), bind("esc", escape, "", keys("esc"), model.Back))
}

func (a *app) press(msg tea.KeyMsg) tea.Cmd {
	// Pasted text is only ever text: it can press no key.
	if isCharacter := msg.Type == tea.KeyRunes || msg.Type == tea.KeySpace; msg.Paste || isCharacter && a.TakesText() {
		return a.send(model.Typed(append(msg.Runes, ' ')[0]))
	}
	for _, b := range a.bindings() {
		switch i := slices.Index(b.Keys(), msg.String()); {
		case i < 0:
		case b.local != nil:
			b.local[i](a)
			return nil
		default:
			return a.send(b.intents[min(i, len(b.intents)-1)])
		}
	}
	return nil
}

// separate undoes what happens to keys that arrive in one read, as over ssh:
// letters are joined into one message, and Esc with the next key becomes Alt.
func separate(msg tea.KeyMsg) []tea.KeyMsg {
	var pressed []tea.KeyMsg
	if msg.Alt {
		pressed, msg.Alt = append(pressed, tea.KeyMsg{Type: tea.KeyEsc}), false
	}
	if msg.Type != tea.KeyRunes {
		return append(pressed, msg)
	}
	for _, r := range msg.Runes {
		pressed = append(pressed, tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}, Paste: msg.Paste})
	}
	return pressed
}
