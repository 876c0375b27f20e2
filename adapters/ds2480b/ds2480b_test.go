package ds2480b_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
)

// tap records what the host sends, and can put a recorded answer in the
// simulator's place.
type tap struct {
	*sim.Port
	sent   []byte
	replay []byte
	breaks []int // how much had been sent at each break
}

func (p *tap) Write(data []byte) (int, error) {
	p.sent = append(p.sent, data...)
	if p.replay != nil {
		return len(data), nil
	}
	return p.Port.Write(data)
}

func (p *tap) Read(buf []byte) (int, error) {
	if p.replay == nil {
		return p.Port.Read(buf)
	}
	n := copy(buf, p.replay)
	p.replay = p.replay[n:]
	return n, nil
}

func (p *tap) Break(d time.Duration) error {
	p.breaks = append(p.breaks, len(p.sent))
	return p.Port.Break(d)
}

type rig struct {
	*ds2480b.Dev
	clock *clock.Virtual
	bench *sim.Bench
	chip  *sim.DS2761
	port  *tap
}

func newRig(t *testing.T, longLine bool, prepare func(*rig)) *rig {
	t.Helper()
	r := &rig{clock: new(clock.Virtual)}
	r.bench = sim.New(r.clock, 1)
	r.chip = r.bench.AddDS2761(0xF1E1E3, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(1, 0.5)})
	r.port = &tap{Port: r.bench.Port()}
	if prepare != nil {
		prepare(r)
	}
	var err error
	if r.Dev, err = ds2480b.New("port", r.port, ds2480b.Opts{Clock: r.clock, LongLine: longLine}); err != nil {
		t.Fatal(err)
	}
	return r
}

func (r *rig) tx(w []byte, n int) ([]byte, error) {
	got := make([]byte, n)
	return got, (&onewire.Dev{Bus: r, Addr: r.chip.Address()}).Tx(w, got)
}

func (r *rig) readSRAM() error {
	_, err := r.tx([]byte{0x69, 0x80}, 16)
	return err
}

func (r *rig) mustBeClean(t *testing.T) {
	t.Helper()
	if v := r.bench.Violations(); v != nil {
		t.Errorf("violations: %v", v)
	}
}

