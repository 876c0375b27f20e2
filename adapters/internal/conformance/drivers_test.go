package conformance

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2413"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/ds28e17"
	"github.com/packscope/packscope/adapters/gpio"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/drivers/ds2786"
)

// world is a bench with every chip on it.
type world struct {
	*sim.Bench
	clock   clock.Clock
	gauge   *sim.DS2786B
	charger *sim.DS2715
	chips   []*sim.Chip // the three monitors, the DS28E17 and the DS2413
	truths  []func() sim.Truth
}

func newWorld(t *testing.T) *world {
	t.Helper()
	w := &world{clock: new(clock.Virtual)}
	w.Bench = sim.New(w.clock, 1)
	pack := func(amps float64) sim.Pack { return sim.Pack{Cell: sim.LithiumCell(20, 0.5), Load: sim.Steady(amps)} }
	for _, m := range []*sim.Monitor{
		&w.AddDS2755(0xE3E1F1, pack(0.1)).Monitor, &w.AddDS2761(2, sim.GradeB, pack(0.2)).Monitor, &w.AddDS2770(3, sim.GradeB, pack(0.3)).Monitor,
	} {
		w.chips, w.truths = append(w.chips, &m.Chip), append(w.truths, m.Truth)
	}
	w.gauge = w.NewDS2786B(pack(0.4))
	w.charger = w.NewDS2715(sim.Charger{Stack: sim.NiMHStack(3, 2, 0.5), Cells: 3, SenseOhms: 0.075, TimerOhms: 68e3})
	w.chips = append(w.chips, &w.AddDS28E17(4, w.gauge).Chip, &w.AddDS2413(5, w.charger, false).Chip)
	w.clock.Sleep(10 * time.Minute)
	t.Cleanup(func() {
		if v := w.Violations(); v != nil {
			t.Errorf("violations: %v", v)
		}
	})
	return w
}

func must[T comparable](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func bridge(latency time.Duration, longLine bool) func(*testing.T, *world) wire.Master {
	return func(t *testing.T, w *world) wire.Master {
		port := w.Port()
		port.Latency = latency
		return must(ds2480b.New("port", port, ds2480b.Opts{Clock: w.clock, LongLine: longLine}))(t)
	}
}

func TestEveryDriverOverEveryAdapter(t *testing.T) {
	for name, open := range map[string]func(*testing.T, *world) wire.Master{
		"DS2480B":            bridge(time.Millisecond, false),
		"DS2480B, slow USB":  bridge(16*time.Millisecond, false),
		"DS2480B, long line": bridge(time.Millisecond, true),
		"bit-banged pin": func(t *testing.T, w *world) wire.Master {
			pin := w.Pin()
			pin.Preemptions = 1.0 / 20_000
			return must(gpio.New("pin", pin, pin.Now))(t)
		},
		"kernel w1": kernelW1,
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			master := open(t, w)
			checkSearch(t, w, master)
			for i, truth := range w.truths {
				address := w.chips[i].Address()
				checkDevice(t, w, catalog.ByFamily(wire.Family(address)).OnWire(master, address, drivers.Opts{Clock: w.clock}), truth, w.chips[i].Plug)
			}
			checkGauge(t, w, ds28e17.New(master, w.chips[3].Address()))
			checkLEDs(t, w, ds2413.New(master, w.chips[4].Address()))
			checkBusFaults(t, w, master)
			if err := master.Close(); err != nil {
				t.Error(err)
			}
		})
	}
	for name, open := range map[string]func(*testing.T, *world) i2c.Bus{
		"simulated I²C": func(_ *testing.T, w *world) i2c.Bus { return w.gauge.I2C() },
		"kernel I²C":    kernelI2C,
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			checkGauge(t, w, open(t, w))
		})
	}
}

func checkSearch(t *testing.T, w *world, master wire.Master) {
	t.Helper()
	var want []onewire.Address
	for _, c := range w.chips {
		want = append(want, c.Address())
	}
	slices.Sort(want)
	for range 2 { // an adapter may take a short cut the second time
		found, err := master.Search(false)
		if slices.Sort(found); err != nil || !slices.Equal(found, want) {
			t.Errorf("search: %X, %v; want %X", found, err, want)
		}
	}
}

func checkGauge(t *testing.T, w *world, bus i2c.Bus) {
	t.Helper()
	checkDevice(t, w, ds2786.New(bus, 0x36, drivers.Opts{Clock: w.clock}), w.gauge.Truth, w.gauge.Plug)
}

func checkDevice(t *testing.T, w *world, d drivers.Device, truth func() sim.Truth, plug func(bool)) {
	t.Helper()
	meter := drivers.NewMeter(d, nil, drivers.Opts{Clock: w.clock})
	s, err := meter.ReadAll()
	cell := truth()
	for q, want := range map[drivers.Quantity][2]float64{
		drivers.Voltage: {cell.Volts, 0.005}, drivers.Current: {cell.Amps, 0.002}, drivers.Temperature: {cell.Celsius, 0.125},
	} {
		if got := s.Measures[q]; err != nil || !got.Known || math.Abs(got.Amount-want[0]) > want[1] {
			t.Errorf("%s %v: %+v, %v; the cell is at %v", d.Chip().Name, q, got, err, want[0])
		}
	}
	plug(false)
	if _, err := meter.ReadAll(); !errors.Is(err, drivers.ErrAbsent) {
		t.Errorf("%s pulled: %v", d.Chip().Name, err)
	}
	plug(true)
}

func checkLEDs(t *testing.T, w *world, pins *ds2413.Dev) {
	t.Helper()
	seen := map[[2]bool]bool{}
	for range 12 {
		a, b, err := pins.Read()
		if err != nil {
			t.Fatal(err)
		}
		seen[[2]bool{a, b}] = true
		w.clock.Sleep(100 * time.Millisecond)
	}
	if len(seen) != 2 || !seen[[2]bool{false, true}] || !seen[[2]bool{true, true}] {
		t.Errorf("LED1 should blink and LED2 stay dark: %v", seen)
	}
}

func checkBusFaults(t *testing.T, w *world, master wire.Master) {
	t.Helper()
	expect := func(want error) {
		t.Helper()
		_, searchErr := master.Search(false)
		readErr := (&onewire.Dev{Bus: master, Addr: w.chips[1].Address()}).Tx([]byte{0x69, 0x0C}, make([]byte, 2))
		if !errors.Is(searchErr, want) || !errors.Is(readErr, want) {
			t.Errorf("search: %v; read: %v; want %v", searchErr, readErr, want)
		}
	}
	w.Short(true)
	expect(wire.ErrShorted)
	w.Short(false)
	expect(nil)
	for _, c := range w.chips {
		c.Plug(false)
	}
	expect(wire.ErrEmpty)
}
