package ds2786

import (
	"time"

	"periph.io/x/conn/v3/i2c"

	"github.com/packscope/packscope/drivers"
)

// Resting is the state in which the current is low enough for the gauge to wait
// for an open-circuit voltage.
const Resting drivers.State = "resting"

const conversion = 880 * time.Millisecond

// Chip describes the DS2786B.
var Chip = &drivers.Chip{
	Name: "DS2786B", Aliases: []string{"DS2786"}, About: "fuel gauge by open-circuit voltage", I2CAddress: 0x36,
	Areas: []drivers.Area{{Span: parameters, Kind: drivers.EEPROM}}, Registers: registers(),
	Settings: append([]drivers.Setting{drivers.SenseResistorSetting(0.015), drivers.DividerSetting()}, inputSettings()...),
	Polls: []drivers.Poll{
		{Span: drivers.Span{First: 0x01, Last: 0x17}, Every: conversion * 9 / 10},
		{Span: parameters, Every: 3 * time.Second},
	},
	States: map[drivers.State]drivers.StateInfo{Resting: {Tone: drivers.Quiet}},
	Gauges: func(s drivers.Settings) []drivers.Gauge {
		return drivers.CellGauges(s, current, nil, nil, nil)
	},
	NewDecoder: func(s drivers.Settings) drivers.Decoder { return decoder{settings: s} },
}

func init() { Chip.OnI2C = New }

type dev struct {
	bus     i2c.Bus
	address uint16
	clock   drivers.Clock
}

// New returns a handle to a DS2786B. It does not touch the bus.
func New(bus i2c.Bus, address uint16, opts drivers.Opts) drivers.Device {
	return &dev{bus: bus, address: address, clock: opts.ClockOrReal()}
}

func (d *dev) Chip() *drivers.Chip { return Chip }

// Read splits a long read at a register's boundary: a DS28E17 takes 255 bytes.
func (d *dev) Read(addr drivers.Addr, buf []byte) error {
	if first := 128 - int(addr)%2; len(buf) > first {
		if err := d.Read(addr, buf[:first]); err != nil {
			return err
		}
		return d.Read(addr+drivers.Addr(first), buf[first:])
	}
	return drivers.Absence(d.bus.Tx(d.address, []byte{byte(addr)}, buf))
}
