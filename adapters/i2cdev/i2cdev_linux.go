package i2cdev

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/physic"

	"github.com/packscope/packscope/adapters/wire"
)

// From the kernel's i2c-dev.h and i2c.h.
const (
	ioctlSlave     = 0x0703
	ioctlFunctions = 0x0705
	ioctlTransfer  = 0x0707
	plainI2C       = 1
	readFlag       = 1
)

type message struct {
	address, flags, length uint16
	data                   *byte
}

type transfer struct {
	messages *message
	count    uint32
}

type bus struct {
	number int
	file   *os.File
}

// Open opens a bus for one chip, and checks that no kernel driver owns it.
func Open(number int, address uint16) (i2c.BusCloser, error) {
	b := &bus{number: number}
	var err error
	b.file, err = os.OpenFile(fmt.Sprintf("/dev/i2c-%d", number), os.O_RDWR, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, unix.ENODEV):
		return nil, fmt.Errorf("%v: %w", b, ErrNoBus)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%v: no permission to open the bus. Join its group (sudo usermod -aG i2c $USER) and log in again", b)
	case err != nil:
		return nil, err
	}
	var functions uint // an unsigned long
	if err = b.ioctl(ioctlFunctions, unsafe.Pointer(&functions)); err == nil && functions&plainI2C == 0 {
		err = errors.New("this adapter speaks only SMBus. Use one with plain I²C, such as i2c-gpio")
	}
	if err == nil {
		err = b.checkFree(address)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%v: %w", b, err), b.Close())
	}
	return b, nil
}

func (b *bus) checkFree(address uint16) error {
	err := unix.IoctlSetInt(int(b.file.Fd()), ioctlSlave, int(address))
	if !errors.Is(err, unix.EBUSY) {
		return err
	}
	device := fmt.Sprintf("%d-%04x", b.number, address)
	driver, _ := os.Readlink("/sys/bus/i2c/devices/" + device + "/driver")
	return fmt.Errorf("%w %02Xh: %s. Free it with 'echo %s | sudo tee /sys/bus/i2c/devices/%s/driver/unbind'",
		ErrOwned, address, filepath.Base(driver), device, device)
}

func (b *bus) ioctl(request uintptr, argument unsafe.Pointer) error {
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, b.file.Fd(), request, uintptr(argument)); errno != 0 {
		return errno
	}
	return nil
}

func (b *bus) String() string { return fmt.Sprintf("i2c-%d", b.number) }

func (b *bus) Close() error { return b.file.Close() }

func (b *bus) SetSpeed(physic.Frequency) error {
	return errors.New("the kernel sets an I²C bus's speed")
}

func (b *bus) Tx(address uint16, w, r []byte) error {
	// Pinned memory is on the heap and stays put while the kernel uses it.
	var pinner runtime.Pinner
	defer pinner.Unpin()
	var messages []message
	for flags, data := range [][]byte{w, readFlag: r} {
		if len(data) > 0 {
			pinner.Pin(&data[0])
			messages = append(messages, message{address, uint16(flags), uint16(len(data)), &data[0]})
		}
	}
	if messages == nil {
		return fmt.Errorf("%v: there is nothing to transfer", b)
	}
	pinner.Pin(&messages[0])
	err := b.checkFree(address) // a driver may have been loaded since
	if err == nil {
		err = b.ioctl(ioctlTransfer, unsafe.Pointer(&transfer{&messages[0], uint32(len(messages))}))
	}
	switch {
	case errors.Is(err, unix.ENXIO), errors.Is(err, unix.EREMOTEIO), errors.Is(err, unix.EIO):
		return wire.NoAnswer(fmt.Sprintf("%v: nothing answers at %02Xh", b, address))
	case errors.Is(err, unix.ETIMEDOUT), errors.Is(err, unix.EAGAIN):
		return fmt.Errorf("%v: the bus is stuck (%w). Check that SCL and SDA are pulled up and not shorted", b, err)
	case err != nil:
		return fmt.Errorf("%v: %w", b, err)
	}
	return nil
}
