package session

import (
	"github.com/packscope/packscope/model/cycler"
	"github.com/packscope/packscope/model/device"
)

// ReadCurve reads a cell's curve from a table, a cycler's log or a recording.
func ReadCurve(path string, _ device.Selector, _ device.Profiles, opts cycler.Options) (*cycler.Curve, error) {
	return cycler.ReadFile(path, opts)
}
