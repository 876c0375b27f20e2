package gpio_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/gpio"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
)

type rig struct {
	*sim.Bench
	pin  *sim.Pin
	chip *sim.DS2761
	bus  *gpio.Dev
	dev  *onewire.Dev
}

func newRig(t *testing.T, seed uint64) *rig {
	t.Helper()
	r := &rig{Bench: sim.New(new(clock.Virtual), seed)}
	r.pin, r.chip = r.Pin(), r.AddDS2761(1, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(1, 0.5)})
	var err error
	if r.bus, err = gpio.New("GPIO4", r.pin, r.pin.Now); err != nil {
		t.Fatal(err)
	}
	r.dev = &onewire.Dev{Bus: r.bus, Addr: r.chip.Address()}
	t.Cleanup(func() {
		if v := r.Violations(); v != nil {
			t.Errorf("violations: %v", v)
		}
	})
	return r
}

func TestNoWrongByteIsReturnedOrLeftWrittenUnderPreemption(t *testing.T) {
	r, random := newRig(t, 1), rand.NewChaCha8([32]byte{})
	r.pin.Preemptions = 1.0 / 4000
	const rounds = 100
	for range rounds {
		want, got, held := make([]byte, 8), make([]byte, 8), make([]byte, 16)
		_, _ = random.Read(want)
		if err := errors.Join(r.dev.Tx(append([]byte{0x6C, 0x80}, want...), nil), r.dev.Tx([]byte{0x69, 0x80}, got)); err != nil {
			t.Fatal(err)
		}
		for i := range held {
			held[i] = r.chip.Peek(byte(0x80 + i))
		}
		if !bytes.Equal(got, want) || !bytes.Equal(held, append(want, make([]byte, 8)...)) {
			t.Fatalf("wrote % X, read % X, the chip holds % X", want, got, held)
		}
	}
	if repeats := r.chip.Commands(0x69) + r.chip.Commands(0x6C) - 2*rounds; repeats < 10 {
		t.Errorf("only %d transactions were repeated, so this proves little", repeats)
	}
	if found, err := r.bus.Search(false); err != nil || len(found) != 1 || found[0] != r.chip.Address() {
		t.Errorf("search: %X, %v", found, err)
	}
}

func TestALockIsNeverSentTwice(t *testing.T) {
	stretched := 0
	for seed := range uint64(60) {
		r := newRig(t, seed)
		r.pin.Preemptions = 1.0 / 2000
		match := append([]byte{0x55}, wire.Bytes(r.chip.Address())...)
		err := r.bus.Sequence(append(match[:9:9], 0x6C, 0x07, 0x40), append(match[:9:9], 0x6A, 0x20))
		if errors.Is(err, gpio.ErrStretched) {
			stretched++
		}
		if locks := r.chip.Peek(0x07) & 3; r.chip.Commands(0x6A) > 1 || locks > 1 || err == nil && locks != 1 {
			t.Fatalf("seed %d: %d Lock commands, locks %02b, %v", seed, r.chip.Commands(0x6A), locks, err)
		}
	}
	if stretched == 0 {
		t.Error("no Lock was ever stretched")
	}
}

func TestASlowPinIsRefusedWithoutSendingACommand(t *testing.T) {
	bench := sim.New(new(clock.Virtual), 1)
	bench.AddStranger(0x28, 1)
	pin := bench.Pin()
	pin.Cost = 18 * time.Microsecond // an ioctl on a Pi Zero
	if _, err := gpio.New("GPIO4", pin, pin.Now); !errors.Is(err, gpio.ErrTooSlow) || !strings.Contains(err.Error(), "--w1") {
		t.Error(err)
	}
	for opcode := range 256 {
		if bench.ROMCommands(byte(opcode)) != 0 {
			t.Errorf("the chip heard %02Xh", opcode)
		}
	}
}
