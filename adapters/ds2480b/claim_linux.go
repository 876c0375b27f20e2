package ds2480b

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	getTermios = unix.TCGETS
	setTermios = unix.TCSETS
)

// askForLowLatency cuts an FTDI chip's 16 ms wait to 1 ms. Other ports refuse
// or ignore it, and work as they are.
func askForLowLatency(fd int) {
	const lowLatency = 1 << 13
	var info struct { // the start of the kernel's serial_struct
		kind, line, port, irq, flags int32
		_                            [128]byte
	}
	if _, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.TIOCGSERIAL, uintptr(unsafe.Pointer(&info))); errno == 0 {
		info.flags |= lowLatency
		_, _, _ = unix.Syscall(unix.SYS_IOCTL, uintptr(fd), unix.TIOCSSERIAL, uintptr(unsafe.Pointer(&info)))
	}
}

// otherHolder names another process that has the port open, among those that
// we may look at. Programs such as owserver take no lock.
func otherHolder(fd int) string {
	device, err := os.Readlink("/proc/self/fd/" + strconv.Itoa(fd))
	if err != nil {
		return ""
	}
	exclusive, _ := unix.IoctlGetInt(fd, unix.TIOCGEXCL)
	processes, _ := os.ReadDir("/proc")
	for _, process := range processes {
		pid, err := strconv.Atoi(process.Name())
		if err != nil || pid == os.Getpid() {
			continue
		}
		files := openFiles(pid)
		// Whoever serves a pseudo-terminal may keep its other end open too.
		serves := strings.HasPrefix(device, "/dev/pts/") && slices.ContainsFunc(files, func(f string) bool { return filepath.Base(f) == "ptmx" })
		if slices.Contains(files, device) && (exclusive != 0 || !serves) {
			name, _ := os.ReadFile(fmt.Sprintf("/proc/%d/comm", pid))
			return fmt.Sprintf("%s (process %d)", strings.TrimSpace(string(name)), pid)
		}
	}
	return ""
}

func openFiles(pid int) (paths []string) {
	folder := fmt.Sprintf("/proc/%d/fd", pid)
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if path, err := os.Readlink(filepath.Join(folder, entry.Name())); err == nil {
			paths = append(paths, path)
		}
	}
	return paths
}
