package bench_test

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/internal/rig"
)

func start(tb testing.TB, r *rig.Rig, c connect.Config) *bench.Bench {
	tb.Helper()
	time.Sleep(4 * time.Second) // every register has been converted
	b := bench.Start(r.Links(tb, c), bench.Options{Clock: r.Clock, Observe: r.Observe})
	tb.Cleanup(func() { _ = b.Close() })
	b.WaitSwept(nil)
	return b
}

func states(samples []bench.Sample) (states []drivers.State) {
	for _, s := range samples {
		states = append(states, s.State)
	}
	return slices.Compact(states)
}

func TestWatchingNeverWritesAndLeavesStrangersAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := rig.New(t, 1)
		monitors := []*sim.Monitor{
			&r.AddDS2755(1, rig.Draining(0.1)).Monitor, &r.AddDS2761(2, sim.GradeB, rig.Draining(3)).Monitor, &r.AddDS2770(3, sim.GradeB, rig.Draining(0.1)).Monitor,
		}
		stranger := r.AddStranger(0x28, 4)
		b := start(t, r, connect.Config{})
		time.Sleep(10 * time.Second)
		for _, m := range monitors {
			for opcode := range 256 {
				if n := m.Commands(byte(opcode)); (n > 0) != (opcode == 0x69) {
					t.Errorf("%X got command %02Xh %d times", m.Address(), opcode, n)
				}
			}
		}
		if stranger.Commands() != 0 || r.ROMCommands(0xCC) != 0 || len(b.Devices()) != 4 {
			t.Errorf("%d commands to the stranger, %d Skip ROMs, %d devices", stranger.Commands(), r.ROMCommands(0xCC), len(b.Devices()))
		}
	})
}

func TestEachQuantityIsPolledAboutAsOftenAsItIsConverted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := rig.New(t, 1)
		r.AddDS2761(1, sim.GradeB, rig.Draining(0.5))
		path := filepath.Join(t.TempDir(), "trace.txt")
		trace, err := connect.OpenTrace(path, r.Clock)
		if err != nil {
			t.Fatal(err)
		}
		start(t, r, connect.Config{Tuning: connect.Tuning{Trace: trace}})
		r.Take("")
		const seconds = 20
		time.Sleep(seconds * time.Second)
		err = trace.Close()
		traced, _ := os.ReadFile(path)
		if flagReads := bytes.Count(traced, []byte("Read Data 00h")); err != nil || flagReads < 4*seconds {
			t.Errorf("the flags were read %d times: %v", flagReads, err)
		}
		var perSecond [drivers.QuantityCount]float64
		for _, s := range r.Take("") {
			for q := range drivers.Quantities {
				if s.Fresh.Has(q) {
					perSecond[q] += 1.0 / seconds
				}
			}
		}
		v, i, temperature := perSecond[drivers.Voltage], perSecond[drivers.Current], perSecond[drivers.Temperature]
		if v < 68 || i < 1/0.088-0.2 || i > 2/0.088 || temperature < 1/0.22-0.1 || temperature > 2/0.22 {
			t.Errorf("a second: %.1f voltages, %.1f currents, %.1f temperatures", v, i, temperature)
		}
	})
}

func TestPacksComeAndGo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := rig.New(t, 1)
		b := start(t, r, connect.Config{})
		if problem := b.Links()[0].Problem; !errors.Is(problem, wire.ErrEmpty) {
			t.Errorf("an empty bus: %v", problem)
		}
		r.AddDS2755(1, rig.Draining(0.1))
		pack := r.AddDS2761(2, sim.GradeB, rig.Draining(0.1))
		for _, plugged := range []bool{true, false, true} {
			pack.Plug(plugged)
			time.Sleep(3 * time.Second)
		}
		want := []drivers.State{drivers.Discharging, drivers.Absent, drivers.Discharging}
		if got := states(r.Take("DS2761")); !slices.Equal(got, want) || b.Links()[0].Problem != nil {
			t.Errorf("%v, %v", got, b.Links()[0].Problem)
		}
	})
}

