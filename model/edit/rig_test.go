package edit_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/ds28e17"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
)

// spy sees each transaction, and can act just before it or swallow it.
type spy struct {
	onewire.Bus
	sent   [][]byte // after the ROM
	before func(n int, command []byte) (swallow bool)
}

func (s *spy) Tx(w, r []byte, power onewire.Pullup) error {
	command := w[min(9, len(w)):]
	if s.sent = append(s.sent, command); s.before != nil && s.before(len(s.sent)-1, command) {
		return nil
	}
	return s.Bus.Tx(w, r, power)
}

func (s *spy) count(opcode byte) (n int) {
	for _, command := range s.sent {
		if len(command) > 0 && command[0] == opcode {
			n++
		}
	}
	return n
}

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatal(...any)
	Fatalf(string, ...any)
}

// rig is one chip on a virtual bench, beside a stranger that keeps the presence pulse up.
type rig struct {
	*sim.Monitor
	t      failer
	bench  *sim.Bench
	clock  *clock.Virtual
	bus    *spy
	job    bench.Job
	folder string
	told   []string

	ds2755 *sim.DS2755
	ds2761 *sim.DS2761
	ds2770 *sim.DS2770
	gauge  *sim.DS2786B
}

var lockables = []string{"DS2755", "DS2761", "DS2770"}

func newRig(t *testing.T, chip string) *rig {
	t.Helper()
	r := buildRig(t, chip, t.TempDir(), 1, ds2480b.Opts{})
	t.Cleanup(func() {
		if v := r.bench.Violations(); v != nil || r.bench.ROMCommands(0xCC) > 0 {
			t.Errorf("violations %v, and %d Skip ROMs", v, r.bench.ROMCommands(0xCC))
		}
	})
	return r
}

func buildRig(t failer, name, folder string, seed uint64, opts ds2480b.Opts) *rig {
	t.Helper()
	r := &rig{t: t, clock: new(clock.Virtual), folder: folder}
	r.bench, opts.Clock = sim.New(r.clock, seed), r.clock
	if !opts.Overdrive {
		r.bench.AddStranger(0x28, 9)
	}
	master, err := ds2480b.New("port", r.bench.Port(), opts)
	if err != nil {
		t.Fatal(err)
	}
	r.bus = &spy{Bus: master}
	chip, pack, driverOpts := catalog.ByName(name), sim.Pack{Cell: sim.LithiumCell(2, 0.5)}, drivers.Opts{Clock: r.clock}
	r.job = bench.Job{Clock: r.clock, Wait: r.clock.Sleep}
	var address onewire.Address
	switch name {
	case "DS2755":
		r.ds2755 = r.bench.AddDS2755(1, pack)
		r.Monitor = &r.ds2755.Monitor
	case "DS2761":
		r.ds2761 = r.bench.AddDS2761(1, sim.GradeB, pack)
		r.Monitor = &r.ds2761.Monitor
	case "DS2770":
		r.ds2770 = r.bench.AddDS2770(1, sim.GradeB, pack)
		r.Monitor = &r.ds2770.Monitor
	default:
		r.gauge = r.bench.NewDS2786B(pack)
		address = r.bench.AddDS28E17(1, r.gauge).Address()
		r.job.Device = chip.OnI2C(ds28e17.New(r.bus, address), 0x36, driverOpts)
	}
	if r.Monitor != nil {
		address = r.Address()
		r.job.Device = chip.OnWire(r.bus, address, driverOpts)
	}
	r.job.Info = &device.Info{ID: device.ID(wire.Format(address)), Chip: chip, Name: "pack A"}
	r.clock.Sleep(4 * time.Second)
	return r
}

type operation = func(*edit.Editor) error

func (r *rig) try(force bool, op operation) (edit.Report, error) {
	e, err := edit.New(r.job, edit.Consent{Force: force, Tell: func(text string) { r.told = append(r.told, text) }}, r.folder)
	if err != nil {
		r.t.Fatal(err)
	}
	return e.Run(op)
}

// must runs an operation that must succeed and say certain things.
func (r *rig) must(op operation, says ...string) edit.Report {
	r.t.Helper()
	report, err := r.try(false, op)
	text := strings.Join(report.Lines, "\n")
	if err != nil || slices.ContainsFunc(says, func(s string) bool { return !strings.Contains(text, s) }) {
		r.t.Fatalf("%v; it said:\n%s\nwant %q", err, text, says)
	}
	return report
}

func (r *rig) refuses(op operation, why ...string) {
	r.t.Helper()
	if _, err := r.try(false, op); err == nil || slices.ContainsFunc(why, func(s string) bool { return !strings.Contains(err.Error(), s) }) {
		r.t.Fatalf("%v; want %q", err, why)
	}
}

func (r *rig) holds(addr, want byte) {
	r.t.Helper()
	peek := r.gauge.Peek
	if r.Monitor != nil {
		peek = r.Peek
	}
	if got := peek(addr); got != want {
		r.t.Fatalf("%02Xh holds %02Xh, want %02Xh", addr, got, want)
	}
}

func staged(assignments string, then func(*edit.Editor, *edit.Patch) error) operation {
	return func(e *edit.Editor) (err error) {
		var p edit.Patch
		for a := range strings.FieldsSeq(assignments) {
			name, value, _ := strings.Cut(a, "=")
			err = errors.Join(err, p.Stage(e.Info().Chip, e.Settings(), name, value))
		}
		if err != nil {
			return err
		}
		return then(e, &p)
	}
}

func set(assignments string) operation { return staged(assignments, (*edit.Editor).Write) }

func setAndCommit(assignments string) operation {
	return staged(assignments, (*edit.Editor).WriteAndCommit)
}

func commit(block int) operation { return func(e *edit.Editor) error { return e.Commit(block) } }

func recall(block int) operation { return func(e *edit.Editor) error { return e.Recall(block) } }

func lock(block int) operation {
	return func(e *edit.Editor) error { return e.Lock(block, string(e.Info().ID), nil) }
}

func do(text string) operation {
	name, value, _ := strings.Cut(text, " ")
	return func(e *edit.Editor) error { return e.Do(e.Info().Chip.Action(name), value) }
}
