// Package i2cdev is an I²C bus of the Linux kernel, through /dev/i2c-N.
//
// periph's own client does not notice a kernel driver that owns the address,
// flattens the reason for a failure to text, and can hand the kernel stale
// stack addresses. This one does none of those.
package i2cdev

import (
	"errors"
	"io/fs"
	"slices"
	"strconv"
	"strings"
)

// The reasons why a bus cannot be used.
var (
	ErrNoBus = errors.New("there is no such I²C bus. Run 'sudo modprobe i2c-dev'; on a Raspberry Pi, add dtparam=i2c_arm=on to config.txt and reboot")
	ErrOwned = errors.New("a kernel driver owns the address")
)

// Bus is a bus that exists.
type Bus struct {
	Number int
	Name   string
}

// Buses lists the buses in a root file system. It opens none.
func Buses(root fs.FS) (buses []Bus) {
	const prefix = "sys/class/i2c-dev/i2c-"
	paths, _ := fs.Glob(root, prefix+"*")
	for _, path := range paths {
		if n, err := strconv.Atoi(strings.TrimPrefix(path, prefix)); err == nil {
			name, _ := fs.ReadFile(root, path+"/name")
			buses = append(buses, Bus{n, strings.TrimSpace(string(name))})
		}
	}
	slices.SortFunc(buses, func(a, b Bus) int { return a.Number - b.Number })
	return buses
}
