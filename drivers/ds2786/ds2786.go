package ds2786

import (
	"errors"
	"fmt"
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
	Areas: []drivers.Area{{
		Span: parameters, Kind: drivers.EEPROM, Reloads: []*drivers.Field{sleepEnable, learnDisable, outputDisable, useTemperature},
	}},
	Registers: registers(), Check: checkTable,
	Settings: append([]drivers.Setting{drivers.SenseResistorSetting(0.015), drivers.DividerSetting()}, inputSettings()...),
	Polls: []drivers.Poll{
		{Span: drivers.Span{First: 0x01, Last: 0x17}, Every: conversion * 9 / 10},
		{Span: parameters, Every: 3 * time.Second},
	},
	MomentLane: "gauge",
	States:     map[drivers.State]drivers.StateInfo{Resting: {Tone: drivers.Quiet}},
	Gauges: func(s drivers.Settings) []drivers.Gauge {
		return drivers.CellGauges(s, current, nil, nil, nil)
	},
	NewDecoder: func(s drivers.Settings) drivers.Decoder { return decoder{settings: s} },
}

func init() { Chip.OnI2C, Chip.Actions = New, actions }

type dev struct {
	bus     i2c.Bus
	address uint16
	// other is where the gauge may be instead, once its address has been written.
	other     uint16
	copyPause time.Duration // as the last rehearsal found
	clock     drivers.Clock
}

var _ drivers.Writer = (*dev)(nil)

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
	return d.transfer([]byte{byte(addr)}, buf)
}

// transfer follows the gauge between two addresses. The datasheet does not say
// when a new one takes effect, and a recall or reset may bring the old one back.
func (d *dev) transfer(w, r []byte) error {
	err := drivers.Absence(d.bus.Tx(d.address, w, r))
	if d.other != 0 && r != nil && errors.Is(err, drivers.ErrAbsent) && d.bus.Tx(d.other, w, r) == nil {
		d.address, d.other = d.other, d.address
		return nil
	}
	return err
}

// Write sends one byte at a time: the datasheet says that a burst stops at 4Fh.
func (d *dev) Write(addr drivers.Addr, data []byte) error {
	for i, value := range data {
		at := addr + drivers.Addr(i)
		if moved := Chip.I2CAddress&^0x0F | uint16(value>>addressBits.Shift); at == addressBits.Addr && moved != d.address {
			d.other = moved
		}
		if err := d.transfer([]byte{byte(at), value}, nil); err != nil {
			return err
		}
	}
	return nil
}

func (d *dev) command(bit *drivers.Field) error {
	return d.Write(bit.Addr, []byte{bit.MaskAt(bit.Addr)})
}

// run gives a command and waits for the chip to clear its bit.
func (d *dev) run(bit *drivers.Field) error {
	if err := d.command(bit); err != nil {
		return err
	}
	var im drivers.Image
	for range 100 {
		if err := d.Read(bit.Addr, im.Bytes(bit.Span())); err != nil || !bit.IsSet(&im) {
			return err
		}
		d.clock.Sleep(20 * time.Millisecond)
	}
	return fmt.Errorf("the gauge has not finished %s after 2 s", bit.Name)
}

// expectMove prepares for a reload of shadow RAM, which takes a gauge whose
// address was never burnt back to the factory's, unless another chip is there.
func (d *dev) expectMove() {
	if home := Chip.I2CAddress; d.other == 0 && d.address != home && d.bus.Tx(home, []byte{0}, make([]byte, 1)) != nil {
		d.other = home
	}
}

// Recall clears RCALL itself: the datasheet does not say that the chip does.
func (d *dev) Recall(int) error {
	d.expectMove()
	if err := d.command(recallCommand); err != nil {
		return err
	}
	d.clock.Sleep(5 * time.Millisecond)
	if err := d.Read(recallCommand.Addr, make([]byte, 1)); err != nil { // finds the gauge, if it has moved
		return err
	}
	return d.Write(recallCommand.Addr, []byte{0})
}

// checkTable refuses an OCV table that is not strictly rising.
func checkTable(im *drivers.Image) error {
	for n := 1; n < len(pointVoltages); n++ {
		if pointVoltages[n].Counts(im) <= pointVoltages[n-1].Counts(im) || halfPercents(im, n) <= halfPercents(im, n-1) {
			return fmt.Errorf("the OCV table must rise strictly, and point %d is not above point %d", n, n-1)
		}
	}
	return nil
}

func halfPercents(im *drivers.Image, point int) int {
	if pointCharges[point] == nil {
		return 25 * point // 0 and 100 %
	}
	return pointCharges[point].Counts(im)
}
