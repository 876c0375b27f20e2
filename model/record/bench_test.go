package record_test

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/record"
)

const loopLength = 10 * time.Minute

// demoLoop is ten minutes of the five-chip demo at its full rate.
func demoLoop(b *testing.B) (samples []bench.Sample) {
	b.Helper()
	virtual := new(clock.Virtual)
	links, err := connect.Open(connect.Config{Demo: sim.DefaultScenario}, virtual)
	if err != nil {
		b.Fatal(err)
	}
	full, start := make(chan struct{}), virtual.Now()
	finish := sync.OnceFunc(func() { close(full) })
	polling := bench.Start(links, bench.Options{Clock: virtual, Observe: func(s bench.Sample) {
		if s.At.Sub(start) >= loopLength {
			finish()
			return
		}
		samples = append(samples, s)
	}})
	<-full
	if err := polling.Close(); err != nil {
		b.Fatal(err)
	}
	return samples
}

// longRecording writes the loop again and again.
func longRecording(b *testing.B, length time.Duration) string {
	b.Helper()
	loop, virtual, path := demoLoop(b), new(clock.Virtual), filepath.Join(b.TempDir(), "long.db")
	store := history.NewStore(virtual)
	journal := record.NewJournal(store.Now)
	r, err := record.Start(path, journal, neverDue{})
	for shift := time.Duration(0); shift < length && err == nil; shift += loopLength {
		for _, s := range loop {
			s.At = s.At.Add(shift)
			journal.Observe(s, store.Observe(s))
		}
		virtual.Sleep(loopLength)
		err = r.WriteNow()
	}
	if err != nil || r.Close() != nil {
		b.Fatal(err)
	}
	return path
}

type neverDue struct{ clock.Real }

func (neverDue) After(time.Duration) <-chan time.Time { return nil }

// BenchmarkRecording opens a file and draws all of it, and then tries each zoom in its middle.
func BenchmarkRecording(b *testing.B) {
	for _, hours := range []int{24, 240} {
		b.Run(fmt.Sprintf("%dh", hours), func(b *testing.B) {
			length := time.Duration(hours) * time.Hour
			path := longRecording(b, length)
			var r *record.Reader
			for b.Loop() {
				r = open(b, path, nil)
				look(b, r, history.Query{Step: length / 144, Columns: 216, Live: true, SparkColumns: 30})
			}
			var slowest time.Duration
			for _, d := range r.Devices() {
				for _, ms := range []time.Duration{25, 250, 500, 1000, 10_000, 30_000, 300_000, 600_000, 7_200_000} {
					start := time.Now()
					look(b, r, history.Query{Device: d.ID, Step: ms * time.Millisecond, Columns: 216, Until: length / 2})
					slowest = max(slowest, time.Since(start))
				}
			}
			info, err := os.Stat(path)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(float64(slowest.Microseconds())/1000, "ms/slowest-zoom")
			b.ReportMetric(float64(info.Size())/1e6/float64(hours), "MB/hour")
		})
	}
}
