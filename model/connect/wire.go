package connect

import (
	"errors"
	"fmt"
	"slices"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2413"
	"github.com/packscope/packscope/adapters/ds28e17"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/drivers/ds2715"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// wireBus finds devices on a 1-Wire bus.
type wireBus struct {
	master wire.Master
	config Config
	clock  clock.Clock
	given  map[onewire.Address]drivers.Given

	walk     wire.Walk
	warnings []string
	gauges   []onewire.Address // the bridges behind which one has answered
}

// Wire makes a bench's bus of a 1-Wire master.
func Wire(master wire.Master, c Config, clk clock.Clock) bench.Bus {
	return &wireBus{master: c.Trace.onWire(master), config: c, clock: clk}
}

func (b *wireBus) Look() (found []bench.Found, ended bool, err error) {
	if !b.config.NoSearch {
		known := len(b.walk.Found)
		if err = b.walk.Step(b.master); !b.walk.Done() {
			for _, a := range b.walk.Found[known:] {
				found = append(found, b.identify(a))
			}
			return found, false, nil
		}
	}
	addresses, named := b.walk.Found, b.namedAddresses()
	if b.warnings = nil; b.walk.Tangled && len(b.config.Addresses) == 0 {
		b.warn("a DS2770 cannot be searched for beside another, or beside a family that ends in 6h or Eh. " +
			"Name each with --device ADDRESS; or, for two alone on a bus, set RNAOP=1 on one of them")
	}
	b.walk = wire.Walk{}
	for _, a := range slices.Concat(addresses, named) {
		f := b.identify(a)
		listed := slices.ContainsFunc(found, func(other bench.Found) bool { return other.ID == f.ID })
		if !listed && (f.Device != nil || slices.Contains(addresses, a)) {
			found = append(found, f)
		}
	}
	slices.SortStableFunc(found, func(a, b bench.Found) int { return place(a) - place(b) })
	if fault := wire.Fault(0); errors.As(err, &fault) {
		err = fmt.Errorf("%v: %w", b.master, fault)
	}
	return found, true, err
}

func (b *wireBus) identify(a onewire.Address) bench.Found {
	f := bench.Found{ID: device.ID(wire.Format(a)), Device: b.driverFor(a), Given: b.given[a]}
	// With several buses, a named chip is listed only where it answers.
	f.Named = slices.Contains(b.namedAddresses(), a) && b.config.wireCount() <= 1
	if f.Device == nil && wire.Family(a) == ds2413.Family {
		f.Hint = "a DS2413; if a DS2715's LEDs are on it, add --leds " + string(f.ID)
	}
	return f
}

// place lists devices in the catalogue's order, which is steadier than the search's.
func place(f bench.Found) int {
	if f.Device == nil {
		return len(catalog.Chips())
	}
	return slices.Index(catalog.Chips(), f.Device.Chip())
}

func (b *wireBus) namedAddresses() []onewire.Address {
	named := slices.Clone(b.config.Addresses)
	for _, leds := range b.config.LEDs {
		if leds.Switch != 0 && !b.config.NoSearch {
			named = append(named, leds.Switch)
		}
	}
	return named
}

func (b *wireBus) driverFor(address onewire.Address) drivers.Device {
	opts := drivers.Opts{Clock: b.clock}
	switch chip := catalog.ByFamily(wire.Family(address)); {
	case chip != nil:
		return chip.OnWire(b.master, address, opts)
	case b.config.hasLEDsOn(address):
		return ds2715.New(ledsOnSwitch(ds2413.New(b.master, address), b.clock))
	case wire.Family(address) != ds28e17.Family:
		return nil
	}
	gauge := catalog.OnI2C().OnI2C(ds28e17.New(b.master, address), b.config.gaugeAddress(), opts)
	if !slices.Contains(b.gauges, address) {
		if err := gauge.Read(0, make([]byte, 1)); err == nil {
			b.gauges = append(b.gauges, address)
		} else if errors.Is(err, drivers.ErrAbsent) {
			b.warn(fmt.Sprintf("no gauge answers at %02Xh behind the DS28E17 %s. Check its wiring, or give --i2c-address", b.config.gaugeAddress(), wire.Format(address)))
		}
	}
	return gauge
}

func (b *wireBus) warn(text string) { b.warnings = append(b.warnings, b.master.String()+": "+text) }

func (b *wireBus) Warnings() []string { return slices.Concat(warningsOf(b.master), b.warnings) }

func (b *wireBus) Close() error { return b.master.Close() }
