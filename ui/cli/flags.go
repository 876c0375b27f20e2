package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/themes"
)

// flags are those that go before or after any command.
type flags struct {
	connect    connect.Config
	addresses  []string
	pins       []string
	invertPins bool
	leds       []string
	i2cAddress string
	settings   map[drivers.SettingName]*settingFlag
	speed      float64
	json       bool
	ascii      bool
	theme      string
	bench      string
	metrics    string
	trace      string
	mouse      bool
	record     string

	isGiven func(name string) bool
}

// settingFlag collects a flag that may be given for several devices.
type settingFlag []string

func (s *settingFlag) Set(text string) error {
	*s = append(*s, text)
	return nil
}

func (s *settingFlag) String() string { return strings.Join(*s, " ") }
func (*settingFlag) Type() string     { return "[DEVICE=]VALUE" }

func (f *flags) declare(root *cobra.Command) {
	set := root.PersistentFlags()
	set.SortFlags = false
	root.Flags().SortFlags = false
	f.isGiven = set.Changed
	f.declareMetrics(root)
	root.Flags().StringVar(&f.record, "record", "", "record to `FILE` while monitoring")
	set.StringVar(&f.bench, "bench", "", "read connections, names, settings and limits from `FILE`")
	set.StringArrayVar(&f.connect.Serial, "serial", nil, "a DS2480B on this serial `PORT`")
	set.IntSliceVar(&f.connect.W1, "w1", nil, "the kernel's 1-Wire master number `N`")
	set.StringArrayVar(&f.connect.GPIO, "gpio", nil, "1-Wire bit-banged on a `LINE`: GPIO17 or gpiochip0:17")
	set.IntSliceVar(&f.connect.I2C, "i2c", nil, "a DS2786B on I²C bus number `N`")
	set.StringVar(&f.i2cAddress, "i2c-address", "", "the DS2786B's `ADDRESS`, if it is not 0x36")
	set.StringArrayVar(&f.leds, "leds", nil, "a DS2715's LEDs on a DS2413 or on lines: `ADDRESS|LINE[,LINE]`")
	set.StringArrayVar(&f.pins, "cc", nil, "a DS2770's CC pin, low when on, on `[DEVICE=]LINE`")
	set.BoolVar(&f.invertPins, "cc-invert", false, "the CC line is high when on, as behind a transistor")
	set.BoolVar(&f.connect.LongLine, "long-line", false, "flexible 1-Wire timing at 9600 baud, for long leads")
	set.BoolVar(&f.connect.Overdrive, "overdrive", false, "talk to a DS2755 at overdrive speed; take other packs off")
	set.StringArrayVar(&f.addresses, "device", nil, "a 1-Wire `ADDRESS` to use even if the search misses it")
	set.StringVar(&f.connect.Demo, "demo", "", "the virtual bench; 'packscope sim --help' lists each `SCENARIO`")
	set.Lookup("demo").NoOptDefVal = sim.DefaultScenario
	set.Float64Var(&f.speed, "speed", 1, "run the virtual bench `N` times as fast as life")
	set.Uint64Var(&f.connect.Seed, "seed", 1, "seed `N` of the virtual bench's noise")
	f.settings = map[drivers.SettingName]*settingFlag{}
	for _, s := range catalog.Settings() {
		f.settings[s.Name] = new(settingFlag)
		set.Var(f.settings[s.Name], string(s.Name), s.Help)
	}
	set.StringVar(&f.trace, "trace", "", "log every bus transaction to `FILE`, for a bug report")
	set.BoolVar(&f.mouse, "mouse", false, "use the mouse, which takes text selection from the terminal")
	set.BoolVar(&f.json, "json", false, "write one JSON object a line")
	set.BoolVar(&f.ascii, "ascii", false, "use only ASCII characters")
	set.StringVar(&f.theme, "theme", "", "colour `THEME`: "+strings.Join(themes.Names(), ", "))
	for name, choices := range map[string][]string{"demo": scenarioNames(), "theme": themes.Names()} {
		// This fails only for a flag that does not exist.
		_ = root.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
	}
}

// declareMetrics is for the commands that run for long.
func (f *flags) declareMetrics(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.metrics, "metrics", "", "serve Prometheus metrics on `ADDRESS`; a port alone means loopback")
}
