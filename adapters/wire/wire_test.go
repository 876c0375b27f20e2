package wire_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
)

// On the wire this ROM is 30 5D 5A 4A 03 00 00 47.
const example onewire.Address = 0x470000034A5A5D30

func TestEverySpellingOfAnAddress(t *testing.T) {
	for _, text := range []string{
		"30.5D5A4A030000", "305D5A4A030000", "30.5D5A4A030000.47", "30.5D5A4A03000047", "305D5A4A030000.47", "305D5A4A03000047",
		"30-0000034a5a5d", "30.0000034a5a5d.47", "30.5d5a4a030000.47", "470000034A5A5D30", " 30.5d5a4a030000 ",
	} {
		if got, err := wire.Parse(text); got != example || err != nil {
			t.Errorf("Parse(%q) = %016X, %v", text, uint64(got), err)
		}
	}
	if got := wire.Format(example); got != "30.5D5A4A030000" {
		t.Errorf("Format = %s", got)
	}
}

func TestBadAddressesNameTheCause(t *testing.T) {
	for text, cause := range map[string]string{
		"30.5D5A4A030000.48": "CRC", "30.5D5A4A0300": "not a 1-Wire address", "ds2761": "not a 1-Wire address",
		"00.000000000000": "family 00", "30.5D5A4A030000.": "not a 1-Wire address",
	} {
		if _, err := wire.Parse(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("Parse(%q): %v, want %q", text, err, cause)
		}
	}
}

func TestPublishedROMsAreValid(t *testing.T) {
	for _, text := range []string{"021CB801000000A2", "28EE94F72716018D", "10C51EE501080044", "29E397471B000058", "0BE26C5800000005"} {
		if a, err := wire.Parse(text); err != nil || wire.Format(a) != text[:2]+"."+text[2:14] {
			t.Errorf("Parse(%s) = %s, %v", text, wire.Format(a), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("30.0000034a5a5d.47")
	f.Fuzz(func(t *testing.T, text string) {
		if a, err := wire.Parse(text); err == nil {
			if again, _ := wire.Parse(wire.Format(a)); again != a || !wire.Valid(a) {
				t.Errorf("%q gave %016X, which does not survive a round trip", text, uint64(a))
			}
		}
	})
}

func walk(t *testing.T, build func(*sim.Bench)) (wire.Walk, error) {
	t.Helper()
	clk := new(clock.Virtual)
	bench := sim.New(clk, 1)
	build(bench)
	master, err := ds2480b.New("test", bench.Port(), ds2480b.Opts{Clock: clk})
	if err != nil {
		t.Fatal(err)
	}
	var w wire.Walk
	for err == nil && !w.Done() {
		err = w.Step(master)
	}
	if v := bench.Violations(); v != nil {
		t.Errorf("violations: %v", v)
	}
	slices.Sort(w.Found)
	return w, err
}

func TestSearchFindsACrowd(t *testing.T) {
	var want []onewire.Address
	w, err := walk(t, func(b *sim.Bench) {
		for i := range uint64(40) {
			want = append(want, b.AddStranger([]byte{0x30, 0x35, 0x26, 0x28}[i%4], i*0x9E3779B1).Address())
		}
	})
	if slices.Sort(want); err != nil || !slices.Equal(w.Found, want) {
		t.Errorf("found %d of %d: %v", len(w.Found), len(want), err)
	}
}

func TestTheDS2770sSearchLimit(t *testing.T) {
	pack := sim.Pack{Cell: sim.LithiumCell(1, 0.5)}
	for name, c := range map[string]struct {
		secondStatus byte
		withDS2761   bool
		found        int
		tangled      bool
	}{
		"told apart by RNAOP":             {0x10, false, 2, false},
		"both on 33h":                     {0x00, false, 0, true},
		"33h collides with a third chip":  {0x10, true, 2, true},
		"the third is found all the same": {0x00, true, 1, true},
	} {
		t.Run(name, func(t *testing.T) {
			var present []onewire.Address
			w, err := walk(t, func(b *sim.Bench) {
				second := b.AddDS2770(0x5F4E3D2C, sim.GradeB, pack)
				second.Program(0x31, c.secondStatus)
				present = append(present, second.Address(), b.AddDS2770(0x3D2C1B0A, sim.GradeB, pack).Address())
				if c.withDS2761 {
					present = append(present, b.AddDS2761(0x034A5A5D, sim.GradeB, pack).Address())
				}
			})
			invented := slices.ContainsFunc(w.Found, func(a onewire.Address) bool { return !slices.Contains(present, a) })
			if err != nil || len(w.Found) != c.found || w.Tangled != c.tangled || invented {
				t.Errorf("found %X, tangled %v, %v", w.Found, w.Tangled, err)
			}
		})
	}
}

func TestAZeroROMIsAFaultNotAChip(t *testing.T) {
	for name, build := range map[string]func(*sim.Bench){
		"family 00": func(b *sim.Bench) { b.AddStranger(0, 0x1234) },
		"all zero":  func(b *sim.Bench) { b.AddStranger(0, 0) },
		"slow rise": func(b *sim.Bench) { b.AddStranger(0x30, 1); b.SlowRise(true) },
	} {
		if w, err := walk(t, build); !errors.Is(err, wire.ErrZeroROM) || w.Found != nil {
			t.Errorf("%s: found %X, %v", name, w.Found, err)
		}
	}
}
