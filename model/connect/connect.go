// Package connect opens the connections that the user named, and puts the
// right driver on whatever it finds there. It is where adapters meet drivers.
// It never opens a port or touches a pin that was not named.
package connect

import (
	"errors"
	"slices"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/gpio"
	"github.com/packscope/packscope/adapters/i2cdev"
	"github.com/packscope/packscope/adapters/lines"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/w1"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2715"
	"github.com/packscope/packscope/model/bench"
)

// Open opens every connection, or none.
func Open(c Config, clk clock.Clock) (links []bench.Link, err error) {
	add := func(open func() (bench.Link, error)) {
		var link bench.Link
		if err != nil {
			return
		}
		if link, err = open(); err == nil {
			links = append(links, link)
		} else {
			c.Trace.note(err)
		}
	}
	addWire := func(dial func() (wire.Master, error)) {
		add(func() (bench.Link, error) { return wireLink(c, clk, dial) })
	}
	for _, path := range c.Serial {
		addWire(func() (wire.Master, error) { return ds2480b.Open(path, c.bridgeOpts(clk)) })
	}
	for _, number := range c.W1 {
		addWire(func() (wire.Master, error) { return w1.Open(number) })
	}
	for _, line := range c.GPIO {
		addWire(func() (wire.Master, error) { return gpio.Open(line) })
	}
	for _, number := range c.I2C {
		add(func() (bench.Link, error) {
			bus, err := i2cdev.Open(number, c.gaugeAddress())
			if err != nil {
				return bench.Link{}, err
			}
			return i2cLink(c.Trace.onI2C(bus), c.gaugeAddress(), clk), nil
		})
	}
	for _, leds := range c.LEDs {
		if leds.Lines != nil {
			add(func() (bench.Link, error) { return ledLink(leds.Lines, WatchLine, clk) })
		}
	}
	if c.Demo != "" {
		add(func() (bench.Link, error) { return demoLink(c, clk) })
	}
	if err == nil {
		return links, nil
	}
	for _, link := range links {
		err = errors.Join(err, link.Bus.Close())
	}
	return nil, err
}

// WatchLine claims a GPIO line as an input.
func WatchLine(name string) (Input, error) { return lines.Watch(name) }

func (c Config) bridgeOpts(clk clock.Clock) ds2480b.Opts {
	return ds2480b.Opts{LongLine: c.LongLine, Overdrive: c.Overdrive, Clock: clk}
}

func wireLink(c Config, clk clock.Clock, dial func() (wire.Master, error)) (bench.Link, error) {
	master, err := dial()
	if err != nil {
		return bench.Link{}, err
	}
	redial := &redialer{name: master.String(), clock: clk, dial: dial, master: master}
	return bench.Link{Name: redial.name, Bus: Wire(redial, c, clk)}, nil
}

// demoLink runs the real adapter against the virtual bench, and tells it what a
// user would have to: where the LEDs are, and the parts around their chip.
func demoLink(c Config, clk clock.Clock) (bench.Link, error) {
	scenario, err := sim.FindScenario(c.Demo)
	if err != nil {
		return bench.Link{}, err
	}
	virtual := scenario.Build(clk, c.Seed)
	master, err := ds2480b.New("demo", virtual.Port(), c.bridgeOpts(clk))
	if err != nil {
		return bench.Link{}, err
	}
	bus := &wireBus{master: c.Trace.onWire(master), config: c, clock: clk, given: map[onewire.Address]drivers.Given{}}
	for address, board := range virtual.Chargers() {
		bus.config.LEDs = append(slices.Clone(bus.config.LEDs), LEDs{Switch: address})
		bus.given[address] = drivers.Given{
			drivers.Rsense: board.SenseOhms, ds2715.TimerResistor: board.TimerOhms, ds2715.Cells: float64(board.Cells),
		}
	}
	return bench.Link{Name: master.String(), Simulated: true, Bus: bus}, nil
}
