package ds2786

import (
	"math"
	"testing"
	"time"

	"periph.io/x/conn/v3/i2c/i2ctest"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
)

func TestPublishedTables(t *testing.T) {
	for name, c := range map[string]struct {
		bytes           []byte // 61h to 79h
		volts, percents []float64
	}{
		"the factory's": {
			[]byte{0x0A, 0x14, 0x32, 0x69, 0xA0, 0xAA, 0xB5, 0xA3, 0x20, 0xB9, 0x50, 0xBC, 0x10, 0xC0, 0x20, 0xC4, 0x20, 0xCD, 0x10, 0xCE, 0xF0, 0xD1, 0x40, 0xD5, 0x90},
			[]float64{3.186, 3.619, 3.673, 3.752, 3.831, 4.005, 4.042, 4.087, 4.171}, []float64{5, 10, 25, 52.5, 80, 85, 90.5},
		},
		"a phone's": {
			[]byte{0x0C, 0x1B, 0x39, 0x57, 0x75, 0x84, 0xAA, 0xA8, 0x10, 0xB7, 0x50, 0xBC, 0x10, 0xC0, 0x40, 0xC1, 0xC0, 0xC4, 0x90, 0xC7, 0xB0, 0xCE, 0xC0, 0xD6, 0xA0},
			[]float64{3.2825, 3.5803, 3.6731, 3.7549, 3.7842, 3.8391, 3.9001, 4.0381, 4.1919}, []float64{6, 13.5, 28.5, 43.5, 58.5, 66, 85},
		},
	} {
		bus := &i2ctest.Playback{Ops: []i2ctest.IO{{Addr: 0x36, W: []byte{0x61}, R: c.bytes}}}
		var im drivers.Image
		if err := New(bus, 0x36, drivers.Opts{}).Read(0x61, im[0x61:0x7A]); err != nil {
			t.Fatal(err)
		}
		for n, want := range c.volts {
			if got := pointVoltages[n].Amount(&im, Chip.With(nil)); math.Abs(got-want) > 0.0006 {
				t.Errorf("%s point %d: %v V", name, n, got)
			}
			if n >= 1 && n <= 7 && pointCharges[n].Amount(&im, Chip.With(nil)) != c.percents[n-1] {
				t.Errorf("%s point %d: the charge is wrong", name, n)
			}
		}
	}
}

func TestThermistor(t *testing.T) {
	// The DS2715's datasheet gives these three for the same part.
	for ohms, want := range map[float64]float64{27040: 0, 4925: 45, 4085: 50, 10000: 25} {
		if got, ok := celsiusOf103AT(ohms); !ok || math.Abs(got-want) > 0.7 {
			t.Errorf("%v Ω is %v °C", ohms, got)
		}
	}
	if _, ok := celsiusOf103AT(500); ok {
		t.Error("a resistance beyond the table was given a temperature")
	}
}

type rig struct {
	*sim.DS2786B
	t     *testing.T
	clock *clock.Virtual
	meter *drivers.Meter
}

func newRig(t *testing.T, pack sim.Pack, given drivers.Given) *rig {
	t.Helper()
	r := &rig{t: t, clock: new(clock.Virtual)}
	r.DS2786B = sim.New(r.clock, 1).NewDS2786B(pack)
	opts := drivers.Opts{Clock: r.clock}
	r.meter = drivers.NewMeter(New(r.I2C(), 0x36, opts), given, opts)
	return r
}

// after waits, and returns the reading and its details by key.
func (r *rig) after(d time.Duration) (drivers.Reading, map[string]float64) {
	r.t.Helper()
	r.clock.Sleep(d)
	s, err := r.meter.Poll(Chip.Polls[0].Span)
	if err != nil {
		r.t.Fatal(err)
	}
	details := map[string]float64{}
	for _, d := range s.Details {
		details[d.Key+d.Value.Unit.KeySuffix()] = d.Value.Amount
	}
	return s.Reading, details
}

