package w1

import (
	"encoding/binary"
	"errors"
	"fmt"
	"syscall"

	"github.com/packscope/packscope/adapters/wire"
)

// The kernel's connector protocol for w1, in the host's byte order.
const (
	netlinkHeader   = 16
	connectorHeader = 20
	messageHeader   = 12
	commandHeader   = 4

	netlinkDone    = 3
	connectorIndex = 3
	connectorValue = 1
	masterCommand  = 4

	touchCommand = 4
	resetCommand = 5

	noSuchDevice = 19
	noPresence   = 255
)

var (
	order        = binary.NativeEndian
	errMalformed = errors.New("the kernel's answer is malformed")
)

// touch sends each run of bytes after a reset, and returns what was on the wire
// meanwhile. A last reset shows that a chip was still there.
func (d *Dev) touch(runs ...[]byte) (seen [][]byte, err error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	commands, expected := appendCommand(nil, resetCommand, nil), 1
	touches := 0
	for _, run := range runs {
		if len(run) > 0 {
			commands = appendCommand(appendCommand(commands, touchCommand, run), resetCommand, nil)
			expected, touches = expected+2, touches+1
		}
	}
	d.sequence += 2 // data comes back marked with the next number
	if _, err := d.socket.Write(d.request(commands)); err != nil {
		return nil, err
	}
	var fault error
	for buf := make([]byte, 8192); expected > 0; {
		n, err := d.socket.Read(buf)
		if err != nil {
			return nil, err
		}
		r, ours, err := d.parse(buf[:n])
		switch {
		case err != nil:
			return nil, err
		case !ours:
		case r.isData:
			seen = append(seen, append([]byte{}, r.data...))
		case r.status == noSuchDevice:
			return nil, ErrNoMaster
		default:
			expected--
			if fault == nil { // the first failure explains the rest
				fault = statusError(r.status)
			}
		}
	}
	if fault == nil && len(seen) != touches {
		fault = errMalformed
	}
	return append(seen, make([][]byte, max(len(runs)-len(seen), 0))...), fault
}

func statusError(status byte) error {
	switch status {
	case 0:
		return nil
	case noPresence:
		return wire.ErrEmpty
	}
	return fmt.Errorf("the kernel refused a command: %w", syscall.Errno(status))
}

func appendCommand(to []byte, command byte, data []byte) []byte {
	return append(order.AppendUint16(append(to, command, 0), uint16(len(data))), data...)
}

func (d *Dev) request(commands []byte) []byte {
	b := make([]byte, netlinkHeader+connectorHeader+messageHeader, 128)
	order.PutUint32(b, uint32(len(b)+len(commands)))
	order.PutUint16(b[4:], netlinkDone)
	order.PutUint32(b[8:], d.sequence)

	connector := b[netlinkHeader:]
	order.PutUint32(connector, connectorIndex)
	order.PutUint32(connector[4:], connectorValue)
	order.PutUint32(connector[8:], d.sequence)
	order.PutUint16(connector[16:], uint16(messageHeader+len(commands)))

	message := connector[connectorHeader:]
	message[0] = masterCommand
	order.PutUint16(message[2:], uint16(len(commands)))
	order.PutUint32(message[4:], d.number)
	return append(b, commands...)
}

// reply is the data or the status of one command.
type reply struct {
	status byte
	isData bool
	data   []byte
}

// parse reads a datagram. One that is empty, or answers a request that timed
// out, is not ours.
func (d *Dev) parse(datagram []byte) (r reply, ours bool, err error) {
	if len(datagram) < netlinkHeader+connectorHeader {
		return r, false, errMalformed
	}
	connector := datagram[netlinkHeader:]
	message, length := connector[connectorHeader:], int(order.Uint16(connector[16:]))
	if order.Uint32(connector[8:]) != d.sequence || length == 0 {
		return r, false, nil
	}
	if length < messageHeader || length > len(message) {
		return r, false, errMalformed
	}
	r = reply{status: message[1], isData: order.Uint32(connector[12:]) == d.sequence+1}
	if r.isData {
		if length < messageHeader+commandHeader {
			return r, false, errMalformed
		}
		r.data = message[messageHeader+commandHeader : length]
	}
	return r, true, nil
}
