package session

import (
	"errors"
	"fmt"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/cycler"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/record"
)

// ReadCurve reads a cell's curve from a table, a cycler's log or a recording.
// For a recording it also returns the device that measured it.
func ReadCurve(path string, only device.Selector, profiles device.Profiles, opts cycler.Options) (*cycler.Curve, *device.Info, error) {
	if !record.IsRecording(path) {
		if !only.IsAll() {
			return nil, nil, fmt.Errorf("%s is not a recording, so it has no device %s", path, only)
		}
		curve, err := cycler.ReadFile(path, opts)
		return curve, nil, err
	}
	reader, err := record.Open(path, profiles, clock.Real{})
	if err != nil {
		return nil, nil, err
	}
	curve, cell, err := recordedCurve(reader, only, opts)
	if err != nil && cell != nil {
		err = fmt.Errorf("%s, %v: %w", path, cell, err)
	}
	return curve, cell, errors.Join(err, reader.Close())
}

// recordedCurve averages each second, since a chip's voltage moves in coarse steps.
func recordedCurve(reader *record.Reader, only device.Selector, opts cycler.Options) (*cycler.Curve, *device.Info, error) {
	cell, err := reader.Cell(only)
	if err != nil {
		return nil, nil, err
	}
	var log cycler.Log
	var second, volts, amps, n, unseen, last float64
	var state drivers.State
	err = reader.Replay(device.Only(cell.ID), func(s *record.Sample) error {
		at, v, i := s.Elapsed.Seconds(), s.Measures[drivers.Voltage], s.Measures[drivers.Current]
		if state == drivers.Absent {
			unseen += at - last
		}
		if n > 0 && (at >= second+1 || s.State != state) {
			log.Add(second, volts/n, amps/n)
			volts, amps, n = 0, 0, 0
		}
		if state, last = s.State, at; n == 0 {
			second = at
		}
		if v.Known && i.Known {
			volts, amps, n = volts+v.Amount, amps+i.Amount, n+1
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	curve, err := log.Curve(opts)
	if err != nil {
		return nil, cell, err
	}
	source := fmt.Sprintf("Source: %v, a row a second, with %s.", cell, cell.Settings().Describe()[0])
	if cell.Simulated {
		source += " SIMULATED."
	}
	if curve.Origin = append([]string{source}, curve.Origin...); unseen > 60 {
		curve.Warnings = append(curve.Warnings, fmt.Sprintf("the recording has %.0f s of gaps, across which the current is taken to have gone on", unseen))
	}
	return curve, cell, nil
}
