package ds2715

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
)

var stateOf = map[sim.ChargerPhase]drivers.State{
	sim.Presence: drivers.Idle, sim.Discharge: drivers.Idle, sim.PreCharge: drivers.Charging, sim.FastCharge: drivers.Charging,
	sim.TopOff: drivers.Charging, sim.ChargeDone: drivers.Done, sim.ChargeFault: drivers.Fault,
}

type rig struct {
	*sim.DS2715
	clock  *clock.Virtual
	meter  *drivers.Meter
	random *rand.Rand
}

func newRig(seed uint64, board sim.Charger) *rig {
	r := &rig{clock: new(clock.Virtual), random: rand.New(rand.NewPCG(seed, 0))}
	board.Cells, board.SenseOhms, board.TimerOhms = 3, 0.075, 68_000
	r.DS2715 = sim.New(r.clock, seed).NewDS2715(board)
	r.meter = drivers.NewMeter(New(func() ([]Look, error) {
		r.clock.Sleep(10 * time.Millisecond)
		led1, led2 := r.LEDs()
		return []Look{{r.clock.Now(), led1 || led2}}, nil
	}), drivers.Given{drivers.Rsense: 0.075, TimerResistor: 68_000}, drivers.Opts{Clock: r.clock})
	return r
}

// watch polls at uneven intervals, and returns the states in turn.
func (r *rig) watch(length, least, most time.Duration) (states []drivers.State) {
	for end := r.clock.Now().Add(length); r.clock.Now().Before(end); {
		s, _ := r.meter.Poll(patternField.Span())
		states = append(states, s.State)
		r.clock.Sleep(least - 10*time.Millisecond + time.Duration(r.random.Int64N(int64(most-least)+1)))
	}
	return slices.Compact(states)
}

func TestCertainWithinTwoAndAHalfSecondsAndNeverWrongOnTheWay(t *testing.T) {
	heat := func(celsius float64) func(*sim.Charger) {
		return func(c *sim.Charger) { c.Stack.Celsius, c.Stack.AmbientCelsius = celsius, celsius }
	}
	remove := func(out bool) func(*sim.Charger) { return func(c *sim.Charger) { heat(24)(c); c.Removed = out } }
	for seed := range uint64(150) {
		r := newRig(seed, sim.Charger{Stack: sim.NiMHStack(3, 2, 0.5), ClockError: []float64{-0.1, 0, 0.111}[seed%3], Bounce: 5 * time.Millisecond})
		r.clock.Sleep(5*time.Second + time.Duration(r.random.Int64N(int64(time.Second))))
		before := drivers.Unknown
		for step, change := range []func(*sim.Charger){
			heat(24), heat(55), remove(true), remove(false), heat(55), remove(true), remove(false),
			func(c *sim.Charger) { c.Load = sim.Steady(1) },
		} {
			r.Adjust(change)
			got := r.watch(2500*time.Millisecond, 50*time.Millisecond, 95*time.Millisecond)
			want := stateOf[r.Phase()]
			later := r.watch(time.Second/2+time.Duration(r.random.Int64N(int64(time.Second))), 50*time.Millisecond, 95*time.Millisecond)
			if got[0] == before {
				got = got[1:]
			}
			wrong := slices.ContainsFunc(got, func(s drivers.State) bool { return s != drivers.Unknown && s != want })
			if wrong || !slices.Equal(later, []drivers.State{want}) {
				t.Fatalf("seed %d, step %d: from %s to %s by way of %v, then %v", seed, step, before, want, got, later)
			}
			before = want
		}
	}
}

func TestLooksThatAreTooSparseGiveNoWrongAnswer(t *testing.T) {
	dead := sim.NiMHStack(3, 2, 0)
	dead.OCV = []float64{2.1, 2.4}
	for every := 100 * time.Millisecond; every < 1200*time.Millisecond; every += 25 * time.Millisecond {
		for want, stack := range map[drivers.State]sim.Cell{drivers.Fault: dead, drivers.Charging: sim.NiMHStack(3, 2, 0.1)} {
			r := newRig(1, sim.Charger{Stack: stack})
			r.clock.Sleep(31 * time.Minute)
			for _, got := range r.watch(20*time.Second, every, every) {
				if got != want && got != drivers.Unknown {
					t.Errorf("every %v: %s, but it is %s", every, got, want)
				}
			}
		}
	}
}

func TestTheModelRunsAWholeChargeWithinTheTimeThatWePromise(t *testing.T) {
	for name, c := range map[string]struct {
		stack   sim.Cell
		minutes [2]int // of fast charge
	}{
		"ended by dT/dt":     {sim.NiMHStack(3, 2, -0.04), [2]int{65, 85}},
		"ended by the timer": {sim.NiMHStack(3, 9, -0.02), [2]int{102, 102}},
	} {
		r := newRig(1, sim.Charger{Stack: c.stack})
		r.watch(3*time.Second, 70*time.Millisecond, 70*time.Millisecond)
		s, _ := r.meter.Poll(patternField.Span())
		promised := time.Duration(s.Details[1].Value.Amount) * time.Second
		var phases []sim.ChargerPhase
		minutes := map[sim.ChargerPhase]int{}
		for range promised / time.Minute {
			phases, minutes[r.Phase()] = append(phases, r.Phase()), minutes[r.Phase()]+1
			r.clock.Sleep(time.Minute)
		}
		want := []sim.ChargerPhase{sim.PreCharge, sim.FastCharge, sim.TopOff, sim.ChargeDone}
		if fast := minutes[sim.FastCharge]; !slices.Equal(slices.Compact(phases), want) || fast < c.minutes[0] || fast > c.minutes[1] || minutes[sim.TopOff] != 51 {
			t.Errorf("%s: minutes by phase %v", name, minutes)
		}
		if got := fmt.Sprint(s.Details[3].Value, ", ", s.Details[5].Value.Digits(2)); got != "1 h 42 min, 1.6 A" {
			t.Errorf("the datasheet's example gives %s", got)
		}
	}
}
