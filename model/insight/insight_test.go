package insight

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/lines"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2770"
	"github.com/packscope/packscope/model/device"
)

// rig polls a simulated DS2770 as the bench would. It reads the model's
// registers directly, which makes hours of charge quick to run.
type rig struct {
	*sim.DS2770
	clock    *clock.Virtual
	random   *rand.Rand
	meter    *drivers.Meter
	refine   Refiner
	polls    int
	every    time.Duration
	switches []sim.Switching
	unread   int
}

func (r *rig) Chip() *drivers.Chip { return ds2770.Chip }

func (r *rig) Read(addr drivers.Addr, buf []byte) error {
	r.clock.Sleep(11 * time.Millisecond)
	for i := range buf {
		buf[i] = r.Peek(byte(addr) + byte(i))
	}
	return nil
}

func newRig(seed uint64, grade sim.Grade, pack sim.Pack, status byte, withPin bool) *rig {
	r := &rig{clock: new(clock.Virtual), random: rand.New(rand.NewPCG(seed, 1)), every: 24 * time.Millisecond}
	r.DS2770 = sim.New(r.clock, seed).AddDS2770(1, grade, pack)
	r.Program(0x31, status)
	r.clock.Sleep(100 * time.Millisecond)
	r.meter = drivers.NewMeter(r, nil, drivers.Opts{Clock: r.clock})
	var pin *GatePin
	if withPin {
		pin = &GatePin{Levels: r.levels}
	}
	r.refine = For(&device.Info{Chip: ds2770.Chip}, pin)
	return r
}

func (r *rig) levels() (levels []lines.Level, err error) {
	for _, s := range r.switches[r.unread:] {
		levels = append(levels, lines.Level{At: s.At, High: !s.On})
	}
	r.unread = len(r.switches)
	return levels, nil
}

func (r *rig) next() drivers.Sample {
	r.clock.Sleep(r.every - 14*time.Millisecond + time.Duration(r.random.Int64N(int64(6*time.Millisecond))))
	span := ds2770.Chip.Polls[0].Span
	if r.polls++; r.polls%16 == 0 {
		span = drivers.Span{First: 0x01, Last: 0x19}
	}
	s, _ := r.meter.Poll(span)
	r.switches = append(r.switches, r.TakeSwitchings()...)
	r.refine(&s)
	return s
}

// until polls until a sample passes a test, and returns it with the states on the way.
func (r *rig) until(t testing.TB, limit time.Duration, done func(*drivers.Sample) bool) (s drivers.Sample, states []drivers.State) {
	t.Helper()
	for end := r.clock.Now().Add(limit); r.clock.Now().Before(end); {
		if s = r.next(); len(states) == 0 || states[len(states)-1] != s.State {
			states = append(states, s.State)
		}
		if done(&s) {
			return s, states
		}
	}
	t.Fatalf("after %v: %v, %+v", limit, states, s.Reading)
	return s, nil
}

func inState(state drivers.State) func(*drivers.Sample) bool {
	return func(s *drivers.Sample) bool { return s.State == state }
}

// dutyError is the least distance from the record's duty over the cycles that a
// meter may mean: the last two or more within 8 s, up to an edge of the last second.
func (r *rig) dutyError(duty float64) float64 {
	least, record := 1.0, r.switches
	for last := len(record) - 1; last >= max(len(record)-3, 4); last-- {
		first := last - 4
		for first >= 2 && record[last].At.Sub(record[first-2].At) <= 8*time.Second {
			first -= 2
		}
		var on time.Duration
		for i := first; i < last; i++ {
			if record[i].On {
				on += record[i+1].At.Sub(record[i].At)
			}
		}
		least = min(least, math.Abs(duty-float64(on)/float64(record[last].At.Sub(record[first].At))))
	}
	return least
}

