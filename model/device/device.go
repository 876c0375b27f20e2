// Package device says who a device is, and how the user refers to one.
package device

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
)

// ID is a device's 1-Wire address, or for a chip without one, its connection.
type ID string

// Info is what does not change about a device. It is shared and never written.
type Info struct {
	ID ID
	// Chip is nil for a family that packscope does not know.
	Chip      *drivers.Chip
	Link      string
	Simulated bool
	Name      string
	Given     drivers.Given
	Limits    []Limit
	// Hint says what an unknown chip could be used for.
	Hint string
}

// ChipName is the chip's name, or "unknown".
func (i *Info) ChipName() string {
	if i.Chip == nil {
		return "unknown"
	}
	return i.Chip.Name
}

// About says in a few words what the device is.
func (i *Info) About() string {
	if i.Chip != nil {
		return i.Chip.About
	}
	return cmp.Or(i.Hint, "packscope does not know family "+string(i.ID[:2])+"h, and leaves this chip alone")
}

// isByConnection reports whether the selector has the shape of the ID of a chip
// with no ROM, such as i2c-1:36.
func (s Selector) isByConnection() bool {
	text := strings.ToLower(s.text)
	return strings.HasPrefix(text, "leds:") || strings.HasPrefix(text, "i2c-") && strings.Contains(text, ":")
}

// Settings are the device's settings, given or assumed.
func (i *Info) Settings() drivers.Settings { return i.Chip.With(i.Given) }

func (i *Info) String() string {
	if i.Name != "" {
		return fmt.Sprintf("%s %s (%s)", i.ChipName(), i.ID, i.Name)
	}
	return i.ChipName() + " " + string(i.ID)
}

// Selector is the user's way to say which devices are meant: a chip's name, an
// address, an ID or a given name. The zero value means every device.
type Selector struct {
	text    string
	address onewire.Address
}

// Select reads a selector.
func Select(text string) (Selector, error) {
	text = strings.TrimSpace(text)
	address, err := wire.Parse(text)
	switch {
	case err == nil:
		return Selector{wire.Format(address), address}, nil
	case errors.Is(err, wire.ErrNotAddress):
		return Selector{text: text}, nil
	}
	return Selector{}, err
}

func (s Selector) String() string { return s.text }

// IsAll reports whether the selector means every device.
func (s Selector) IsAll() bool { return s.text == "" }

// Address returns the 1-Wire address that the selector spells, if it does.
func (s Selector) Address() (onewire.Address, bool) { return s.address, s.address != 0 }

// Chip returns the chip that the selector names, or nil.
func (s Selector) Chip() *drivers.Chip { return catalog.ByName(s.text) }

// Matches reports whether a device is meant.
func (s Selector) Matches(i *Info) bool {
	if s.IsAll() || i.Chip != nil && i.Chip == s.Chip() {
		return true
	}
	return strings.EqualFold(s.text, string(i.ID)) || strings.EqualFold(s.text, i.Name)
}

// One finds the one device that the selector means.
func (s Selector) One(among []*Info) (*Info, error) {
	var matches, all []string
	var match *Info
	for _, i := range among {
		if all = append(all, i.String()); s.Matches(i) {
			match, matches = i, append(matches, string(i.ID))
		}
	}
	switch {
	case len(matches) == 1:
		return match, nil
	case len(matches) > 1:
		return nil, fmt.Errorf("%s could be %s: name one by its address", s, strings.Join(matches, " or "))
	case len(all) == 0:
		return nil, fmt.Errorf("there is no device %s", s)
	}
	return nil, fmt.Errorf("there is no device %s; there is %s", s, strings.Join(all, ", "))
}

// Profile is what the user says about the devices that a selector means.
type Profile struct {
	For    Selector
	Name   string
	Given  drivers.Given
	Limits []Limit
}

// Limit is a bound that the user wants to hear about.
type Limit struct {
	Quantity drivers.Quantity
	IsUpper  bool
	Amount   float64
}

// Profiles apply in order, so a later one overrides an earlier.
type Profiles []Profile

// Describe completes a device's description.
func (ps Profiles) Describe(i Info) *Info {
	given := drivers.Given{}
	maps.Copy(given, i.Given)
	for _, p := range ps {
		if !p.For.Matches(&i) {
			continue
		}
		if p.Name != "" {
			i.Name = p.Name
		}
		maps.Copy(given, p.Given)
		for _, limit := range p.Limits {
			same := func(l Limit) bool { return l.Quantity == limit.Quantity && l.IsUpper == limit.IsUpper }
			i.Limits = append(slices.DeleteFunc(slices.Clone(i.Limits), same), limit)
		}
	}
	maps.DeleteFunc(given, func(name drivers.SettingName, _ float64) bool { return i.Chip == nil || !i.Chip.Takes(name) })
	i.Given = given
	return &i
}

// Sorted puts profiles for all devices before those for a chip, and those before
// the ones for one device, so that the more exact wins.
func (ps Profiles) Sorted() Profiles {
	exactness := func(p Profile) int {
		switch {
		case p.For.IsAll():
			return 0
		case p.For.Chip() != nil:
			return 1
		}
		return 2
	}
	return slices.SortedStableFunc(slices.Values(ps), func(a, b Profile) int { return exactness(a) - exactness(b) })
}

// IsName reports whether a selector can only be a name that the user has given.
func (s Selector) IsName() bool {
	return s.address == 0 && !s.IsAll() && s.Chip() == nil && !s.isByConnection()
}

// Only is the selector of one device.
func Only(id ID) Selector { return Selector{text: string(id)} }

// Names reports whether a selector is a name that one of the profiles gives.
func (ps Profiles) Names(s Selector) bool {
	return slices.ContainsFunc(ps, func(p Profile) bool { return strings.EqualFold(p.Name, s.text) })
}
