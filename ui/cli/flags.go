package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/session"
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
	set.BoolVar(&f.json, "json", false, "write one JSON object a line")
	set.BoolVar(&f.ascii, "ascii", false, "use only ASCII characters")
	set.StringVar(&f.theme, "theme", themes.All()[0].Name, "colour `THEME`: "+strings.Join(themes.Names(), ", "))
}

// sessionConfig checks the flags and turns them into a session about the
// device that args may name.
func (p *program) sessionConfig(args []string) (c session.Config, err error) {
	f := &p.flags
	c.StateFolder = session.StateFolder(p.Getenv)
	if c.Connect, err = f.connections(); err != nil {
		return c, usageError{err}
	}
	if c.Clock, err = p.benchClock(c.Connect); err != nil {
		return c, err
	}
	if c.Profiles, err = f.profiles(); err != nil {
		return c, err
	}
	for _, text := range f.pins {
		pin := session.Pin{Inverted: f.invertPins}
		if pin.For, pin.Line, err = cutSelector(text); err != nil {
			return c, usagef("--cc: %w", err)
		}
		c.Pins = append(c.Pins, pin)
	}
	if len(args) > 0 {
		if c.Only, err = device.Select(args[0]); err != nil {
			return c, usageError{err}
		}
	}
	return c, nil
}

func (f *flags) connections() (c connect.Config, err error) {
	c = f.connect
	for _, text := range f.addresses {
		address, err := wire.Parse(text)
		if err != nil {
			return c, fmt.Errorf("--device: %w", err)
		}
		c.Addresses = append(c.Addresses, address)
	}
	for _, text := range f.leds {
		leds, err := connect.ParseLEDs(text)
		if err != nil {
			return c, fmt.Errorf("--leds: %w", err)
		}
		c.LEDs = append(c.LEDs, leds)
	}
	if f.i2cAddress != "" {
		if c.I2CAddress, err = connect.ParseI2CAddress(f.i2cAddress); err != nil {
			return c, fmt.Errorf("--i2c-address: %w", err)
		}
	}
	return c, c.Check()
}

func (p *program) benchClock(c connect.Config) (clock.Clock, error) {
	switch speed := p.flags.speed; {
	case speed == 1:
		return p.Clock, nil
	case !(speed >= 0.01 && speed <= 10_000):
		return nil, usagef("--speed %g is outside 0.01 to 10000", speed)
	case c.HasHardware():
		return nil, usagef("--speed is only for the virtual bench; real packs keep their own time")
	default:
		return clock.Scaled(speed), nil
	}
}

// profiles puts settings for all devices before those for a chip, and those
// before the ones for one device, so that the more exact wins.
func (f *flags) profiles() (device.Profiles, error) {
	var forAll, forChips, forOne device.Profiles
	for _, s := range catalog.Settings() {
		for _, text := range *f.settings[s.Name] {
			profile, err := parseSetting(s, text)
			switch {
			case err != nil:
				return nil, usagef("--%s: %w", s.Name, err)
			case profile.For.IsAll():
				forAll = append(forAll, profile)
			case profile.For.Chip() != nil:
				forChips = append(forChips, profile)
			default:
				forOne = append(forOne, profile)
			}
		}
	}
	return append(append(forAll, forChips...), forOne...), nil
}

// cutSelector splits [DEVICE=]VALUE. A mistyped device is refused, since it
// would leave the default in force without a word.
func cutSelector(text string) (selector device.Selector, value string, err error) {
	i := strings.LastIndex(text, "=")
	if selector, err = device.Select(text[:max(i, 0)]); err != nil {
		return selector, "", err
	}
	if _, isAddress := selector.Address(); !isAddress && !selector.IsAll() && selector.Chip() == nil && !selector.IsByConnection() {
		return selector, "", fmt.Errorf("%q is neither a chip nor an address", selector)
	}
	return selector, text[i+1:], nil
}

func parseSetting(s drivers.Setting, text string) (profile device.Profile, err error) {
	if profile.For, text, err = cutSelector(text); err != nil {
		return profile, err
	}
	if chip := profile.For.Chip(); chip != nil && !chip.Takes(s.Name) {
		return profile, fmt.Errorf("the %s has no such setting", chip.Name)
	}
	amount, err := s.Parse(text)
	profile.Given = drivers.Given{s.Name: amount}
	return profile, err
}

var errNoConnection = usagef("name a connection: --serial PORT, --w1 N, --gpio LINE, --i2c N or --leds LINE; or --demo to try without hardware")