// chargeErrors runs a whole charge of a random cell, and returns the error of the
// duty at each second of the pulse charge, sorted, and the share with no duty.
func chargeErrors(t testing.TB, seed uint64, withPin bool) (errors []float64, unknown float64) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 2))
	cell, amps := sim.LithiumCell(0.03+0.04*random.Float64(), 0.0365), 0.25+0.5*random.Float64()
	cell.SeriesOhms, cell.Slow.Tau = (0.02+0.06*random.Float64())/amps, time.Duration(5+random.IntN(20))*time.Second
	r := newRig(seed, sim.Grade(seed%2), sim.Pack{Cell: cell, Charger: sim.Steady(amps), NoiseCounts: 0.3}, 0x02, withPin)
	var second time.Time
	s, states := r.until(t, 2*time.Hour, func(s *drivers.Sample) bool {
		if len(r.switches) > 7 && s.At.After(second) && s.State != drivers.Done {
			if second = s.At.Add(time.Second); s.Measures[drivers.Duty].Known {
				errors = append(errors, r.dutyError(s.Measures[drivers.Duty].Amount))
			} else {
				unknown++
			}
		}
		return s.State == drivers.Done
	})
	want := []drivers.State{ds2770.Trickle, ds2770.Bulk, ds2770.Pulse, drivers.Done}
	if !slices.Equal(slices.DeleteFunc(states, func(s drivers.State) bool { return s == ds2770.Waiting }), want) || s.Cause != "pulse decay" {
		t.Errorf("seed %d: %v, ended by %q", seed, states, s.Cause)
	}
	slices.Sort(errors)
	return errors, unknown / (unknown + float64(len(errors)))
}

func TestWholeLithiumCharges(t *testing.T) {
	for seed := range uint64(8) {
		withPin, limit := seed >= 6, 0.02
		if withPin {
			limit = 0.002
		}
		if errors, unknown := chargeErrors(t, seed, withPin); errors[len(errors)-1] > limit || unknown > 0.02 {
			t.Errorf("seed %d: the duty was up to %.3f off, and unknown for %.3f of the time", seed, errors[len(errors)-1], unknown)
		}
	}
}

func BenchmarkDutyError(b *testing.B) {
	for name, withPin := range map[string]bool{"bus": false, "pin": true} {
		b.Run(name, func(b *testing.B) {
			const cells = 100
			var all []float64
			unknown := 0.0
			for seed := range uint64(cells) {
				errors, share := chargeErrors(b, seed, withPin)
				all, unknown = append(all, errors...), unknown+share
			}
			slices.Sort(all)
			b.ReportMetric(100*all[len(all)/2], "median-points")
			b.ReportMetric(100*all[len(all)*999/1000], "p99.9-points")
			b.ReportMetric(100*all[len(all)-1], "worst-points")
			b.ReportMetric(100*unknown/cells, "%-unknown")
		})
	}
}

func nearlyFull(seriesOhms float64) sim.Pack {
	cell := sim.LithiumCell(0.5, 0.93)
	cell.SeriesOhms = seriesOhms
	return sim.Pack{Cell: cell, Charger: sim.Steady(0.5), NoiseCounts: 0.3}
}

func TestWithoutEdgesTheCurrentRatioOrNothing(t *testing.T) {
	r := newRig(1, sim.GradeB, nearlyFull(0.005), 0x02, false)
	s, _ := r.until(t, time.Hour, func(s *drivers.Sample) bool { d := s.Measures[drivers.Duty]; return d.Known && d.Amount < 0.4 })
	if !strings.Contains(s.Note, "bulk current") || s.DutySource != drivers.FromBus || r.dutyError(s.Measures[drivers.Duty].Amount) > 0.08 {
		t.Errorf("%+v", s.Reading)
	}
	r.refine = For(&device.Info{Chip: ds2770.Chip}, nil) // as if started now
	end := r.clock.Now().Add(2 * time.Minute)
	s, _ = r.until(t, time.Hour, func(s *drivers.Sample) bool { return s.Measures[drivers.Duty].Known || s.At.After(end) })
	if s.Measures[drivers.Duty].Known || !strings.Contains(s.Note, "unknown") {
		t.Errorf("it guessed: %+v", s.Reading)
	}
}