func bytesOf(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

func TestModeBytesPassAsDataWithoutOverrun(t *testing.T) {
	for _, longLine := range []bool{false, true} {
		for _, latency := range []time.Duration{0, 16 * time.Millisecond} {
			t.Run(fmt.Sprint(longLine, latency), func(t *testing.T) {
				r := newRig(t, longLine, func(r *rig) { r.port.Latency = latency })
				if found, err := r.Search(false); err != nil || len(found) != 1 || !bytes.Equal(wire.Bytes(found[0]), bytesOf("30 E3 E1 F1 00 00 00 8D")) {
					t.Fatalf("search: %X, %v", found, err)
				}
				want := bytesOf("E3 E3 E1 F1 FF 00 C1 E3")
				if _, err := r.tx(append([]byte{0x6C, 0x80}, want...), 0); err != nil {
					t.Fatal(err)
				}
				if got, err := r.tx([]byte{0x69, 0x00}, 256); err != nil || !bytes.Equal(got[0x80:0x88], want) {
					t.Errorf("read back % X, %v", got[0x80:0x88], err)
				}
				r.mustBeClean(t)
			})
		}
	}
}

// The answers are from a trace of a real DS2480B.
func TestPublishedExchanges(t *testing.T) {
	r := newRig(t, true, nil)
	r.port.replay = bytesOf("CD F0 80 08 AA AA A0 AA 00 A2 00 00 2A 02 0A 00 A8 88 ED")
	r.port.sent = nil
	pass, err := r.SearchPass(0)
	if got := wire.Bytes(onewire.Address(pass.Path)); err != nil || !bytes.Equal(got, bytesOf("28 FF FC D0 00 17 03 AE")) {
		t.Errorf("ROM % X, %v", got, err)
	}
	if want := bytesOf("C5 E1 F0 E3 B5 E1" + strings.Repeat("00", 16) + "E3 A5 C5"); !bytes.Equal(r.port.sent, want) {
		t.Errorf("sent % X", r.port.sent)
	}

	r.port.replay = bytesOf("55 28 FF FC D0 00 17 03 AE BE 9C 01 4B 46 7F FF 0C 10 0C CD")
	scratchpad := make([]byte, 9)
	err = (&onewire.Dev{Bus: r, Addr: onewire.Address(pass.Path)}).Tx([]byte{0xBE}, scratchpad)
	if err != nil || !bytes.Equal(scratchpad, bytesOf("9C 01 4B 46 7F FF 0C 10 0C")) {
		t.Errorf("scratchpad % X, %v", scratchpad, err)
	}
}

func TestStartUp(t *testing.T) {
	for longLine, want := range map[bool]string{false: "00 C1 17 41 57 0F 73 0F", true: "00 C1 17 41 57 0F"} {
		if r := newRig(t, longLine, nil); !bytes.Equal(r.port.sent, bytesOf(want)) || len(r.port.breaks) != 1 {
			t.Errorf("long line %v: sent % X with breaks at %v", longLine, r.port.sent, r.port.breaks)
		}
	}
}

func TestStartUpWithoutBreakFromAnyState(t *testing.T) {
	r := newRig(t, false, nil)
	_, _ = r.port.Write([]byte{0xE1}) // left at 19200 baud, in data mode
	port := r.bench.Port()
	port.NoBreak = true
	var err error
	if r.Dev, err = ds2480b.New("port", port, ds2480b.Opts{Clock: r.clock}); err != nil {
		t.Fatal(err)
	}
	if err := r.readSRAM(); err != nil {
		t.Error(err)
	}
	r.mustBeClean(t)
}

func TestOneRoundTripPerTransaction(t *testing.T) {
	r := newRig(t, false, nil)
	_ = r.readSRAM()
	writes, resets := r.port.Writes(), r.bench.Resets()
	for range 10 {
		if err := r.readSRAM(); err != nil {
			t.Fatal(err)
		}
	}
	if w, n := r.port.Writes()-writes, r.bench.Resets()-resets; w != 10 || n != 10 {
		t.Errorf("10 transactions took %d packets and %d resets", w, n)
	}
}

func TestBusFaultsAreToldApart(t *testing.T) {
	r := newRig(t, false, nil)
	for _, c := range []struct {
		name string
		set  func(on bool)
		want error
	}{
		{"empty", func(on bool) { r.chip.Plug(!on) }, wire.ErrEmpty},
		{"short", r.bench.Short, wire.ErrShorted},
	} {
		if err := r.readSRAM(); err != nil {
			t.Fatal(err)
		}
		c.set(true)
		for range 10 { // first at the end of a packet, then at a lone reset
			if err := r.readSRAM(); !errors.Is(err, c.want) {
				t.Fatalf("%s: %v", c.name, err)
			}
		}
		c.set(false)
	}
	if err := r.readSRAM(); err != nil || r.Warnings() != nil {
		t.Errorf("afterwards: %v, %v", err, r.Warnings())
	}
	r.mustBeClean(t)
}

func TestNothingIsSentAfterAFailureUntilTheBridgeIsReset(t *testing.T) {
	for name, fault := range map[string]func(*sim.Bench){
		"echo mismatch": func(b *sim.Bench) { b.Glitch(0) },
		"brown-out":     (*sim.Bench).BrownOut,
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, false, nil)
			_ = r.readSRAM()
			fault(r.bench)
			if err := r.readSRAM(); err == nil {
				t.Fatal("the failure went unnoticed")
			}
			sent := len(r.port.sent)
			if err := r.readSRAM(); err != nil {
				t.Fatal(err)
			}
			if last := r.port.breaks[len(r.port.breaks)-1]; last != sent {
				t.Errorf("the last break came after %d bytes, not %d", last, sent)
			}
			r.mustBeClean(t)
		})
	}
}

func TestAfterAPauseABrownOutIsFoundWithoutSendingFF(t *testing.T) {
	r := newRig(t, true, nil)
	_ = r.readSRAM()
	r.clock.Sleep(time.Second)
	r.bench.BrownOut()
	r.port.sent = nil
	if err := r.readSRAM(); err == nil || bytes.IndexByte(r.port.sent, 0xFF) >= 0 {
		t.Errorf("sent % X, %v", r.port.sent, err)
	}
}

func TestStepsDownForASlowBridge(t *testing.T) {
	r := newRig(t, false, func(r *rig) { r.bench.SlowBridge(71 * time.Microsecond) })
	failures := 0
	for r.readSRAM() != nil && failures < 20 {
		failures++
	}
	overruns := len(r.bench.Violations())
	if _, err := r.Search(false); err != nil || failures == 0 || len(r.bench.Violations()) != overruns {
		t.Errorf("%d failures, then %v, with %d more overruns", failures, err, len(r.bench.Violations())-overruns)
	}
	if w := r.Warnings(); len(w) != 1 || !strings.Contains(w[0], "9600") {
		t.Errorf("warnings: %v", w)
	}
}

func TestASilentPortIsGivenUpWithinThreeSeconds(t *testing.T) {
	clk := new(clock.Virtual)
	bench, start := sim.New(clk, 1), clk.Now()
	bench.Mute(true)
	_, err := ds2480b.New("port", bench.Port(), ds2480b.Opts{Clock: clk})
	if took := clk.Now().Sub(start); !errors.Is(err, ds2480b.ErrNoAnswer) || took > 3*time.Second {
		t.Errorf("%v after %v", err, took)
	}
}
