package session

import (
	"errors"
	"slices"
	"sync"

	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/insight"
)

// Pin is a line that a DS2770's CC pin is wired to. It goes to the first
// DS2770 that it is for.
type Pin struct {
	For      device.Selector
	Line     string
	Inverted bool
}

type openPin struct {
	Pin
	input connect.Input
	taken bool
}

// refiners keeps each device's refiner, and the lines that they read.
type refiners struct {
	mu   sync.Mutex
	pins []openPin
	each map[device.ID]insight.Refiner
}

func openPins(pins []Pin) (*refiners, error) {
	r := new(refiners)
	for _, pin := range pins {
		input, err := connect.WatchLine(pin.Line)
		if err != nil {
			return nil, errors.Join(err, r.close())
		}
		r.pins = append(r.pins, openPin{Pin: pin, input: input})
	}
	return r, nil
}

func (r *refiners) of(d *device.Info) insight.Refiner {
	r.mu.Lock()
	defer r.mu.Unlock()
	if refiner, known := r.each[d.ID]; known {
		return refiner
	}
	var gate *insight.GatePin
	if i := slices.IndexFunc(r.pins, func(p openPin) bool { return !p.taken && p.For.Matches(d) }); i >= 0 && insight.TakesPin(d) {
		r.pins[i].taken, gate = true, &insight.GatePin{Levels: r.pins[i].input.Levels, Inverted: r.pins[i].Inverted}
	}
	if r.each == nil {
		r.each = map[device.ID]insight.Refiner{}
	}
	r.each[d.ID] = insight.For(d, gate)
	return r.each[d.ID]
}

func (r *refiners) close() (err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, pin := range r.pins {
		err = errors.Join(err, pin.input.Close())
	}
	r.pins = nil
	return err
}
