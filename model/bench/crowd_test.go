package bench_test

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/internal/rig"
)

// shares is how a crowded bus is divided.
type shares struct {
	firstSweep, longestWait time.Duration
	chargerRate             float64
}

// crowd polls a pulsing DS2770 among DS2761s for a minute of virtual time.
func crowd(tb testing.TB, chips int) (s shares) {
	tb.Helper()
	const length = time.Minute
	r := rig.On(tb, new(clock.Virtual), 1)
	r.AddDS2770(1, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(2.4, 0.989), Charger: sim.Steady(0.7), NoiseCounts: 0.3}).StartCharge()
	for serial := range uint64(chips - 1) {
		r.AddDS2761(serial*0x9E3779B1, sim.GradeB, rig.Draining(0.2))
	}
	r.Clock.Sleep(4 * time.Second)
	var begin time.Time
	started, last, ended := r.Clock.Now(), map[device.ID]time.Time{}, make(chan struct{})
	end := sync.OnceFunc(func() { close(ended) })
	b := bench.Start(r.Links(tb, connect.Config{}), bench.Options{Clock: r.Clock, Observe: func(sample bench.Sample) {
		switch id := sample.Device.ID; {
		case len(last) < chips:
			last[id], begin = sample.At, sample.At
		case sample.At.Sub(begin) > length:
			end()
		case sample.Device.ChipName() == "DS2770":
			last[id], s.chargerRate = sample.At, s.chargerRate+1/length.Seconds()
		case sample.Fresh.Has(drivers.Current):
			last[id], s.longestWait = sample.At, max(s.longestWait, min(sample.At.Sub(last[id]), sample.At.Sub(begin)))
		}
	}})
	<-ended
	if err := b.Close(); err != nil {
		tb.Fatal(err)
	}
	for _, at := range last {
		s.longestWait = max(s.longestWait, begin.Add(length).Sub(at))
	}
	s.firstSweep = begin.Sub(started)
	return s
}

func TestWithSixteenChipsNoneStarvesAndThePulseChargeComesFirst(t *testing.T) {
	if s := crowd(t, 16); s.chargerRate < 2/0.055 || s.longestWait > 2*time.Second {
		t.Errorf("%+v", s)
	}
}

func BenchmarkCrowd(b *testing.B) {
	for _, chips := range []int{16, 160} {
		b.Run(fmt.Sprint(chips), func(b *testing.B) {
			var s shares
			for b.Loop() {
				s = crowd(b, chips)
			}
			b.ReportMetric(s.firstSweep.Seconds(), "s/first-sweep")
			b.ReportMetric(s.chargerRate, "DS2770-reads/s")
			b.ReportMetric(s.longestWait.Seconds(), "s/longest-wait")
		})
	}
}
