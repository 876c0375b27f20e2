package connect

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/lines"
	"github.com/packscope/packscope/drivers"
)

func TestThePickerListsWhatExists(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the list comes from Linux's sysfs")
	}
	root := t.TempDir()
	for path, text := range map[string]string{
		"sys/class/tty/ttyUSB0/device/uevent": "", "sys/class/tty/product": "FT232R USB UART\n",
		"sys/class/tty/ttyS1/device/uevent": "", "sys/class/tty/ttyS1/type": "0\n", "sys/class/tty/tty0/dev": "",
		"sys/bus/w1/devices/w1_bus_master1/uevent": "", "sys/class/i2c-dev/i2c-1/name": "bcm2835\n",
	} {
		path = filepath.Join(root, path)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil || os.WriteFile(path, []byte(text), 0o644) != nil {
			t.Fatal(path, err)
		}
	}
	var got []string
	for _, c := range choicesUnder(root) {
		got = append(got, c.Flag)
	}
	if !slices.Equal(got, []string{"--serial /dev/ttyUSB0", "--w1 1", "--i2c 1", "--demo"}) || choicesUnder(root)[0].About != "FT232R USB UART" {
		t.Errorf("%+v", choicesUnder(root))
	}
}

// blinking is a line that changes at a fixed pace, with bounce. With no pace it stays high.
type blinking struct {
	clock clock.Clock
	half  time.Duration
	next  time.Time
	low   bool
}

func (b *blinking) Close() error { return nil }

func (b *blinking) Levels() (levels []lines.Level, err error) {
	if b.next.IsZero() {
		levels, b.next = []lines.Level{{At: b.clock.Now(), High: true, AfterLoss: true}}, b.clock.Now().Add(b.half)
	}
	for ; b.half > 0 && b.next.Before(b.clock.Now()); b.next = b.next.Add(b.half) {
		b.low = !b.low
		for bounce := range 5 {
			levels = append(levels, lines.Level{At: b.next.Add(time.Duration(bounce) * time.Millisecond), High: b.low == (bounce%2 == 1)})
		}
	}
	return levels, nil
}

func TestLEDsOnLines(t *testing.T) {
	halves := map[string]time.Duration{"dark": 0, "slow": 550 * time.Millisecond, "quick": 114 * time.Millisecond}
	for wiring, want := range map[string]drivers.State{
		"slow,dark": drivers.Charging, "dark,quick": drivers.Fault, "dark,dark": drivers.Idle, "slow": drivers.Charging, "quick": drivers.Fault,
	} {
		clk := new(clock.Virtual)
		leds, _ := ParseLEDs(wiring)
		link, _ := ledLink(leds.Lines, func(name string) (Input, error) { return &blinking{clock: clk, half: halves[name]}, nil }, clk)
		found, _, _ := link.Bus.Look()
		meter := drivers.NewMeter(found[0].Device, nil, drivers.Opts{Clock: clk})
		var states []drivers.State
		for range 200 {
			s, _ := meter.Poll(drivers.Span{})
			states = append(states, s.State)
			clk.Sleep(70 * time.Millisecond)
		}
		if states[35] != want || !slices.Equal(slices.Compact(states), []drivers.State{drivers.Unknown, want}) {
			t.Errorf("%s: %v", wiring, states)
		}
	}
}
