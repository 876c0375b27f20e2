// Package w1 drives a 1-Wire bus through a master of the Linux kernel, such as
// w1-gpio, over netlink.
//
// It uses only the kernel's reset and touch commands. The kernel's own search
// attaches drivers to what it finds, one of which rewrites a DS2761's EEPROM,
// so the search runs here instead.
package w1

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/wire"
)

// ErrNoMaster means that the kernel has no master with that number.
var ErrNoMaster = errors.New("the kernel has no such 1-Wire master. On a Raspberry Pi, add dtoverlay=w1-gpio to config.txt and reboot; ls /sys/bus/w1/devices lists the masters")

// socket carries netlink datagrams. Read gives up after a time.
type socket = io.ReadWriteCloser

// Dev is one of the kernel's 1-Wire masters.
type Dev struct {
	number uint32
	root   fs.FS

	mu       sync.Mutex
	socket   socket
	sequence uint32
	known    []uint64 // ROMs from earlier passes
}

var (
	_ wire.Master    = (*Dev)(nil)
	_ wire.Sequencer = (*Dev)(nil)
)

// Open connects to the master that sysfs calls w1_bus_masterN.
func Open(number int) (*Dev, error) {
	d := &Dev{number: uint32(number), root: os.DirFS("/")}
	if !slices.Contains(Masters(d.root), number) && runtime.GOOS == "linux" {
		return nil, d.named(ErrNoMaster)
	}
	var err error
	if d.socket, err = dial(); err != nil {
		return nil, d.named(err)
	}
	// A reset is harmless, and shows whether the master is there.
	if _, err := d.touch(nil); err != nil && !errors.Is(err, wire.ErrEmpty) {
		return nil, errors.Join(d.named(err), d.Close())
	}
	return d, nil
}

// Masters lists the numbers of the masters in a root file system. It opens none.
func Masters(root fs.FS) (numbers []int) {
	const prefix = "sys/bus/w1/devices/w1_bus_master"
	paths, _ := fs.Glob(root, prefix+"*")
	for _, path := range paths {
		if n, err := strconv.Atoi(strings.TrimPrefix(path, prefix)); err == nil {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers
}

func (d *Dev) String() string { return fmt.Sprintf("w1-%d", d.number) }

func (d *Dev) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%v: %w", d, err)
}

// Close releases the socket. The kernel leaves the line high.
func (d *Dev) Close() error { return d.socket.Close() }

// Warnings says so while the kernel's own DS2760 driver is loaded.
func (d *Dev) Warnings() []string {
	for _, pattern := range []string{"sys/module/ds2760_battery", "sys/class/power_supply/ds2760-battery.*"} {
		if found, _ := fs.Glob(d.root, pattern); found != nil {
			return []string{d.String() + ": the kernel's ds2760_battery driver is loaded. It rewrites the EEPROM and the accumulator of any DS2761 that the kernel finds. " +
				"Run 'sudo rmmod ds2760_battery', and put 'blacklist ds2760_battery' in /etc/modprobe.d/packscope.conf"}
		}
	}
	return nil
}

// Tx implements onewire.Bus.
func (d *Dev) Tx(w, r []byte, power onewire.Pullup) error {
	if power == onewire.StrongPullup {
		return d.named(wire.ErrStrongPullup)
	}
	seen, err := d.touch(append(slices.Clone(w), bytes.Repeat([]byte{0xFF}, len(r))...))
	if err == nil {
		err = checkEcho(w, seen[0])
	}
	if err == nil {
		copy(r, seen[0][len(w):])
	}
	return d.named(err)
}

// Sequence implements wire.Sequencer: the kernel holds the bus for a whole message.
func (d *Dev) Sequence(writes ...[]byte) error {
	seen, err := d.touch(writes...)
	for i := 0; err == nil && i < len(writes); i++ {
		err = checkEcho(writes[i], seen[i])
	}
	return d.named(err)
}

// checkEcho finds a short, which the kernel takes for a presence pulse.
func checkEcho(written, seen []byte) error {
	switch {
	case bytes.HasPrefix(seen, written):
		return nil
	case bytes.Count(seen, []byte{0}) == len(seen):
		return wire.ErrShorted
	}
	return wire.ErrGarbled
}
