package sim

import (
	"fmt"
	"strings"
	"time"

	"github.com/packscope/packscope/adapters/clock"
)

// Scenario is a named, ready-made bench.
type Scenario struct {
	Name  string
	About string
	build func(*Bench)
}

// DefaultScenario is the name of the bench that a plain demo shows.
const DefaultScenario = "bench"

// Scenarios lists the ready-made benches.
func Scenarios() []Scenario {
	return []Scenario{
		{DefaultScenario, "one pack for each chip, each at work", func(b *Bench) {
			addPulsingDS2770(b)
			addWorkingDS2761(b)
			addWorkingDS2755(b)
			addWorkingDS2786B(b)
			addDS2715(b, NiMHStack(3, 2, 0.6))
		}},
		{"ds2755", "a DS2755 alone, under a camera's load", addWorkingDS2755},
		{"ds2761", "a DS2761 alone, under a handset's load", func(b *Bench) { addWorkingDS2761(b) }},
		{"ds2770", "a DS2770 alone, near the end of a lithium charge", addPulsingDS2770},
		{"ds2786b", "a DS2786B behind a DS28E17, with the factory table on an NMC cell", addWorkingDS2786B},
		{"lithium-charge", "a DS2770's whole lithium charge, from trickle to done: about 80 min", func(b *Bench) {
			addChargingDS2770(b, LithiumCell(0.6, 0.0362), Steady(0.5), 0x02)
		}},
		{"nimh-charge", "a DS2770's NiMH charge, which ends on dT/dt: about 40 min", func(b *Bench) {
			addChargingDS2770(b, NiMHStack(3, 1.6, 0.5), repeating(Step{0, 2 * warmUp}, Step{1.5, 24 * time.Hour}), 0x03)
		}},
		{"ds2786b-learn", "a DS2786B that rests, charges, rests and learns its cell: about 2 h", addLearningDS2786B},
		{"ds2715-charge", "a DS2715 that charges three NiMH cells from flat to done", func(b *Bench) { addDS2715(b, NiMHStack(3, 2, -0.04)) }},
		{"ds2715-fault", "a DS2715 on a dead stack, which times out in pre-charge after 30 min", func(b *Bench) {
			stack := NiMHStack(3, 2, 0)
			stack.OCV = []float64{2.1, 2.4} // one cell is shorted
			addDS2715(b, stack)
		}},
		{"ds2761-faults", "a DS2761 that trips on overcurrent both ways, then on overvoltage", addAbusedDS2761},
		{"ds2761-asleep", "a DS2761 that has not been woken since its cell was fitted", func(b *Bench) {
			addWorkingDS2761(b).PowerCycle()
		}},
		{"ds2755-overdrive", "a DS2755 whose stored OVD bit hides it; only --overdrive finds it", func(b *Bench) {
			b.AddDS2755(0x01C7E291, Pack{Cell: LithiumCell(1.8, 0.56), NoiseCounts: benchNoise}).Program(0x31, 0xFF)
		}},
		{"two-ds2770", "two DS2770s, which only Read ROM 33h and 39h can tell apart", func(b *Bench) {
			addPulsingDS2770(b)
			b.AddDS2770(0x5F4E3D2C, GradeB, Pack{Cell: LithiumCell(1.2, 0.4), Load: Steady(0.15)}).Program(0x31, 0x10)
		}},
		{"empty", "a DS2480B with nothing on its bus", func(*Bench) {}},
		{"short", "a DS2480B whose bus is shorted", func(b *Bench) { b.Short(true) }},
	}
}

// FindScenario looks a scenario up by name.
func FindScenario(name string) (Scenario, error) {
	var names []string
	for _, s := range Scenarios() {
		if strings.EqualFold(s.Name, name) {
			return s, nil
		}
		names = append(names, s.Name)
	}
	return Scenario{}, fmt.Errorf("there is no scenario %q; choose one of %s", name, strings.Join(names, ", "))
}

// warmUp is how long a scenario has run before anyone looks, so that every
// register has seen a conversion.
const warmUp = 4 * time.Second

// Build makes the scenario's bench.
func (s Scenario) Build(c clock.Clock, seed uint64) *Bench {
	b := New(c, seed)
	s.build(b)
	b.start = b.start.Add(-warmUp)
	return b
}

const benchNoise = 0.3

