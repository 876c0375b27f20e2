package w1

import (
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// patience allows for the kernel's own search, which holds the bus meanwhile.
const patience = 2 * time.Second

type netlinkSocket struct{ *os.File }

func dial() (socket, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, unix.NETLINK_CONNECTOR)
	if err != nil {
		return nil, explain(err)
	}
	return netlinkSocket{os.NewFile(uintptr(fd), "netlink")}, nil
}

func (s netlinkSocket) Write(datagram []byte) (int, error) {
	_ = s.SetWriteDeadline(time.Now().Add(patience)) // fails only when closed, and so will the write
	n, err := s.File.Write(datagram)
	return n, explain(err)
}

func (s netlinkSocket) Read(buf []byte) (int, error) {
	_ = s.SetReadDeadline(time.Now().Add(patience))
	n, err := s.File.Read(buf)
	return n, explain(err)
}

func explain(err error) error {
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errors.New("the kernel does not answer. Load its 1-Wire master (on a Raspberry Pi, dtoverlay=w1-gpio); the kernel must be built with CONFIG_W1_CON")
	case errors.Is(err, unix.ECONNREFUSED), errors.Is(err, unix.EPROTONOSUPPORT), errors.Is(err, unix.EAFNOSUPPORT):
		return fmt.Errorf("cannot reach the kernel's 1-Wire connector (%w). It needs CONFIG_W1_CON and the host's network namespace, not a container's", err)
	}
	return err
}
