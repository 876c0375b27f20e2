package session_test

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/internal/rig"
	"github.com/packscope/packscope/model/session"
)

func TestAnAlarmOutlastsAPulseAndAnAbsenceButNotTheCause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := rig.New(t, 1)
		pack := r.AddDS2761(1, sim.GradeB, rig.Draining(0.2))
		s := session.Start(r.Links(t, connect.Config{}), session.Config{
			Clock: r.Clock, Profiles: device.Profiles{{Limits: []device.Limit{{Quantity: drivers.Current, Amount: -1}}}},
		})
		defer func() { _ = s.Close() }()
		for _, step := range []struct {
			amps    float64
			plugged bool
			length  time.Duration
			want    string
		}{{0.2, true, 5, "0 0"}, {1.2, true, 1, "1 1"}, {0.2, true, 5, "1 1"}, {1.2, true, 1, "1 1"}, {1.2, false, 30, "1 1"}, {0.2, true, 12, "0 1"}, {1.2, true, 1, "1 2"}} {
			pack.Adjust(func(p *sim.Pack) { p.Load = sim.Steady(step.amps) })
			pack.Plug(step.plugged)
			time.Sleep(step.length * time.Second)
			if status := s.Status(); fmt.Sprint(len(status.Alarms), status.Crossings) != step.want {
				t.Fatalf("after %+v: %+v", step, status)
			}
		}
	})
}

// BenchmarkAWeek polls the five-chip demo at its full rate on virtual time, and
// draws it once a minute.
func BenchmarkAWeek(b *testing.B) {
	for b.Loop() {
		virtual, minutes := new(clock.Virtual), make(chan struct{})
		start := virtual.Now()
		var minute atomic.Int64
		s, err := session.Open(session.Config{Connect: connect.Config{Demo: sim.DefaultScenario}, Clock: virtual, Observe: func(s bench.Sample) {
			if n := int64(s.At.Sub(start) / time.Minute); n <= 7*24*60 && minute.Swap(n) != n {
				minutes <- struct{}{}
			}
		}})
		if err != nil {
			b.Fatal(err)
		}
		for n := 1; n <= 7*24*60; n++ {
			<-minutes
			_, _ = s.Look(history.Query{Step: time.Minute, Columns: 200, Live: true})
			if day := n / (24 * 60); n%(24*60) == 0 && day%3 == 1 {
				var memory runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&memory)
				b.ReportMetric(float64(memory.HeapAlloc)/1e6, fmt.Sprint("MB-day", day))
				b.ReportMetric(float64(runtime.NumGoroutine()), fmt.Sprint("goroutines-day", day))
			}
		}
		if err := s.Close(); err != nil {
			b.Fatal(err)
		}
	}
}
