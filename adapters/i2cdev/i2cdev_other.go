//go:build !linux

package i2cdev

import (
	"errors"

	"periph.io/x/conn/v3/i2c"
)

// Open fails on this system.
func Open(int, uint16) (i2c.BusCloser, error) {
	return nil, errors.New("--i2c works only on Linux; here, use a DS28E17 on a DS2480B's bus")
}