// The datasheet's example: 55h is a 1 Ah cell; charged by 500 mAh from 10 %, it
// turns out to be at 65 %, and the gauge learns 5Eh.
func TestTheDatasheetsLearnCycle(t *testing.T) {
	cell := sim.LithiumCell(0.5/0.55, 0.10)
	cell.OCV = make([]float64, 201) // the factory table itself, every 0.5 %
	percents, volts := []float64{0, 5, 10, 25, 52.5, 80, 85, 90.5, 100}, []float64{3.186, 3.619, 3.673, 3.752, 3.831, 4.005, 4.042, 4.087, 4.171}
	for i, n := 0, 1; i <= 200; i++ {
		if float64(i)/2 > percents[n] {
			n++
		}
		cell.OCV[i] = volts[n-1] + (volts[n]-volts[n-1])*(float64(i)/2-percents[n-1])/(percents[n]-percents[n-1])
	}
	r := newRig(t, sim.Pack{Cell: cell}, nil)
	r.Program(0x7A, 0x55)
	r.Poke(0x7E, 100) // learn from 50 %
	reading, details := r.after(time.Minute)
	if reading.State != Resting || reading.Measures[drivers.StateOfCharge].Amount != 10 || math.Abs(details["capacity_ah"]-1) > 0.005 || reading.Raised()[0] != "PORF" {
		t.Errorf("at rest: %+v", reading)
	}
	r.Adjust(func(p *sim.Pack) { p.Charger = sim.Steady(0.5) })
	reading, details = r.after(time.Hour)
	if reading.Measures[drivers.StateOfCharge].Amount != 60 || math.Abs(details["time_to_full_s"]-48*60) > 60 {
		t.Errorf("after 500 mAh: %+v", reading)
	}
	r.Adjust(func(p *sim.Pack) { p.Charger = nil })
	if reading, _ = r.after(10 * time.Minute); reading.Measures[drivers.StateOfCharge].Amount != 60 {
		t.Errorf("a cell that is still relaxing was believed: %+v", reading)
	}
	reading, details = r.after(20 * time.Minute)
	if reading.Measures[drivers.StateOfCharge].Amount != 65 || details["last_ocv_percent"] != 65 || r.Peek(0x17) != 0x5E || math.Abs(details["learned_capacity_ah"]-0.908) > 0.001 {
		t.Errorf("after the rest: %+v, learned %02Xh", reading, r.Peek(0x17))
	}
}

func TestTimeLeftIsNeverNegative(t *testing.T) {
	r := newRig(t, sim.Pack{Cell: sim.LithiumCell(5, 0.2), Load: sim.Steady(1)}, nil)
	if _, details := r.after(time.Hour); details["time_to_empty_s"] != 0 || len(details) < 4 {
		t.Errorf("%v", details)
	}
}

func TestAuxiliaryInputs(t *testing.T) {
	r := newRig(t, sim.Pack{Cell: sim.LithiumCell(1, 0.5)}, drivers.Given{"ain0": asResistance, "ain0-top": 47_000, "ain1": as103AT})
	r.SetInput(0, 0.25)
	r.SetInput(1, 0.73) // 0 °C, by the DS2715's datasheet
	reading, details := r.after(2 * time.Second)
	if _, shown := details["ain1_c"]; shown || reading.Measures[drivers.Temperature].Amount != 24 || math.Abs(details["ain0_ohm"]-47_000.0/3) > 20 {
		t.Errorf("with ITEMP: %+v", reading)
	}
	r.Poke(0x01, 0x20)
	r.after(0)
	if reading, details = r.after(2 * time.Second); reading.Measures[drivers.Temperature].Known || math.Abs(details["ain1_c"]-0.2) > 0.1 {
		t.Errorf("without ITEMP: %+v", reading)
	}
	r.Poke(0x01, 0x24)
	if reading, _ = r.after(0); reading.Measures[drivers.Temperature].Known {
		t.Errorf("AIN1 was shown as a temperature: %+v", reading)
	}
	r.Poke(0x01, 0x2C)
	if _, details = r.after(2 * time.Second); details["ain0_ohm"]+details["ain0_percent"] != 0 {
		t.Errorf("with VOUT off: %v", details)
	}
}