// presetAccumulator makes the chip's count agree with its cell.
func (m *Monitor) presetAccumulator() {
	counts := int(m.pack.Cell.Charge * m.pack.Cell.CapacityAh * m.pack.SenseOhms / 6.25e-6)
	m.Poke(0x10, byte(counts>>8), byte(counts))
}

func addPulsingDS2770(b *Bench) {
	cell := LithiumCell(2.4, 0.989)
	cell.Fast.Volts, cell.Slow.Volts, cell.Celsius = 0.011, 0.016, 27.4
	addChargingDS2770(b, cell, Steady(0.7), 0x02)
}

// addChargingDS2770 takes the status defaults: 02h starts a lithium charge as
// soon as the source is there, and 03h a NiMH one.
func addChargingDS2770(b *Bench, cell Cell, source Profile, status byte) {
	d := b.AddDS2770(0x3D2C1B0A, GradeB, Pack{Cell: cell, Charger: source, NoiseCounts: benchNoise})
	d.Program(0x31, status)
	d.presetAccumulator()
}

func addWorkingDS2761(b *Bench) *DS2761 {
	d := b.AddDS2761(0x034A5A5D, GradeB, Pack{
		Cell: LithiumCell(1.2, 0.78), NoiseCounts: benchNoise,
		Load: repeating(Step{0.5, 12 * time.Second}, Step{0.12, 6 * time.Second}, Step{1.1, 2 * time.Second}, Step{0.25, 7 * time.Second}),
	})
	d.presetAccumulator()
	return d
}

func addWorkingDS2755(b *Bench) {
	d := b.AddDS2755(0x01C7E291, Pack{
		Cell: LithiumCell(1.8, 0.56), NoiseCounts: benchNoise,
		Load: repeating(Step{0.32, 9 * time.Second}, Step{1.4, 800 * time.Millisecond}, Step{0.6, 3 * time.Second}),
	})
	d.presetAccumulator()
}

func addAbusedDS2761(b *Bench) {
	const second = time.Second
	b.AddDS2761(0x034A5A5D, GradeB, Pack{
		Cell: LithiumCell(1.2, 0.99), NoiseCounts: benchNoise,
		Load:    repeating(Step{0.4, 10 * second}, Step{2.4, 4 * second}, Step{0, 36 * second}, Step{1.2, 20 * second}),
		Charger: repeating(Step{0, 18 * second}, Step{2.3, 4 * second}, Step{0, 4 * second}, Step{1.6, 20 * second}, Step{0, 24 * second}),
	}).presetAccumulator()
}

func addWorkingDS2786B(b *Bench) {
	d := b.NewDS2786B(Pack{
		Cell: LithiumCell(1, 0.62), NoiseCounts: benchNoise,
		Load: repeating(Step{0.18, 20 * time.Second}, Step{0, 15 * time.Second}, Step{0.45, 10 * time.Second}),
	})
	d.Program(0x7A, 0x55) // 1 Ah
	d.SetVPROG(true)
	b.AddDS28E17(0x06B4F127, d)
}

// addDS2715 builds the datasheet's application circuit.
func addDS2715(b *Bench, stack Cell) {
	b.AddDS2413(0x2A9C58E3, b.NewDS2715(Charger{Stack: stack, Cells: 3, SenseOhms: 0.075, TimerOhms: 68_000, ClockError: 0.04}), false)
}

// addLearningDS2786B is told of 1 Ah, and has a cell of 0.85 Ah.
func addLearningDS2786B(b *Bench) {
	const rest, charge = 25 * time.Minute, 50 * time.Minute
	d := b.NewDS2786B(Pack{
		Cell: LithiumCell(0.85, 0.15), NoiseCounts: benchNoise,
		Charger: repeating(Step{0, rest}, Step{0.75, charge}, Step{0, 2*rest + charge}),
		Load:    repeating(Step{0, 3*rest + charge}, Step{0.75, charge}),
	})
	// The cell's own curve, at 0, 5, 10, 20, 40, 60, 85, 95 and 100 %.
	d.Program(0x61, 10, 20, 40, 80, 120, 170, 190,
		0x80, 0x50, 0xA2, 0x40, 0xAA, 0xB0, 0xB1, 0xF0, 0xBB, 0x30, 0xC4, 0xD0, 0xD0, 0x60, 0xD2, 0x00, 0xD6, 0xB0, 0x55)
	d.SetVPROG(true)
	b.AddDS28E17(0x06B4F127, d)
}
