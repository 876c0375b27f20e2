//go:build linux || darwin

package ds2480b

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// claimPort opens the port a second time, for what the serial library cannot
// do: a lock that binds root too, and keeping DTR and RTS up after closing.
func claimPort(path string) (claim *os.File, warnings []string, err error) {
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	fd := int(file.Fd())
	settings, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		return nil, nil, errors.Join(ErrNotSerial, file.Close())
	}
	locked := errors.Is(unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
	if holder := otherHolder(fd); locked || holder != "" {
		return nil, nil, errors.Join(inUseBy(holder), file.Close())
	}
	settings.Cflag &^= unix.HUPCL
	err = unix.IoctlSetTermios(fd, setTermios, settings)
	if kept, readErr := unix.IoctlGetTermios(fd, getTermios); err != nil || readErr != nil || kept.Cflag&unix.HUPCL != 0 {
		warnings = append(warnings, hangUpWarning)
	}
	askForLowLatency(fd)
	return file, warnings, nil
}
