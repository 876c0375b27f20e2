// Package catalog lists the chips that packscope knows.
package catalog

import (
	"slices"
	"strings"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2715"
	"github.com/packscope/packscope/drivers/ds2755"
	"github.com/packscope/packscope/drivers/ds2761"
	"github.com/packscope/packscope/drivers/ds2770"
	"github.com/packscope/packscope/drivers/ds2786"
)

// Chips lists every chip. A new driver needs one line here.
func Chips() []*drivers.Chip {
	return []*drivers.Chip{
		ds2755.Chip,
		ds2761.Chip,
		ds2770.Chip,
		ds2786.Chip,
		ds2715.Chip,
	}
}

func find(match func(*drivers.Chip) bool) *drivers.Chip {
	chips := Chips()
	if i := slices.IndexFunc(chips, match); i >= 0 {
		return chips[i]
	}
	return nil
}

// ByName finds a chip by its name, in any case. It returns nil if there is none.
func ByName(name string) *drivers.Chip {
	return find(func(c *drivers.Chip) bool {
		return slices.ContainsFunc(append([]string{c.Name}, c.Aliases...), func(n string) bool { return strings.EqualFold(n, name) })
	})
}

// ByFamily finds the 1-Wire chip with a family code, or nil.
func ByFamily(family byte) *drivers.Chip {
	return find(func(c *drivers.Chip) bool { return c.OnWire != nil && c.Family == family })
}

// OnI2C returns the chip that is expected on an I²C bus.
func OnI2C() *drivers.Chip { return find(func(c *drivers.Chip) bool { return c.OnI2C != nil }) }

// Settings lists the settings of all chips, each name once.
func Settings() []drivers.Setting {
	var all []drivers.Setting
	for _, chip := range Chips() {
		for _, s := range chip.Settings {
			if !slices.ContainsFunc(all, func(seen drivers.Setting) bool { return seen.Name == s.Name }) {
				all = append(all, s)
			}
		}
	}
	return all
}