func TestACrowdedBusSaysSo(t *testing.T) {
	r := newRig(1, sim.GradeB, nearlyFull(0.09), 0x02, false)
	r.every = 70 * time.Millisecond
	r.until(t, 20*time.Second, func(s *drivers.Sample) bool { return strings.Contains(s.Note, "too crowded") })
}

func TestPulsesThatCannotBeFollowedAreNotDrawnAsAlwaysOn(t *testing.T) {
	r := newRig(1, sim.GradeB, nearlyFull(0.09), 0x02, false)
	r.every = 430 * time.Millisecond
	var known, on float64
	r.until(t, 2*time.Hour, func(s *drivers.Sample) bool {
		if gate := s.Measures[drivers.Gate]; gate.Known && s.State == ds2770.Pulse {
			known, on = known+1, on+gate.Amount
		}
		return s.State == drivers.Done
	})
	if on > 0.8*known {
		t.Errorf("CC is on in %v of %v samples", on, known)
	}
}

func TestWhyAChargeEnded(t *testing.T) {
	for cause, end := range map[string]func(*rig){
		"timer":            func(r *rig) { r.Poke(0x06, 1) },
		"over-temperature": func(r *rig) { r.Adjust(func(p *sim.Pack) { p.Cell.AmbientCelsius, p.Cell.WattsPerK = 60, 1 }) },
		"source removed":   func(r *rig) { r.Adjust(func(p *sim.Pack) { p.Charger = nil }) },
		"stopped":          func(r *rig) { r.Plug(false) },
	} {
		r := newRig(1, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(2, 0.5), Charger: sim.Steady(0.5)}, 0, false)
		if s, _ := r.until(t, time.Second, inState(ds2770.Waiting)); !strings.Contains(s.Note, "start command") {
			t.Errorf("waiting: %q", s.Note)
		}
		r.StartCharge()
		r.until(t, time.Second, inState(ds2770.Bulk))
		end(r)
		if s, _ := r.until(t, 2*time.Minute, func(s *drivers.Sample) bool { return s.State != ds2770.Bulk }); s.Cause != cause {
			t.Errorf("%q, want %q", s.Cause, cause)
		}
	}
}

func detail(s *drivers.Sample, key string) float64 {
	if i := slices.IndexFunc(s.Details, func(d drivers.Detail) bool { return d.Key == key }); i >= 0 {
		return s.Details[i].Value.Amount
	}
	return math.NaN()
}

func TestNiMH(t *testing.T) {
	for celsius, threshold := range map[float64]float64{2: 0.30, 10: 0.45, 24: 0.60} {
		stack := sim.NiMHStack(3, 1.6, 0.85)
		stack.Celsius, stack.AmbientCelsius = -5, -5
		r := newRig(1, sim.GradeB, sim.Pack{Cell: stack, Charger: sim.Steady(1.5), NoiseCounts: 0.3}, 0x03, false)
		r.every = 200 * time.Millisecond
		if s, _ := r.until(t, time.Minute, inState(ds2770.Waiting)); !strings.Contains(s.Note, "temperature") {
			t.Errorf("waiting: %q", s.Note)
		}
		r.Adjust(func(p *sim.Pack) { p.Cell.Celsius, p.Cell.AmbientCelsius = celsius, celsius })
		last, _ := r.until(t, time.Minute, inState(ds2770.NiMHFast))
		if detail(&last, drivers.WarmingThreshold) != threshold || detail(&last, "blanking_left") != 300 {
			t.Errorf("at %v °C: %+v", celsius, last.Details)
		}
		s, _ := r.until(t, time.Hour, func(s *drivers.Sample) bool {
			if s.State == ds2770.NiMHFast {
				last = *s
			}
			return s.State == drivers.Done
		})
		if s.Cause != "dT/dt" || last.Measures[drivers.Warming].Amount < threshold {
			t.Errorf("at %v °C: ended by %q at %+v", celsius, s.Cause, last.Measures[drivers.Warming])
		}
	}
}
