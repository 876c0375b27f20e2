package connect

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2413"
	"github.com/packscope/packscope/adapters/ds28e17"
	"github.com/packscope/packscope/adapters/wire"
)

// Trace is a log of bus transactions, a line each, for bug reports.
type Trace struct {
	clock clock.Clock
	file  *os.File

	mu      sync.Mutex
	out     *bufio.Writer
	flushed time.Time
}

const traceHeading = "# packscope trace: time, link, milliseconds taken, transaction\n"

// OpenTrace starts a trace, or adds to an earlier one. It spares any other file.
func OpenTrace(path string, clk clock.Clock) (*Trace, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND|os.O_CREATE, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot trace: %w", err)
	}
	start := make([]byte, len(traceHeading))
	if n, _ := file.ReadAt(start, 0); n > 0 && string(start) != traceHeading {
		return nil, errors.Join(fmt.Errorf("%s exists and is not a trace; choose another name", path), file.Close())
	}
	t := &Trace{clock: clk, file: file, out: bufio.NewWriter(file)}
	_, _ = t.out.WriteString(traceHeading) // the writer keeps an error for Close
	return t, nil
}

// Close finishes the file. A nil trace has none.
func (t *Trace) Close() error {
	if t == nil {
		return nil
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	return errors.Join(t.out.Flush(), t.file.Close())
}

// note logs a connection that could not be opened.
func (t *Trace) note(err error) {
	if t != nil {
		_ = t.log("-", func() error { return err }, func(bool) string { return "open" })
	}
}

// log runs a transaction, and then asks what it was.
func (t *Trace) log(link string, run func() error, describe func(ok bool) string) error {
	start := t.clock.Now()
	err := run()
	took, text := t.clock.Now().Sub(start), describe(err == nil)
	if err != nil {
		text += " FAILED: " + strings.ReplaceAll(err.Error(), "\n", "; ")
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	_, _ = fmt.Fprintf(t.out, "%s %v %5.1f %s\n", start.UTC().Format("2006-01-02T15:04:05.000000Z"), link, took.Seconds()*1000, text)
	if err != nil || start.Sub(t.flushed) > time.Second/4 {
		t.flushed = start
		_ = t.out.Flush()
	}
	return err
}

func answer(r []byte, ok bool) string {
	if !ok || len(r) == 0 {
		return ""
	}
	return fmt.Sprintf(" -> % X", r)
}

// tracedWire is a master whose transactions are logged.
type tracedWire struct {
	wire.Master
	trace *Trace
	// family is that of the chip last addressed, to which a Resume goes.
	family byte
}

func (t *Trace) onWire(master wire.Master) wire.Master {
	if t == nil {
		return master
	}
	return &tracedWire{Master: master, trace: t}
}

func (w *tracedWire) Tx(out, in []byte, power onewire.Pullup) error {
	return w.trace.log(w.String(), func() error { return w.Master.Tx(out, in, power) }, func(ok bool) string { return w.decode(out) + answer(in, ok) })
}

func (w *tracedWire) Sequence(writes ...[]byte) error {
	return w.trace.log(w.String(), func() error { return wire.Sequence(w.Master, writes...) }, func(bool) string {
		var steps []string
		for _, out := range writes {
			steps = append(steps, w.decode(out))
		}
		return strings.Join(steps, ", then ")
	})
}

func (w *tracedWire) SearchPass(directions uint64) (pass wire.Pass, err error) {
	err = w.trace.log(w.String(), func() (err error) { pass, err = w.Master.SearchPass(directions); return err }, func(ok bool) string {
		return "Search ROM" + answer(binary.LittleEndian.AppendUint64(nil, pass.Path), ok) + fmt.Sprintf(", conflicts %X", pass.Conflicts)
	})
	return pass, err
}

func (w *tracedWire) Warnings() []string { return warningsOf(w.Master) }

var memoryCommands = map[byte]string{0x69: "Read Data", 0x6C: "Write Data", 0x48: "Copy Data", 0xB8: "Recall Data", 0x6A: "Lock"}

func (w *tracedWire) decode(out []byte) string {
	const matchROM, resume, readROM, otherReadROM = 0x55, 0xA5, 0x33, 0x39
	var who string
	switch {
	case len(out) == 0 && w.family == ds28e17.Family:
		return "read on"
	case len(out) == 0:
		return "reset"
	case out[0] == matchROM && len(out) >= 9:
		who, w.family, out = wire.Format(onewire.Address(binary.LittleEndian.Uint64(out[1:]))), out[1], out[9:]
	case out[0] == resume:
		who, out = "Resume", out[1:]
	case out[0] == readROM, out[0] == otherReadROM:
		return fmt.Sprintf("Read ROM %02Xh", out[0])
	}
	switch {
	case len(out) == 0:
		return who
	case w.family == ds28e17.Family && len(out) > 3:
		return fmt.Sprintf("%s I2C %02Xh, command %02Xh: % X", who, out[1]>>1, out[0], out[2:])
	case w.family == ds2413.Family && out[0] == 0xF5:
		return who + " PIO Read"
	case memoryCommands[out[0]] != "" && len(out) > 1:
		return strings.TrimSpace(fmt.Sprintf("%s %s %02Xh % X", who, memoryCommands[out[0]], out[1], out[2:]))
	}
	return fmt.Sprintf("%s % X", who, out)
}

// tracedI2C is an I²C bus whose transactions are logged.
type tracedI2C struct {
	i2c.BusCloser
	trace *Trace
}

func (t *Trace) onI2C(bus i2c.BusCloser) i2c.BusCloser {
	if t == nil {
		return bus
	}
	return tracedI2C{bus, t}
}

func (b tracedI2C) Tx(address uint16, out, in []byte) error {
	return b.trace.log(b.String(), func() error { return b.BusCloser.Tx(address, out, in) }, func(ok bool) string {
		return fmt.Sprintf("I2C %02Xh: % X", address, out) + answer(in, ok)
	})
}
