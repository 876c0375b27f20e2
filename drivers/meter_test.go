package drivers_test

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/ds2755"
	"github.com/packscope/packscope/drivers/ds2761"
	"github.com/packscope/packscope/drivers/ds2770"
)

// scripted is a device whose next reads can be spoiled.
type scripted struct {
	chip   *drivers.Chip
	memory drivers.Image
	spoil  []func(*drivers.Image)
	reads  int
}

func (s *scripted) Chip() *drivers.Chip { return s.chip }

func (s *scripted) Read(addr drivers.Addr, buf []byte) error {
	im := s.memory
	if s.reads++; len(s.spoil) > 0 {
		s.spoil[0](&im)
		s.spoil = s.spoil[1:]
	}
	copy(buf, im[addr:])
	return nil
}

func flip(addr int, mask byte) func(*drivers.Image) {
	return func(im *drivers.Image) { im[addr] ^= mask }
}

var everything = drivers.Span{First: 0x00, Last: 0x19}

func healthyDS2761(t *testing.T) (*scripted, *drivers.Meter) {
	t.Helper()
	chip := &scripted{chip: ds2761.Chip, memory: drivers.Image{0x00: 0x03, 0x08: 0xC0, 0x0C: 0x64, 0x18: 0x19}}
	meter := drivers.NewMeter(chip, nil, drivers.Opts{Clock: new(clock.Virtual)})
	chip.spoil = append(chip.spoil, flip(0x0C, 0x10))
	if s, err := meter.ReadAll(); err != nil || math.Abs(s.Measures[drivers.Voltage].Amount-3.904) > 1e-9 {
		t.Fatalf("the first reading took a bad read on trust: %+v, %v", s.Measures, err)
	}
	return chip, meter
}

func TestTwoBadReadsAreOutvoted(t *testing.T) {
	for name, spoil := range map[string]func(*drivers.Image){
		"a jump in voltage": flip(0x0C, 0x01), "a jump in temperature": flip(0x18, 0x01), "a flag": flip(0x00, 0x80), "a FET": flip(0x00, 0x08),
		"a small current that changes the state": flip(0x0F, 0x40),
	} {
		chip, meter := healthyDS2761(t)
		before, _ := meter.Poll(everything)
		chip.spoil = append(chip.spoil, spoil, spoil)
		if after, err := meter.Poll(everything); err != nil || after.Measures != before.Measures || !after.SameCondition(&before.Reading) {
			t.Errorf("%s got through: %+v, %v", name, after.Reading, err)
		}
	}
}

func TestARealStepGetsThroughAtOnceAndAQuietPollIsOneRead(t *testing.T) {
	chip, meter := healthyDS2761(t)
	chip.reads = 0
	if _, err := meter.Poll(everything); err != nil || chip.reads != 1 {
		t.Errorf("a quiet poll took %d reads: %v", chip.reads, err)
	}
	chip.memory[0x00], chip.memory[0x0E], chip.reads = 0x83, 0xE7, 0
	s, err := meter.Poll(everything)
	if err != nil || chip.reads != 3 || s.Measures[drivers.Current].Amount != -0.5 || !slices.Equal(s.Raised(), []string{"OV"}) || s.State != drivers.Discharging {
		t.Errorf("%d reads gave %+v, %v", chip.reads, s.Reading, err)
	}
}

func TestPresenceIsJudgedByTheVoltage(t *testing.T) {
	chip, meter := healthyDS2761(t)
	copy(chip.memory[0x0E:], []byte{0xFF, 0xFF, 0xFF, 0xFF})
	copy(chip.memory[0x18:], []byte{0xFF, 0xFF})
	s, err := meter.Poll(everything)
	if err != nil || s.Measures[drivers.Current].Amount != -0.625e-3 || s.Measures[drivers.Temperature].Amount != -0.125 {
		t.Errorf("all ones are a valid current and temperature: %+v, %v", s.Measures, err)
	}
	copy(chip.memory[0x0C:], []byte{0xFF, 0xFF})
	for _, span := range []drivers.Span{everything, {First: 0x18, Last: 0x19}} {
		if _, err := meter.Poll(span); !errors.Is(err, drivers.ErrAbsent) {
			t.Errorf("%v: %v", span, err)
		}
	}
}

