//go:build !linux

package conformance

import (
	"testing"

	"periph.io/x/conn/v3/i2c"

	"github.com/packscope/packscope/adapters/wire"
)

func kernelW1(t *testing.T, _ *world) wire.Master {
	t.Skip("this runs only on Linux")
	return nil
}

func kernelI2C(t *testing.T, _ *world) i2c.Bus {
	t.Skip("this runs only on Linux")
	return nil
}
