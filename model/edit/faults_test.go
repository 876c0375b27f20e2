package edit_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/image"
)

func restore(f *image.File, commit bool) operation {
	return func(e *edit.Editor) error {
		c, err := e.Compare(f)
		if err != nil {
			return err
		}
		return e.Restore(c, commit)
	}
}

func (r *rig) backup() (f *image.File) {
	r.must(func(e *edit.Editor) (err error) {
		f, err = e.Backup()
		return err
	})
	return f
}

func TestBackupIsReadOnlyAndRestoreWritesOnlyConfiguration(t *testing.T) {
	r := newRig(t, "DS2761")
	r.Poke(0x20, 0xAB)
	r.Poke(0x33, 0xFE)
	r.Poke(0x10, 0x12)
	r.Poke(0x80, 0x34)
	r.SetLocks(0b01)
	f := r.backup()
	if r.bus.count(0x69) != len(r.bus.sent) {
		t.Error("a backup did more than read")
	}

	other := newRig(t, "DS2761")
	other.must(restore(f, true))
	for addr, want := range map[byte]byte{0x20: 0xAB, 0x33: 0xFE, 0x10: 0, 0x80: 0, 0x07: 0} {
		other.holds(addr, want)
	}
	newRig(t, "DS2770").refuses(restore(f, false), "from a DS2761, not a DS2770", "Nothing was written")

	locked := newRig(t, "DS2761")
	locked.SetLocks(0b10)
	locked.refuses(restore(f, true), "block 1, which is locked", "Nothing was written")
	locked.holds(0x20, 0)

	dump, _ := image.Parse(image.Dump(&newRig(t, "DS2786B").backup().Bytes))
	other.refuses(restore(dump, false), "from a DS2786B")
}

func TestThePackIsPulledAtEveryTransaction(t *testing.T) {
	for _, chip := range lockables {
		source := newRig(t, chip)
		source.Poke(0x20, 0x5A)
		source.Poke(0x31, 0x20)
		for name, op := range map[string]operation{"commit": setAndCommit("0x20=0x5A"), "restore": restore(source.backup(), true), "lock": lock(0)} {
			whole := newRig(t, chip)
			whole.must(op)
			for cut := range len(whole.bus.sent) {
				r := newRig(t, chip)
				r.bus.before = func(n int, _ []byte) bool {
					if n == cut {
						r.PullAfter(cut % 2 * 84) // before it, or in its second byte after the ROM
					}
					return false
				}
				report, err := r.try(false, op)
				if problem := untruth(r, report, err, name == "lock"); problem != "" {
					t.Errorf("%s %s cut at %d: %s: %v", chip, name, cut, problem, err)
				}
			}
		}
	}
}

// untruth holds a message against what became of block 0.
func untruth(r *rig, report edit.Report, err error, locking bool) string {
	done := r.EEPROM(0)[0] == 0x5A || r.Peek(0x07)&1 == 1
	if err == nil {
		return map[bool]string{false: "it claims success"}[done]
	}
	says := func(text string) bool { return strings.Contains(err.Error(), text) }
	saved, _ := filepath.Glob(r.folder + "/backups/*")
	switch {
	case says("Nothing was written") && r.bus.count(0x6C)+r.bus.count(0xB8) > 0:
		return "something was written"
	case done && !says("Block 0 may or may not") && !says("Block 0 was committed") && !says("Block 0 is in EEPROM"):
		return "it does not say that the block may be done"
	case !done && !says("Nothing was written") && !says("is as it was") && !says("is unchanged") && !says("may or may not") && (!locking || !says("is not locked")):
		return "it does not say how things stand"
	case len(saved) != len(report.Backups), done && len(saved) == 0, len(saved) > 0 && !says(saved[0]):
		return "it does not say where the backup is"
	}
	return ""
}

// Whatever goes wrong, a stored byte is what it was or what was asked for, and
// a lock is set only if it was asked for.
func TestNoFaultChangesWhatWasNotAskedFor(t *testing.T) {
	folder := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		r := buildRig(t, rapid.SampledFrom(lockables).Draw(t, "chip"), folder, rapid.Uint64().Draw(t, "seed"), ds2480b.Opts{})
		blocks := r.job.Info.Chip.Blocks()
		asked := map[drivers.Addr][]byte{} // the values that may be in a byte's shadow
		for range 4 {
			block := rapid.IntRange(0, len(blocks)-1).Draw(t, "block")
			addr := blocks[block].Span.Last - drivers.Addr(rapid.IntRange(0, 7).Draw(t, "offset"))
			value := rapid.Byte().Draw(t, "value")
			assignment := fmt.Sprintf("%v=%d", addr, value)
			kind := rapid.IntRange(0, 4).Draw(t, "operation")
			if kind < 2 {
				asked[addr] = append(asked[addr], value)
			}
			stored, locks := [][]byte{}, r.Peek(0x07)&7
			for n := range blocks {
				stored = append(stored, r.EEPROM(n))
			}
			r.inject(t)
			_, _ = r.try(false, []operation{set(assignment), setAndCommit(assignment), commit(block), recall(block), lock(block)}[kind])
			r.heal()
			for n, b := range blocks {
				for i, now := range r.EEPROM(n) {
					mayChange := n == block && (kind == 1 || kind == 2) && bytes.IndexByte(asked[b.Span.First+drivers.Addr(i)], now) >= 0
					if now != stored[n][i] && !mayChange {
						t.Fatalf("%v of the EEPROM went from %02X to %02X", b.Span.First+drivers.Addr(i), stored[n][i], now)
					}
				}
			}
			if changed := r.Peek(0x07)&7 ^ locks; changed != 0 && (kind != 4 || changed != 1<<block) {
				t.Fatalf("the locks changed by %03b", changed)
			}
		}
	})
}

// inject starts a random fault at a random transaction, and ends it a few later.
func (r *rig) inject(t *rapid.T) {
	start := len(r.bus.sent) + rapid.IntRange(0, 45).Draw(t, "at")
	end, slots := start+rapid.IntRange(1, 12).Draw(t, "for"), rapid.IntRange(0, 200).Draw(t, "slots")
	fault := rapid.SampledFrom([]string{"pull", "short", "brown-out", "mute", "noise"}).Draw(t, "fault")
	if fault == "noise" {
		r.bench.FlipBits(1.0 / 500)
		return
	}
	r.bus.before = func(n int, _ []byte) bool {
		if n == start {
			map[string]func(){
				"pull": func() { r.PullAfter(slots) }, "short": func() { r.bench.Short(true) },
				"brown-out": r.bench.BrownOut, "mute": func() { r.bench.Mute(true) },
			}[fault]()
		}
		if n == end {
			r.heal()
		}
		return false
	}
}

func (r *rig) heal() {
	r.bus.before = nil
	r.Plug(true)
	r.bench.Short(false)
	r.bench.FlipBits(0)
	r.bench.Mute(false)
	r.clock.Sleep(time.Second)
	_ = r.job.Device.Read(0, make([]byte, 1)) // finds the bridge again
}

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1") // flags on the command line still override this
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}
