package sim_test

import (
	"bytes"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
)

type rig struct {
	*sim.Bench
	t      *testing.T
	clock  *clock.Virtual
	master *ds2480b.Dev
}

func newRig(t *testing.T) *rig {
	t.Helper()
	r := &rig{t: t, clock: new(clock.Virtual)}
	r.Bench = sim.New(r.clock, 1)
	var err error
	if r.master, err = ds2480b.New("port", r.Port(), ds2480b.Opts{Clock: r.clock}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if v := r.Violations(); v != nil {
			t.Errorf("violations: %v", v)
		}
	})
	return r
}

type addressed interface{ Address() onewire.Address }

// send runs transactions, with time for the EEPROM after each.
func (r *rig) send(chip addressed, transactions ...string) {
	r.t.Helper()
	for _, text := range transactions {
		r.expect(chip, text, "")
		r.clock.Sleep(10 * time.Millisecond)
	}
}

func (r *rig) expect(chip addressed, send, want string) {
	r.t.Helper()
	got := make([]byte, len(bytesOf(want)))
	err := (&onewire.Dev{Bus: r.master, Addr: chip.Address()}).Tx(bytesOf(send), got)
	if err != nil || !bytes.Equal(got, bytesOf(want)) {
		r.t.Errorf("%s gave % X, %v; want %s", send, got, err, want)
	}
}

func (r *rig) holdLow(d time.Duration) {
	r.Short(true)
	r.clock.Sleep(d)
	r.Short(false)
}

func halfFull() sim.Pack { return sim.Pack{Cell: sim.LithiumCell(1, 0.5)} }

func TestShadowRAMAndLocks(t *testing.T) {
	for name, add := range map[string]func(*rig) addressed{
		"DS2755": func(r *rig) addressed { return r.AddDS2755(1, halfFull()) },
		"DS2761": func(r *rig) addressed { return r.AddDS2761(1, sim.GradeB, halfFull()) },
		"DS2770": func(r *rig) addressed { return r.AddDS2770(1, sim.GradeB, halfFull()) },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			chip := add(r)
			r.send(chip, "6C 20 11 22", "B8 20")
			r.expect(chip, "69 20", "00 00")
			r.send(chip, "6C 20 11 22", "48 20", "6C 20 33", "B8 20", "6A 20")
			r.expect(chip, "69 20", "11 22")
			r.expect(chip, "69 07", "00")
			r.send(chip, "6C 07 40", "6A 20", "6C 20 44", "48 20")
			r.expect(chip, "69 07", "01")
			r.expect(chip, "69 20", "11 22")
		})
	}
}

func TestDS2770LockMustComeNextAndReadsWrap(t *testing.T) {
	r := newRig(t)
	chip := r.AddDS2770(1, sim.GradeB, halfFull())
	r.send(chip, "6C 07 40", "69 00", "6A 20", "6C 06 5A")
	r.expect(chip, "69 FF", "FF FF 00 00 00 FF FF 5A 00")
}

func TestDS2770StatusComesFromEEPROMOnRefresh(t *testing.T) {
	r := newRig(t)
	chip := r.AddDS2770(1, sim.GradeB, halfFull())
	r.send(chip, "6C 31 21", "63")
	r.expect(chip, "69 01", "00")
	r.send(chip, "48 30", "63")
	r.expect(chip, "69 01", "21")
}

func TestDS2761Protection(t *testing.T) {
	for name, c := range map[string]struct {
		pack              sim.Pack
		before, after     time.Duration
		tripped, released byte
	}{
		"overvoltage":           {sim.Pack{Cell: sim.LithiumCell(1, 1), Charger: sim.Steady(1.8)}, 700 * time.Millisecond, 1300 * time.Millisecond, 0x8B, 0x8B},
		"undervoltage":          {sim.Pack{Cell: sim.LithiumCell(1, 0.001)}, 80 * time.Millisecond, 120 * time.Millisecond, 0x4F, 0x4F},
		"charge overcurrent":    {sim.Pack{Cell: sim.LithiumCell(1, 0.5), Charger: sim.Steady(2)}, 4 * time.Millisecond, 20 * time.Millisecond, 0x2F, 0x23},
		"discharge overcurrent": {sim.Pack{Cell: sim.LithiumCell(1, 0.5), Load: sim.Steady(2)}, 4 * time.Millisecond, 20 * time.Millisecond, 0x17, 0x13},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			chip := r.AddDS2761(1, sim.GradeB, c.pack)
			r.clock.Sleep(c.before)
			early := chip.Peek(0)
			r.clock.Sleep(c.after - c.before)
			tripped := chip.Peek(0)
			chip.Adjust(func(p *sim.Pack) { p.Load, p.Charger = nil, nil })
			r.clock.Sleep(100 * time.Millisecond)
			if released := chip.Peek(0); early != 0x03 || tripped != c.tripped || released != c.released {
				t.Errorf("protection register: %02X, then %02X, then %02X", early, tripped, released)
			}
		})
	}
}

