package history

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2761"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// feeder gives a store the samples of one pack.
type feeder struct {
	*Store
	clock  *clock.Virtual
	sample bench.Sample
}

func newFeeder() *feeder {
	f := &feeder{clock: new(clock.Virtual)}
	f.Store = NewStore(f.clock)
	f.sample.Device = &device.Info{ID: "pack", Chip: ds2761.Chip}
	f.sample.State, f.sample.Fresh = drivers.Idle, ^drivers.QuantitySet(0)
	f.sample.Flags = []drivers.Flag{{Name: "OV", IsFault: true}}
	f.set(drivers.Voltage, 4)
	return f
}

func (f *feeder) set(q drivers.Quantity, amount float64) {
	f.sample.Measures[q] = drivers.Measure{Amount: amount, Known: true}
}

func (f *feeder) run(length, every time.Duration) {
	for range length / every {
		f.clock.Sleep(every)
		f.sample.At = f.clock.Now()
		f.Observe(f.sample)
	}
}

func (f *feeder) vanish(length time.Duration) {
	f.Observe(bench.Sample{Device: f.sample.Device, Sample: drivers.Sample{At: f.clock.Now(), Reading: drivers.Reading{State: drivers.Absent}}})
	f.clock.Sleep(length)
}

func TestOneSampleStaysVisibleAtAnyZoom(t *testing.T) {
	f := newFeeder()
	f.run(10*time.Hour, 5*time.Second)
	f.set(drivers.Voltage, 4.5)
	f.sample.Flags = []drivers.Flag{{Name: "OV", IsFault: true, Raised: true}}
	f.run(10*time.Millisecond, 10*time.Millisecond)
	f.set(drivers.Voltage, 4)
	f.sample.Flags = []drivers.Flag{{Name: "OV", IsFault: true}}
	f.run(time.Second, 10*time.Millisecond)
	for _, later := range []time.Duration{0, 30 * time.Hour} {
		f.run(later, 5*time.Second)
		for _, step := range []time.Duration{25 * time.Millisecond, time.Second, time.Minute, 2 * time.Hour} {
			plot := f.Look(Query{Step: step, Columns: 100, Until: 10*time.Hour + 4*step}).Plot
			spike := slices.ContainsFunc(plot.Series[drivers.Voltage], func(r Range) bool { return r.Max == 4.5 })
			fault := slices.ContainsFunc(plot.Lanes[1].Marks, func(m Mark) bool { return m.Label == "OV" })
			if !spike || !fault {
				t.Errorf("%v later, at %v a column: spike %v, fault %v", later, step, spike, fault)
			}
		}
	}
}

func TestAGapStaysAGapAndASlowPollIsNone(t *testing.T) {
	f := newFeeder()
	f.run(9*time.Second, 3*time.Second)
	f.vanish(3 * time.Second)
	f.run(3*time.Second, time.Second)
	var got []byte
	snap := f.Look(Query{Step: time.Second, Columns: 16, Live: true, Cursor: 10 * time.Second})
	for _, r := range snap.Plot.Series[drivers.Voltage] {
		got = append(got, map[bool]byte{true: ' ', false: '#'}[r.IsEmpty()])
	}
	if string(got) != "   #######   ###" {
		t.Errorf("columns %q", got)
	}
	if s := snap.Plot.Lanes[0].Cursor; s == nil || s.Label != "absent" || s.Start.Round(time.Second) != 9*time.Second || s.Length.Round(time.Second) != 4*time.Second {
		t.Errorf("under the cursor: %+v", s)
	}
}

func TestTotals(t *testing.T) {
	check := func(f *feeder, ampHours, wattHours float64) {
		t.Helper()
		if got := f.Look(Query{Step: time.Second}).Devices[0].Totals; math.Abs(got.AmpHours-ampHours) > 5e-4 || math.Abs(got.WattHours-wattHours) > 2e-3 {
			t.Errorf("%+v, want %v Ah and %v Wh", got, ampHours, wattHours)
		}
	}
	f := newFeeder()
	f.set(drivers.Current, -0.5)
	f.run(time.Hour, time.Second)
	check(f, -0.5, -2)

	f = newFeeder()
	for count := range 401 { // 0.25 mAh a second
		f.set(drivers.Charge, float64(count)*0.25e-3)
		f.run(time.Second, time.Second)
	}
	f.set(drivers.Charge, 1.5) // written by the user, not charged
	f.run(time.Second, time.Second)
	check(f, 0.1, 0.4)
	f.Reset("pack")
	check(f, 0, 0)
}
