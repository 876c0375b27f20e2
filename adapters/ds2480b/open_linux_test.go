package ds2480b

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
)

func servedPort(t *testing.T) string {
	t.Helper()
	bench := sim.New(clock.Real{}, 1)
	bench.AddStranger(0x28, 1)
	terminal, err := bench.Terminal()
	if err != nil {
		t.Fatal(err)
	}
	go func() { _ = terminal.Serve(t.Context()) }()
	return terminal.Path()
}

func hangsUp(t *testing.T, path string) bool {
	t.Helper()
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	settings, err := unix.IoctlGetTermios(int(file.Fd()), unix.TCGETS)
	if err != nil {
		t.Fatal(err)
	}
	return settings.Cflag&unix.HUPCL != 0
}

func TestOpenThroughASymlinkLocksThePortAndLeavesTheLineHigh(t *testing.T) {
	port, link := servedPort(t), filepath.Join(t.TempDir(), "adapter")
	if err := os.Symlink(port, link); err != nil || !hangsUp(t, port) {
		t.Fatalf("the port should start with HUPCL set: %v", err)
	}
	d, err := Open(link, Opts{})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Open(port, Opts{}); !errors.Is(err, ErrInUse) {
		t.Errorf("a second open: %v", err)
	}
	if found, err := d.Search(false); len(found) != 1 || err != nil {
		t.Errorf("search: %X, %v", found, err)
	}
	if err := d.Close(); err != nil || hangsUp(t, port) {
		t.Errorf("closing would drop DTR and RTS: %v", err)
	}
}

func TestAProgramThatTakesNoLockIsNamed(t *testing.T) {
	port := servedPort(t)
	file, err := os.OpenFile(port, os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	holder := exec.CommandContext(t.Context(), "sleep", "60")
	holder.Stdin = file
	if err := errors.Join(holder.Start(), file.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(port, Opts{}); !errors.Is(err, ErrInUse) || !strings.Contains(err.Error(), "sleep") {
		t.Error(err)
	}
}

func TestOpenErrors(t *testing.T) {
	for path, want := range map[string]error{"/dev/no-such-port": ErrNoPort, "/dev/null": ErrNotSerial, t.TempDir(): ErrNotSerial} {
		if _, err := Open(path, Opts{}); !errors.Is(err, want) || !strings.HasPrefix(err.Error(), path) {
			t.Errorf("%s: %v", path, err)
		}
	}
	if err := explain(&os.PathError{Err: syscall.EACCES}); !errors.Is(err, ErrPermission) {
		t.Error(err)
	}
}
