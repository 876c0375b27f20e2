package connect

import (
	"errors"
	"fmt"
	"slices"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// wireBus finds devices on a 1-Wire bus.
type wireBus struct {
	master  wire.Master
	config  Config
	clock   clock.Clock
	walk    wire.Walk
	tangled bool
}

// Wire makes a bench's bus of a 1-Wire master.
func Wire(master wire.Master, c Config, clk clock.Clock) bench.Bus {
	return &wireBus{master: master, config: c, clock: clk}
}

func (b *wireBus) Look() (found []bench.Found, ended bool, err error) {
	if !b.config.NoSearch {
		if err = b.walk.Step(b.master); !b.walk.Done() {
			return nil, false, nil
		}
	}
	addresses := b.walk.Found
	b.tangled, b.walk = b.walk.Tangled && len(b.config.Addresses) == 0, wire.Walk{}
	for _, a := range b.config.Addresses {
		if !slices.Contains(addresses, a) {
			addresses = append(addresses, a)
		}
	}
	for _, a := range addresses {
		found = append(found, b.identify(a)...)
	}
	if fault := wire.Fault(0); errors.As(err, &fault) {
		err = fmt.Errorf("%v: %w", b.master, fault)
	}
	return found, true, err
}

func (b *wireBus) identify(address onewire.Address) []bench.Found {
	// With several buses, a named chip is listed only where it answers.
	named := slices.Contains(b.config.Addresses, address) && b.config.wireCount() <= 1
	found := bench.Found{ID: device.ID(wire.Format(address)), Named: named}
	if chip := catalog.ByFamily(wire.Family(address)); chip != nil {
		found.Device = chip.OnWire(b.master, address, drivers.Opts{Clock: b.clock})
	} else if b.config.NoSearch { // only a search shows that such a chip is there
		return nil
	}
	return []bench.Found{found}
}

func (b *wireBus) Warnings() []string {
	warnings := warningsOf(b.master)
	if b.tangled {
		warnings = append(warnings, b.master.String()+": a DS2770 cannot be searched for beside another, or beside a family that ends in 6h or Eh. "+
			"Name each with --device ADDRESS; or, for two alone on a bus, set RNAOP=1 on one of them")
	}
	return warnings
}

func (b *wireBus) Close() error { return b.master.Close() }
