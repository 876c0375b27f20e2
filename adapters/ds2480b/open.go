package ds2480b

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"go.bug.st/serial"
)

// The reasons why a port cannot be opened.
var (
	ErrNoPort     = errors.New("there is no such serial port. Check that the adapter is plugged in; packscope with no arguments lists the ports")
	ErrPermission = errors.New("no permission to open the port. Join its group (sudo usermod -aG dialout $USER) and log in again")
	ErrInUse      = errors.New("the port is in use")
	ErrNotSerial  = errors.New("this is not a serial port. Name one such as /dev/ttyUSB0")
)

// Open claims a serial port and starts the DS2480B on it.
func Open(path string, opts Opts) (*Dev, error) {
	claim, warnings, err := claimPort(path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, explain(err))
	}
	port, err := serial.Open(path, &serial.Mode{BaudRate: powerOnBaud})
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, explain(err)), release(claim))
	}
	// A DS9097U is powered from these lines. A pseudo-terminal has neither.
	_, _ = port.SetDTR(true), port.SetRTS(true)
	d, err := New(path, claimedPort{port, claim}, opts)
	if err != nil {
		return nil, err
	}
	for _, w := range warnings {
		d.notes = append(d.notes, path+": "+w)
	}
	return d, nil
}

const hangUpWarning = "closing the port will drop DTR and RTS. A port-powered adapter then lets the line fall, which stops a DS2770's charge and can put a pack to sleep"

type claimedPort struct {
	serial.Port
	claim *os.File // nil where none is needed
}

func (p claimedPort) Close() error { return errors.Join(p.Port.Close(), release(p.claim)) }

func release(claim *os.File) error {
	if claim == nil {
		return nil
	}
	return claim.Close()
}

func inUseBy(holder string) error {
	if holder == "" {
		holder = "another program"
	}
	return fmt.Errorf("%w by %s. Stop it first: two masters would garble each other", ErrInUse, holder)
}

func explain(err error) error {
	code := serial.PortErrorCode(-1)
	if portErr := (*serial.PortError)(nil); errors.As(err, &portErr) {
		code = portErr.Code()
	}
	switch {
	case code == serial.PortNotFound, errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENXIO), errors.Is(err, syscall.ENODEV):
		return ErrNoPort
	case code == serial.PermissionDenied, errors.Is(err, fs.ErrPermission):
		return ErrPermission
	case code == serial.PortBusy, errors.Is(err, syscall.EBUSY):
		return inUseBy("")
	case code == serial.InvalidSerialPort, errors.Is(err, syscall.ENOTTY), errors.Is(err, syscall.EISDIR):
		return ErrNotSerial
	}
	return err
}
