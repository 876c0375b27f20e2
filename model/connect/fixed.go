package connect

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"periph.io/x/conn/v3/i2c"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/drivers/ds2715"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// fixedBus is a connection with nothing to search: its device is where the user said.
type fixedBus struct {
	found   bench.Found
	closers []io.Closer
}

func (b *fixedBus) Look() ([]bench.Found, bool, error) { return []bench.Found{b.found}, true, nil }

func (b *fixedBus) Warnings() []string { return nil }

func (b *fixedBus) Close() (err error) {
	for _, c := range b.closers {
		err = errors.Join(err, c.Close())
	}
	return err
}

// gaugeAddress is the one I²C address that is ever tried.
func (c Config) gaugeAddress() uint16 {
	if c.I2CAddress != 0 {
		return c.I2CAddress
	}
	return catalog.OnI2C().I2CAddress
}

func i2cLink(bus i2c.BusCloser, address uint16, clk clock.Clock) bench.Link {
	return bench.Link{Name: bus.String(), Bus: &fixedBus{
		closers: []io.Closer{bus},
		found: bench.Found{
			ID: device.ID(fmt.Sprintf("%v:%02x", bus, address)), Named: true,
			Device: catalog.OnI2C().OnI2C(bus, address, drivers.Opts{Clock: clk}),
		},
	}}
}

// ledLink watches a DS2715 on one or two lines.
func ledLink(names []string, watch func(string) (Input, error), clk clock.Clock) (bench.Link, error) {
	bus := new(fixedBus)
	var inputs []Input
	for _, name := range names {
		in, err := watch(name)
		if err != nil {
			return bench.Link{}, errors.Join(err, bus.Close())
		}
		inputs, bus.closers = append(inputs, in), append(bus.closers, in)
	}
	bus.found = bench.Found{ID: device.ID("leds:" + names[0]), Named: true, Device: ds2715.New(ledsOnLines(inputs, clk))}
	return bench.Link{Name: strings.Join(names, ","), Bus: bus}, nil
}