func TestRegistersMoveAtTheirOwnPace(t *testing.T) {
	r := newRig(t)
	load := sim.Pack{Cell: sim.LithiumCell(1, 0.5), Load: sim.Steady(0.5)}
	quick, slow := r.AddDS2761(1, sim.GradeB, load), r.AddDS2770(2, sim.GradeB, load)
	var at time.Duration
	for _, c := range []struct {
		at   time.Duration
		chip *sim.Monitor
		want byte // -0.5 A is E700h on the DS2761 and E0C0h on the DS2770
	}{{85, &quick.Monitor, 0}, {92, &quick.Monitor, 0xE7}, {3500, &slow.Monitor, 0}, {3540, &slow.Monitor, 0xE0}} {
		r.clock.Sleep((c.at - at) * time.Millisecond)
		if at = c.at; c.chip.Peek(0x0E) != c.want {
			t.Errorf("at %d ms the current's high byte is %02X", c.at, c.chip.Peek(0x0E))
		}
	}
	r.clock.Sleep(359900*time.Millisecond - at*time.Millisecond)
	r.expect(quick, "69 10", "FF 38") // -50 mAh
}

func TestALineHeldLow(t *testing.T) {
	r := newRig(t)
	charging := sim.Pack{Cell: sim.LithiumCell(1, 0.5), Charger: sim.Steady(0.5)}
	byCommand, byItself := r.AddDS2770(1, sim.GradeB, charging), r.AddDS2770(2, sim.GradeB, charging)
	byItself.Program(0x31, 0x02)
	r.send(byCommand, "B5")
	sleeper, stayer := r.AddDS2761(3, sim.GradeB, halfFull()), r.AddDS2755(4, halfFull())
	r.clock.Sleep(time.Second)
	r.send(sleeper, "6C 31 20", "48 30", "B8 30")
	r.send(stayer, "6C 08 80")

	r.holdLow(1900 * time.Millisecond)
	if !byCommand.CCLow() || !stayer.DrivesPIO() {
		t.Error("1.9 s had an effect")
	}
	r.Short(true)
	r.clock.Sleep(2200 * time.Millisecond)
	if byCommand.CCLow() || !byItself.CCLow() || !sleeper.Asleep() || stayer.Asleep() || stayer.DrivesPIO() {
		t.Errorf("after 2.2 s: charging %v and %v, asleep %v and %v, PIO driven %v",
			byCommand.CCLow(), byItself.CCLow(), sleeper.Asleep(), stayer.Asleep(), stayer.DrivesPIO())
	}
	if r.Short(false); sleeper.Asleep() {
		t.Error("the DS2761 did not wake when the line rose")
	}
}

func TestDS2755SnapshotNeedsAShortTrigger(t *testing.T) {
	r := newRig(t)
	chip := r.AddDS2755(1, halfFull())
	r.send(chip, "D2 00")
	r.expect(chip, "69 08", "C0")
	r.send(chip, "D2 FF")
	r.expect(chip, "69 08", "C1")
	held := chip.Peek(0x0E)
	chip.Adjust(func(p *sim.Pack) { p.Load = sim.Steady(1) })
	if r.clock.Sleep(time.Second); chip.Peek(0x0E) != held {
		t.Error("the current moved during a snapshot")
	}
	r.send(chip, "6C 08 C0")
	r.clock.Sleep(time.Second)
	r.expect(chip, "69 0E", "D8") // -20 mV is -1280 counts
}

func TestASeedRepeatsARun(t *testing.T) {
	run := func(seed uint64) (lowBytes []byte) {
		clk := new(clock.Virtual)
		chip := sim.New(clk, seed).AddDS2761(1, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(1, 0.5), NoiseCounts: 1})
		for range 20 {
			clk.Sleep(10 * time.Millisecond)
			lowBytes = append(lowBytes, chip.Peek(0x0D))
		}
		return lowBytes
	}
	if first := run(7); !bytes.Equal(first, run(7)) || bytes.Equal(first, run(8)) {
		t.Error("the seed does not decide the noise")
	}
}
