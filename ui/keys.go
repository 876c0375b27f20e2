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
	// local is for what only changes the look.
	local func(*app)
	// about is the longer text of the help screen.
	about string
}

func bind(shown, short, about string, keys []string, intents ...model.Intent) binding {
	return binding{Binding: key.NewBinding(key.WithKeys(keys...), key.WithHelp(shown, short)), intents: intents, about: about}
}

func keys(names ...string) []string { return names }

// A binding with no short text is left off the last line.
var (
	helpKey   = bind("?", "help", "this help", keys("?"), model.ToggleHelp)
	quitKey   = bind("q", "quit", "quit; the line is left high", keys("q", "ctrl+c"), model.Quit)
	deviceKey = bind("tab", "device", "next device; shift+tab the previous", keys("tab", "shift+tab"), model.NextDevice, model.PreviousDevice)
	backKey   = bind("esc", "", "back out", keys("esc"), model.Back)
	themeKey  = binding{
		Binding: key.NewBinding(key.WithKeys("t"), key.WithHelp("t", "")), about: "next theme",
		local: func(a *app) { a.theme = a.theme.Next() },
	}

	helpKeys   = []binding{bind("esc", "close", "", keys("esc", "?", "enter"), model.ToggleHelp), quitKey}
	pickerKeys = []binding{
		bind("↑/↓", "choose", "choose a connection", keys("up", "k", "down", "j"), model.Up, model.Up, model.Down, model.Down),
		bind("enter", "open", "open it", keys("enter"), model.Accept),
	}
	chartKeys = []binding{
		bind("+/-", "zoom", "zoom the time axis in or out", keys("+", "=", "-", "_"), model.ZoomIn, model.ZoomIn, model.ZoomOut, model.ZoomOut),
		bind("←/→", "cursor", "move the cursor, which holds the screen", keys("left", "right"), model.Left, model.Right),
		bind("[/]", "", "pan half a screen; so do PgUp and PgDn", keys("[", "pgup", "shift+left", "]", "pgdown", "shift+right"),
			model.PanEarlier, model.PanEarlier, model.PanEarlier, model.PanLater, model.PanLater, model.PanLater),
		bind("space", "hold", "hold the screen, or go back to now; polling goes on", keys(" "), model.ToggleHold),
	}
	screenKeys = [model.ScreenCount][]binding{
		model.BenchScreen: {
			bind("↑/↓", "select", "select a device", keys("up", "k", "down", "j"), model.Up, model.Up, model.Down, model.Down),
			bind("enter", "live", "its Live screen", keys("enter"), model.Accept),
		},
		model.LiveScreen: append(slices.Clone(chartKeys),
			bind("r", "reset", "count minimum, maximum, mAh and Wh from now", keys("r"), model.ResetTotals)),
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
		return slices.Concat(pickerKeys, []binding{themeKey, helpKey, quitKey})
	}
	return slices.Concat([]binding{deviceKey}, screenKeys[a.Screen], []binding{screenDigits(), backKey, themeKey, helpKey, quitKey})
}

// bindings lists the keys that apply now.
func (a *app) bindings() []binding {
	if a.Help {
		return helpKeys
	}
	return a.screenBindings()
}

func (a *app) press(msg tea.KeyMsg) tea.Cmd {
	if msg.Paste {
		return nil
	}
	for _, b := range a.bindings() {
		switch i := slices.Index(b.Keys(), msg.String()); {
		case i < 0:
		case b.local != nil:
			b.local(a)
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
