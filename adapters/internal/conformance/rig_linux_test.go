package conformance

import (
	"encoding/binary"
	"flag"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/i2c"

	"github.com/packscope/packscope/adapters/i2cdev"
	"github.com/packscope/packscope/adapters/w1"
	"github.com/packscope/packscope/adapters/wire"
)

var inRig = flag.Bool("rig", false, "the tests run inside the kernel rig")

// rig stands behind the guest kernel's buses, and hands their traffic to a world.
type rig struct {
	fd         int
	world      atomic.Pointer[world]
	drivenHigh atomic.Bool
}

var openRig = sync.OnceValues(func() (*rig, error) {
	fd, err := unix.Open("/dev/rigfwd", unix.O_RDWR|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	r := &rig{fd: fd}
	go r.serve()
	return r, nil
})

func attach(t *testing.T, w *world) *rig {
	t.Helper()
	if !*inRig {
		t.Skip("make test-kernel runs this on a real kernel")
	}
	r := must(openRig())(t)
	r.world.Store(w)
	return r
}

func (r *rig) serve() {
	const header = 8
	for frame := make([]byte, 2048); ; {
		n, err := unix.Read(r.fd, frame)
		if err != nil || n < header {
			continue
		}
		body, errno := r.answer(binary.LittleEndian.Uint16(frame[4:]), frame[header:n])
		reply := binary.LittleEndian.AppendUint16(frame[:4:4], uint16(errno))
		_, _ = unix.Write(r.fd, append(binary.LittleEndian.AppendUint16(reply, uint16(len(body))), body...))
	}
}

func (r *rig) answer(request uint16, body []byte) ([]byte, unix.Errno) {
	w, level := r.world.Load(), map[bool][]byte{false: {0}, true: {1}}
	switch request {
	case 1:
		return level[!w.Reset()], 0
	case 2:
		return level[w.Slot(body[0] == 1)], 0
	case 3:
		var written, read []byte
		address := binary.LittleEndian.Uint16(body)
		for len(body) > 0 {
			isRead, length := body[2]&1 == 1, int(binary.LittleEndian.Uint16(body[4:]))
			if body = body[6:]; isRead {
				read = make([]byte, length)
			} else {
				written, body = body[:length], body[length:]
			}
		}
		if w.gauge.I2C().Tx(address, written, read) != nil {
			return nil, unix.ENXIO
		}
		return read, 0
	}
	if body[1] == 1 && body[2] == 1 {
		r.drivenHigh.Store(true)
	}
	return nil, 0
}

// setLine sets an input, and then toggles it some more times with no pause.
func (r *rig) setLine(t *testing.T, line, level, toggles int) {
	t.Helper()
	if err := unix.IoctlSetInt(r.fd, 'r'<<8|0xE0, line|level<<8|toggles<<16); err != nil {
		t.Fatal(err)
	}
}

func kernelW1(t *testing.T, w *world) wire.Master {
	t.Helper()
	attach(t, w)
	return must(w1.Open(1))(t)
}

func kernelI2C(t *testing.T, w *world) i2c.Bus {
	t.Helper()
	attach(t, w)
	bus := must(i2cdev.Open(0, 0x36))(t)
	t.Cleanup(func() { _ = bus.Close() })
	return bus
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0); err != nil {
		t.Fatal(err)
	}
}
