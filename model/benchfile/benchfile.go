// Package benchfile reads the TOML file that describes a bench: its connections,
// and each device's name, settings and limits. Its keys are the flags' names.
package benchfile

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/agnivade/levenshtein"

	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/internal/textfile"
	"github.com/packscope/packscope/model/session"
)

// File is what a bench file says.
type File struct {
	Theme    string
	Connect  connect.Config
	Profiles device.Profiles
	Pins     []session.Pin
	Warnings []string
}

// DefaultPath is where the bench file is when none is named.
func DefaultPath(getenv func(string) string) string {
	switch name := filepath.Join("packscope", "bench.toml"); {
	case filepath.IsAbs(getenv("XDG_CONFIG_HOME")):
		return filepath.Join(getenv("XDG_CONFIG_HOME"), name)
	case getenv("AppData") != "":
		return filepath.Join(getenv("AppData"), name)
	case getenv("HOME") != "":
		return filepath.Join(getenv("HOME"), ".config", name)
	}
	return ""
}

// Read reads a bench file. themes are the names that it may choose from.
func Read(path string, themes []string) (File, error) {
	text, guessed, err := textfile.Read(path)
	if err != nil {
		return File{}, err
	}
	// No-break spaces come with text that is copied from a web page.
	file, err := parse(strings.ReplaceAll(text, "\u00A0", " "), themes)
	var at mistake
	if errors.As(err, &at) {
		return File{}, fmt.Errorf("%s, line %d: %w", path, at.line, at.error)
	} else if err != nil {
		return File{}, fmt.Errorf("%s: %w", path, err)
	}
	for _, profile := range file.Profiles {
		if guessed && utf8.RuneCountInString(profile.Name) < len(profile.Name) {
			file.Warnings = append(file.Warnings, fmt.Sprintf("%s is not UTF-8, so a name was read as %q. If that is wrong, save it as UTF-8.", path, profile.Name))
		}
	}
	return file, nil
}

// keys says how to take in the value of each key of a table.
type keys map[string]key

type key struct {
	take   func(text string) error
	isList bool
}

func one(take func(string) error) key { return key{take: take} }

func list[T any](into *[]T, parse func(string) (T, error)) key {
	return key{isList: true, take: func(text string) error {
		value, err := parse(text)
		*into = append(*into, value)
		return err
	}}
}

func value[T any](into *T, parse func(string) (T, error)) key {
	return one(func(text string) (err error) { *into, err = parse(text); return err })
}

func asText(text string) (string, error) {
	if text = strings.TrimSpace(text); text == "" || strings.ContainsFunc(text, unicode.IsControl) {
		return "", fmt.Errorf("%q is empty or holds a control character", text)
	}
	return text, nil
}

func asNumber(text string) (int, error) {
	n, err := strconv.ParseUint(text, 10, 16)
	if err != nil {
		return 0, fmt.Errorf("%q is not a bus's number", text)
	}
	return int(n), nil
}

func asTruth(text string) (bool, error) {
	if text != "true" && text != "false" {
		return false, fmt.Errorf("%q is neither true nor false", text)
	}
	return text == "true", nil
}

func nearest(name string, known []string) string {
	name = strings.ReplaceAll(strings.ToLower(name), "_", "-")
	distance := func(other string) int {
		if strings.HasPrefix(name, other) || strings.HasPrefix(other, name) {
			return 1
		}
		return levenshtein.ComputeDistance(name, other)
	}
	return slices.MinFunc(slices.Sorted(slices.Values(known)), func(a, b string) int { return distance(a) - distance(b) })
}

func (ks keys) fill(t table) error {
	for _, e := range t.entries {
		k, known := ks[e.key]
		switch {
		case !known:
			return unknownKey(e, ks)
		case !k.isList && len(e.values) != 1:
			return mistakef(e.line, "%s takes one value", e.key)
		}
		for _, text := range e.values {
			if err := k.take(text); err != nil {
				return mistakef(e.line, "%s: %w", e.key, err)
			}
		}
	}
	return nil
}

func unknownKey(e entry, here keys) error {
	for place, others := range map[string]keys{
		"under [connections]": new(File).connectionKeys(), "under [[device]]": new(deviceTable).keys(), "before the first heading": new(File).topKeys(nil),
	} {
		if _, known := others[e.key]; known {
			return mistakef(e.line, "the key %s belongs %s", e.key, place)
		}
	}
	return mistakef(e.line, "there is no key %q; the nearest is %q", e.key, nearest(e.key, slices.Collect(maps.Keys(here))))
}

