// Package rig sets up a virtual bench for tests. Use it inside a
// testing/synctest bubble, where the real clock is a virtual one.
package rig

import (
	"slices"
	"sync"
	"testing"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
)

// Rig is a virtual bench, and the samples that have been taken of it.
type Rig struct {
	*sim.Bench
	Port  *sim.Port
	Clock clock.Clock

	mu      sync.Mutex
	samples []bench.Sample
}

// New returns an empty bench, and fails the test if its protocol is broken.
func New(tb testing.TB, seed uint64) *Rig {
	tb.Helper()
	return On(tb, clock.Real{}, seed)
}

// On is New for a benchmark, which cannot have a bubble.
func On(tb testing.TB, c clock.Clock, seed uint64) *Rig {
	tb.Helper()
	r := &Rig{Clock: c}
	r.Bench = sim.New(r.Clock, seed)
	r.Port = r.Bench.Port()
	tb.Cleanup(func() {
		if v := r.Violations(); v != nil {
			tb.Errorf("violations: %v", v)
		}
	})
	return r
}

// Links connects to the bench through the real adapter.
func (r *Rig) Links(tb testing.TB, c connect.Config) []bench.Link {
	tb.Helper()
	master, err := ds2480b.New("rig", r.Port, ds2480b.Opts{Clock: r.Clock})
	if err != nil {
		tb.Fatal(err)
	}
	return []bench.Link{{Name: "rig", Simulated: true, Bus: connect.Wire(master, c, r.Clock)}}
}

// Observe keeps a sample.
func (r *Rig) Observe(s bench.Sample) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.samples = append(r.samples, s)
}

// Take returns the samples since the last call, of one chip or with "" of all.
func (r *Rig) Take(chip string) []bench.Sample {
	r.mu.Lock()
	defer r.mu.Unlock()
	taken := r.samples
	r.samples = nil
	return slices.DeleteFunc(taken, func(s bench.Sample) bool { return chip != "" && s.Device.ChipName() != chip })
}

// Draining is a half-full pack under a steady load.
func Draining(amps float64) sim.Pack {
	return sim.Pack{Cell: sim.LithiumCell(2, 0.5), Load: sim.Steady(amps), NoiseCounts: 0.3}
}