func TestStatesFromRegisters(t *testing.T) {
	for _, c := range []struct {
		chip   *drivers.Chip
		memory drivers.Image
		want   drivers.State
	}{
		{ds2761.Chip, drivers.Image{0x00: 0x03, 0x0C: 0x64, 0x0E: 0x19}, drivers.Charging},
		{ds2761.Chip, drivers.Image{0x00: 0x0F, 0x0C: 0x64}, drivers.Asleep},
		{ds2761.Chip, drivers.Image{0x00: 0x0C}, drivers.Asleep},
		{ds2761.Chip, drivers.Image{0x00: 0x6F, 0x0C: 0x42}, drivers.Asleep},
		{ds2761.Chip, drivers.Image{0x00: 0x2F, 0x0C: 0x64}, drivers.Idle},
		{ds2761.Chip, drivers.Image{0x00: 0x0C, 0x0C: 0x64}, drivers.Idle},
		{ds2755.Chip, drivers.Image{0x08: 0x01, 0x0C: 0x64}, ds2755.Snapshot},
		{ds2755.Chip, drivers.Image{0x01: 0x28, 0x0C: 0x3F}, drivers.Asleep},
		{ds2770.Chip, drivers.Image{0x01: 0x00, 0x0C: 0x64}, ds2770.NoSource},
		{ds2770.Chip, drivers.Image{0x01: 0x80, 0x0C: 0x64}, ds2770.Waiting},
		{ds2770.Chip, drivers.Image{0x01: 0xC0, 0x0C: 0x64}, drivers.Done},
		{ds2770.Chip, drivers.Image{0x01: 0x40, 0x0C: 0x48}, ds2770.Trickle},
		{ds2770.Chip, drivers.Image{0x01: 0x40, 0x0C: 0x64}, ds2770.Bulk},
		{ds2770.Chip, drivers.Image{0x01: 0x41, 0x0C: 0x70}, ds2770.NiMHFast},
	} {
		s, err := drivers.NewMeter(&scripted{chip: c.chip, memory: c.memory}, nil, drivers.Opts{}).ReadAll()
		stopped := c.want == drivers.Asleep || c.want == ds2755.Snapshot
		if err != nil || s.State != c.want || s.Measures[drivers.Voltage].Known == stopped {
			t.Errorf("%s % X: %s with %+v, %v; want %s", c.chip.Name, c.memory[:0x10], s.State, s.Measures[drivers.Voltage], err, c.want)
		}
	}
}

func TestAWokenChipShowsNothingFromBeforeItsFirstConversions(t *testing.T) {
	clk := new(clock.Virtual)
	bench := sim.New(clk, 1)
	chip := bench.AddDS2761(1, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(1, 0.5)})
	chip.PowerCycle()
	var bus onewire.Bus
	bus, err := ds2480b.New("port", bench.Port(), ds2480b.Opts{Clock: clk})
	if err != nil {
		t.Fatal(err)
	}
	opts := drivers.Opts{Clock: clk}
	meter := drivers.NewMeter(ds2761.New(bus, chip.Address(), opts), nil, opts)
	if s, err := meter.ReadAll(); err != nil || s.State != drivers.Asleep {
		t.Fatal(s.State, err)
	}
	chip.PressPS()
	var celsius drivers.Measure
	for end := clk.Now().Add(time.Second); clk.Now().Before(end); {
		s, err := meter.Poll(everything)
		if celsius = s.Measures[drivers.Temperature]; err != nil || celsius.Known && celsius.Amount != 24 {
			t.Fatalf("%+v, %v", celsius, err)
		}
	}
	if !celsius.Known {
		t.Error("the temperature never came back")
	}
}