func TestReadingsResumeWithinThreeSecondsAfterAGap(t *testing.T) {
	for name, fault := range map[string]func(*rig.Rig, bool){
		"short":       func(r *rig.Rig, on bool) { r.Short(on) },
		"dead bridge": func(r *rig.Rig, on bool) { r.Mute(on) },
		"brown-out": func(r *rig.Rig, on bool) {
			if on {
				r.BrownOut()
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := rig.New(t, 1)
				r.AddDS2761(1, sim.GradeB, rig.Draining(0.1))
				r.AddDS2755(2, rig.Draining(0.1))
				start(t, r, connect.Config{})
				fault(r, true)
				time.Sleep(5 * time.Second)
				fault(r, false)
				time.Sleep(3 * time.Second)
				if got := states(r.Take("DS2755")); !slices.Equal(got, []drivers.State{drivers.Discharging, drivers.Absent, drivers.Discharging}) {
					t.Error(got)
				}
			})
		})
	}
}

func TestAPackPulledInMidReadInventsNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := rig.New(t, 1)
		pack := r.AddDS2761(1, sim.GradeB, rig.Draining(0.5))
		r.AddStranger(0x28, 2) // keeps the presence pulse coming
		start(t, r, connect.Config{})
		for slots := 0; slots < 600; slots += 7 {
			pack.PullAfter(slots)
			time.Sleep(200 * time.Millisecond)
			pack.Plug(true)
			time.Sleep(900 * time.Millisecond)
			truth := pack.Truth()
			for _, s := range r.Take("DS2761") {
				if s.State != drivers.Absent {
					checkAgainst(t, s, truth)
				}
			}
		}
	})
}

func checkAgainst(t *testing.T, s bench.Sample, truth sim.Truth) {
	t.Helper()
	off := func(q drivers.Quantity, want float64) float64 { return math.Abs(s.Measures[q].Amount - want) }
	if off(drivers.Voltage, truth.Volts) > 0.025 || off(drivers.Current, truth.Amps) > 0.025 || off(drivers.Temperature, truth.Celsius) > 1 {
		t.Fatalf("%+v, but the cell is at %+v", s.Measures, truth)
	}
	if raised := s.Raised(); len(raised) > 0 {
		t.Fatalf("false flags %v", raised)
	}
}

func TestOneBitIn500Flipped(t *testing.T) {
	for seed := range uint64(3) {
		synctest.Test(t, func(t *testing.T) {
			r := rig.New(t, seed)
			amps := []float64{0.5, 0, 0.004}[seed]
			pack := r.AddDS2761(1, sim.GradeB, rig.Draining(amps))
			r.FlipBits(1.0 / 500)
			start(t, r, connect.Config{})
			var all []bench.Sample
			for range 120 {
				time.Sleep(time.Second)
				truth := pack.Truth()
				for _, s := range r.Take("") {
					checkAgainst(t, s, truth)
					all = append(all, s)
				}
			}
			if got := states(all); len(got) != 1 || len(all) < 120*50 {
				t.Errorf("%d samples in the states %v", len(all), got)
			}
		})
	}
}

func TestNamedAddressesNeedNoSearch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := rig.New(t, 1)
		first, second := r.AddDS2770(0x3D2C1B0A, sim.GradeB, rig.Draining(0.1)), r.AddDS2770(0x5F4E3D2C, sim.GradeB, rig.Draining(0.2))
		searched := start(t, r, connect.Config{})
		if w := searched.Links()[0].Warnings; len(w) != 1 || !strings.Contains(w[0], "--device") || len(searched.Devices()) != 0 {
			t.Errorf("a search gave %v and the warnings %v", searched.Devices(), w)
		}
		_ = searched.Close()

		missing, _ := wire.Parse("30.5D5A4A030000")
		searches := r.ROMCommands(0xF0)
		r.Port = r.Bench.Port()
		start(t, r, connect.Config{Tuning: connect.Tuning{Addresses: []onewire.Address{first.Address(), second.Address(), missing}, NoSearch: true}})
		got := map[device.ID]drivers.State{}
		for _, s := range r.Take("") {
			got[s.Device.ID] = s.State
		}
		if got["2E.0A1B2C3D0000"] != "no-source" || got["2E.2C3D4E5F0000"] != "no-source" || got["30.5D5A4A030000"] != drivers.Absent || r.ROMCommands(0xF0) != searches {
			t.Errorf("%v, with %d searches", got, r.ROMCommands(0xF0)-searches)
		}
	})
}
