// Package connect opens the connections that the user named, and puts the
// right driver on whatever it finds there. It is where adapters meet drivers.
// It never opens a port or touches a pin that was not named.
package connect

import (
	"errors"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/model/bench"
)

// Config names connections. They combine.
type Config struct {
	Serial   []string
	LongLine bool

	// Demo is the name of a scenario of the virtual bench.
	Demo string
	Seed uint64

	// Addresses are 1-Wire chips to use whether or not a search finds them.
	Addresses []onewire.Address
	// NoSearch uses only those.
	NoSearch bool
}

// IsEmpty reports whether no connection is named.
func (c Config) IsEmpty() bool { return !c.HasHardware() && c.Demo == "" }

// HasHardware reports whether any connection is not simulated.
func (c Config) HasHardware() bool { return len(c.Serial) > 0 }

// Open opens every connection, or none.
func Open(c Config, clk clock.Clock) ([]bench.Link, error) {
	o := opener{Config: c, clock: clk}
	for _, open := range o.steps() {
		if err := open(); err != nil {
			for _, link := range o.links {
				err = errors.Join(err, link.Bus.Close())
			}
			return nil, err
		}
	}
	return o.links, nil
}

type opener struct {
	Config
	clock clock.Clock
	links []bench.Link
}

func (o *opener) steps() (steps []func() error) {
	for _, path := range o.Serial {
		steps = append(steps, func() error {
			return o.addWire(path, false, func() (wire.Master, error) { return ds2480b.Open(path, o.bridgeOpts()) })
		})
	}
	if o.Demo != "" {
		steps = append(steps, o.addDemo)
	}
	return steps
}

func (o *opener) bridgeOpts() ds2480b.Opts { return ds2480b.Opts{LongLine: o.LongLine, Clock: o.clock} }

const demoName = "demo"

func (o *opener) addDemo() error {
	scenario, err := sim.FindScenario(o.Demo)
	if err != nil {
		return err
	}
	virtual := scenario.Build(o.clock, o.Seed)
	return o.addWire(demoName, true, func() (wire.Master, error) { return ds2480b.New(demoName, virtual.Port(), o.bridgeOpts()) })
}

func (o *opener) addWire(name string, simulated bool, dial func() (wire.Master, error)) error {
	master, err := dial()
	if err != nil {
		return err
	}
	redial := &redialer{name: name, clock: o.clock, dial: dial, master: master}
	o.links = append(o.links, bench.Link{Name: name, Simulated: simulated, Bus: Wire(redial, o.Config, o.clock)})
	return nil
}

// wireCount is the number of 1-Wire buses named.
func (c Config) wireCount() int {
	n := len(c.Serial)
	if c.Demo != "" {
		n++
	}
	return n
}