func parse(text string, themes []string) (f File, err error) {
	tables, err := readTables(text)
	if err != nil {
		return f, err
	}
	for i, t := range tables {
		switch {
		case i == 0:
			err = f.topKeys(themes).fill(t)
		case t.name == "connections":
			if err = f.connectionKeys().fill(t); err == nil && f.Connect.Check() != nil {
				err = mistake{t.line, f.Connect.Check()}
			}
		case t.name == "device":
			err = f.addDevice(t)
		default:
			err = mistakef(t.line, "there is no table %q; the nearest is %q", t.name, nearest(t.name, []string{"connections", "device"}))
		}
		if err != nil {
			return f, err
		}
	}
	f.Profiles = f.Profiles.Sorted()
	return f, nil
}

func (f *File) topKeys(themes []string) keys {
	return keys{"theme": one(func(text string) error {
		if f.Theme = strings.ToLower(text); !slices.Contains(themes, f.Theme) {
			return fmt.Errorf("%q is not one of %s", text, strings.Join(themes, ", "))
		}
		return nil
	})}
}

func (f *File) connectionKeys() keys {
	c := &f.Connect
	return keys{
		"serial": list(&c.Serial, asText), "w1": list(&c.W1, asNumber), "gpio": list(&c.GPIO, asText), "i2c": list(&c.I2C, asNumber),
		"leds": list(&c.LEDs, connect.ParseLEDs), "device": list(&c.Addresses, wire.Parse), "demo": value(&c.Demo, asText),
		"i2c-address": value(&c.I2CAddress, connect.ParseI2CAddress), "long-line": value(&c.LongLine, asTruth), "overdrive": value(&c.Overdrive, asTruth),
	}
}

// deviceTable is one [[device]].
type deviceTable struct {
	device.Profile
	pin session.Pin
}

func (d *deviceTable) keys() keys {
	ks := keys{"id": value(&d.For, device.Select), "name": value(&d.Name, asText), "cc": value(&d.pin.Line, asText), "cc-invert": value(&d.pin.Inverted, asTruth)}
	for _, s := range catalog.Settings() {
		ks[string(s.Name)] = one(func(text string) (err error) { d.Given[s.Name], err = s.Parse(text); return err })
	}
	for q, most := range map[drivers.Quantity]float64{drivers.Voltage: 500, drivers.Current: 500, drivers.Temperature: 150} {
		for prefix, isUpper := range map[string]bool{"min-": false, "max-": true} {
			ks[prefix+strings.ToLower(q.String())] = one(func(text string) error {
				amount, err := q.Unit().Parse(text)
				if err == nil && max(amount, -amount) > most {
					err = fmt.Errorf("%v is beyond any pack; is its unit missing?", q.Unit().Of(amount))
				}
				d.Limits = append(d.Limits, device.Limit{Quantity: q, IsUpper: isUpper, Amount: amount})
				return err
			})
		}
	}
	return ks
}

func (f *File) addDevice(t table) error {
	d := deviceTable{Profile: device.Profile{Given: drivers.Given{}}}
	if err := d.keys().fill(t); err != nil {
		return err
	}
	if key, err := d.check(f.Profiles); err != nil {
		if i := slices.IndexFunc(t.entries, func(e entry) bool { return e.key == key }); i >= 0 {
			return mistake{t.entries[i].line, err}
		}
		return mistake{t.line, err}
	}
	if f.Profiles, d.pin.For = append(f.Profiles, d.Profile), d.For; d.pin.Line != "" {
		f.Pins = append(f.Pins, d.pin)
	}
	return nil
}

// check refuses what would otherwise do nothing without a word, and names the key at fault.
func (d *deviceTable) check(earlier device.Profiles) (key string, err error) {
	name, err := device.Select(d.Name)
	switch {
	case d.For.IsAll() || d.For.IsName():
		return "id", errors.New("a device needs an id: its address, as 'packscope scan' shows it, or a chip's name")
	case d.Name != "" && (err != nil || !name.IsName()):
		return "name", fmt.Errorf("the name %q would be taken for a chip or an address", d.Name)
	case d.Name != "" && earlier.Names(name):
		return "name", fmt.Errorf("two devices are named %q", d.Name)
	case slices.ContainsFunc(earlier, func(p device.Profile) bool { return strings.EqualFold(p.For.String(), d.For.String()) }):
		return "id", fmt.Errorf("%s is described twice", d.For)
	}
	chip := d.For.Chip()
	if address, named := d.For.Address(); named {
		chip = catalog.ByFamily(wire.Family(address))
	}
	for setting := range d.Given {
		if chip != nil && !chip.Takes(setting) {
			return string(setting), fmt.Errorf("the %s has no setting %s", chip.Name, setting)
		}
	}
	for _, upper := range d.Limits {
		if slices.ContainsFunc(d.Limits, func(l device.Limit) bool {
			return upper.IsUpper && !l.IsUpper && l.Quantity == upper.Quantity && l.Amount >= upper.Amount
		}) {
			key = "max-" + strings.ToLower(upper.Quantity.String())
			return key, fmt.Errorf("%s is not above its minimum", key)
		}
	}
	return "", nil
}
