package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/benchfile"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/metrics"
	"github.com/packscope/packscope/model/session"
	"github.com/packscope/packscope/themes"
)

var errNoConnection = usagef("name a connection: --serial PORT, --w1 N, --gpio LINE, --i2c N or --leds LINE; or --demo to try without hardware")

// benchFile reads the file that --bench names, or else the usual one if it is
// there. That one describes this machine's packs, so it gives only its theme to
// the demo and to files, which may come from elsewhere.
func (p *program) benchFile(forRealPacks bool) (benchfile.File, error) {
	if p.flags.bench != "" {
		return benchfile.Read(p.flags.bench, themes.Names())
	}
	file, err := benchfile.Read(benchfile.DefaultPath(p.Getenv), themes.Names())
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	if !forRealPacks {
		file = benchfile.File{Theme: file.Theme}
	}
	return file, err
}

// sessionConfig turns the bench file and the flags, which override it, into a
// session about the device that args may name.
func (p *program) sessionConfig(args []string) (c session.Config, err error) {
	f := &p.flags
	file, err := p.benchFile(f.connect.Demo == "" || f.connect.HasHardware())
	if err != nil {
		return c, err
	}
	for _, warning := range file.Warnings {
		p.progress("%s", warning)
	}
	c.StateFolder, c.Pace = session.StateFolder(p.Getenv), p.Clock
	if c.Connect, err = f.connections(file.Connect); err != nil {
		return c, usageError{err}
	}
	if c.Clock, err = p.benchClock(c.Connect); err != nil {
		return c, err
	}
	if c.Profiles, err = f.profiles(file.Profiles); err != nil {
		return c, err
	}
	if c.Pins, err = f.gatePins(file.Pins); err != nil {
		return c, err
	}
	named := slices.Clone(c.Profiles)
	for _, pin := range c.Pins {
		named = append(named, device.Profile{For: pin.For})
	}
	for _, profile := range named { // a mistyped one would leave the default in force without a word
		if profile.For.IsName() && !file.Profiles.Names(profile.For) {
			return c, usagef("%q is neither a chip, an address nor a name in the bench file", profile.For)
		}
	}
	if f.metrics != "" {
		if c.Metrics, err = metrics.ParseAddress(f.metrics); err != nil {
			return c, usagef("--metrics: %w", err)
		}
	}
	if c.Only, err = selectorIn(args); err == nil && f.trace != "" {
		p.trace, err = connect.OpenTrace(f.trace, c.Clock)
		c.Connect.Trace = p.trace
	}
	return c, err
}

// fileConfig is for commands that work on a file, and need no connection.
func (p *program) fileConfig(args []string) (profiles device.Profiles, only device.Selector, err error) {
	file, err := p.benchFile(false)
	if err == nil {
		profiles, err = p.flags.profiles(file.Profiles)
	}
	if err == nil {
		only, err = selectorIn(args)
	}
	return profiles, only, err
}

func selectorIn(args []string) (only device.Selector, err error) {
	if len(args) == 0 {
		return only, nil
	}
	if only, err = device.Select(args[0]); err != nil {
		return only, usageError{err}
	}
	return only, nil
}

// connections are those of the flags if they name any, and otherwise the file's.
func (f *flags) connections(inFile connect.Config) (c connect.Config, err error) {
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
	if c.I2CAddress = inFile.I2CAddress; f.i2cAddress != "" {
		if c.I2CAddress, err = connect.ParseI2CAddress(f.i2cAddress); err != nil {
			return c, fmt.Errorf("--i2c-address: %w", err)
		}
	}
	if c.IsEmpty() {
		c.Serial, c.W1, c.GPIO, c.I2C, c.Demo = inFile.Serial, inFile.W1, inFile.GPIO, inFile.I2C, inFile.Demo
		c.LEDs, c.Addresses = append(c.LEDs, inFile.LEDs...), append(c.Addresses, inFile.Addresses...)
	}
	if !f.isGiven("long-line") {
		c.LongLine = inFile.LongLine
	}
	if !f.isGiven("overdrive") {
		c.Overdrive = inFile.Overdrive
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

func (f *flags) profiles(inFile device.Profiles) (device.Profiles, error) {
	var profiles device.Profiles
	for _, s := range catalog.Settings() {
		for _, text := range *f.settings[s.Name] {
			profile, err := parseSetting(s, text)
			if err != nil {
				return nil, usagef("--%s: %w", s.Name, err)
			}
			profiles = append(profiles, profile)
		}
	}
	return slices.Concat(inFile, profiles.Sorted()), nil
}

func (f *flags) gatePins(inFile []session.Pin) (pins []session.Pin, err error) {
	if f.pins == nil {
		return inFile, nil
	}
	for _, text := range f.pins {
		pin := session.Pin{Inverted: f.invertPins}
		if pin.For, pin.Line, err = cutSelector(text); err != nil {
			return nil, usagef("--cc: %w", err)
		}
		pins = append(pins, pin)
	}
	return pins, nil
}

// cutSelector splits [DEVICE=]VALUE.
func cutSelector(text string) (selector device.Selector, value string, err error) {
	i := strings.LastIndex(text, "=")
	selector, err = device.Select(text[:max(i, 0)])
	return selector, text[i+1:], err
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
