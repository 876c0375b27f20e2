package edit_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/ds2480b"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/image"
)

func TestARefusedWriteNeverReachesTheBus(t *testing.T) {
	for _, c := range []struct{ chip, assignments, why string }{
		{"DS2761", "0x20=1 0x0C=1", "0Ch is read-only"},
		{"DS2761", "VOLTAGE=4V", "VOLTAGE is read-only"},
		{"DS2761", "0x50=1", "50h is reserved"},
		{"DS2761", "0x01=0x20", "change PMOD by its name"},
		{"DS2761", "0x07=0x40", "LOCK at 07h cannot be written by hand"},
		{"DS2761", "OV=1", "can only be cleared"},
		{"DS2761", "0x20=1 0x30=1", "block 1, which is locked"},
		{"DS2761", "OFFSET=1A", "its range is -80 mA to 79.375 mA"},
		{"DS2761", "0x20=256", "its range is 0 to 255"},
		{"DS2761", "CE=0.5", "its range is 0 to 1"},
		{"DS2761", "20=1", "write the address 20 as 0x20"},
		{"DS2755", "IE=1", "cannot be written by hand"},
		{"DS2770", "CHARGE_TIMER=5h", "0 s to 3 h 59 min"},
		{"DS2786B", "COPY=1", "cannot be written by hand"},
		{"DS2786B", "OCV3=3.9V", "point 4 is not above point 3"},
	} {
		r := newRig(t, c.chip)
		if r.Monitor != nil {
			r.SetLocks(0b10)
		}
		r.refuses(set(c.assignments), c.why, "Nothing was written")
		if r.bus.count(0x6C)+r.bus.count(0x4B) != 0 {
			t.Errorf("%s: something was written", c.assignments)
		}
	}
}

func TestValuesInUnitsAndRaw(t *testing.T) {
	r := newRig(t, "DS2770")
	r.must(set("ACR=1200mAh OFFSET=-0,125mA ELAPSED=0x0140 0x80=E3h charge_timer=2h"))
	for addr, want := range map[byte]byte{0x10: 0x12, 0x11: 0xC0, 0x32: 0xFF, 0x33: 0xFE, 0x02: 0x01, 0x03: 0x40, 0x80: 0xE3, 0x06: 0x80} {
		r.holds(addr, want)
	}
}

func TestAWriteIsReadBack(t *testing.T) {
	for _, assignment := range []string{"0x20=0x55", "0x80=0x55", "CE=0"} {
		r := newRig(t, "DS2761")
		r.bus.before = func(_ int, command []byte) bool { return command[0] == 0x6C }
		r.refuses(set(assignment), "read", "back")
	}
}

func TestThreeStepsAndNoNeedlessCommit(t *testing.T) {
	for _, chip := range lockables {
		r := newRig(t, chip)
		r.Poke(0x21, 0x11)
		r.must(commit(0))
		r.must(set("0x21=0x22"), "shadow RAM only")
		if r.holds(0x21, 0x22); r.EEPROM(0)[1] != 0x11 {
			t.Errorf("%s: a write reached the EEPROM", chip)
		}
		report := r.must(commit(0), "21h byte: 11h → 22h", "proved")
		saved, err := image.Load(report.Backups[0])
		if err != nil || saved.Bytes[0x21] != 0x11 || saved.Source != image.EEPROM || r.EEPROM(0)[1] != 0x22 {
			t.Errorf("%s: the backup is not what the EEPROM held: %v", chip, err)
		}
		r.must(commit(0), "not written")
		if files, _ := filepath.Glob(r.folder + "/backups/*"); r.Commands(0x48) != 2 || len(files) != 2 {
			t.Errorf("%s: %d copies and the backups %v", chip, r.Commands(0x48), files)
		}
	}
}

func TestNoCommitOrLockWithoutABackup(t *testing.T) {
	r := newRig(t, "DS2761")
	if err := os.WriteFile(filepath.Join(r.folder, "backups"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	r.refuses(setAndCommit("0x20=1"), "cannot save a backup")
	r.refuses(lock(1), "cannot save a backup")
	if r.holds(0x20, 1); r.Commands(0x48)+r.Commands(0x6A) != 0 {
		t.Error("it went ahead")
	}
}

func TestACommitIsProvedByRecall(t *testing.T) {
	r := newRig(t, "DS2770")
	r.bus.before = func(_ int, command []byte) bool { return command[0] == 0x48 }
	r.refuses(setAndCommit("0x20=7"), "did not take", "is unchanged; your edits are back in shadow RAM")
	r.holds(0x20, 7)
}

func TestARecallIsAnnouncedAndTheFETsArePutBack(t *testing.T) {
	for name, op := range map[string]operation{"commit": setAndCommit("0x3F=1 DE_DEFAULT=0"), "recall": recall(1), "lock": lock(1)} {
		r := newRig(t, "DS2761")
		r.must(do("charge-off"), "charge FET off")
		r.bus.before = func(_ int, command []byte) bool {
			if command[0] == 0xB8 && !strings.Contains(strings.Join(r.told, ""), "CE and DE") {
				t.Errorf("%s: the recall came before the warning", name)
			}
			return false
		}
		r.must(op)
		r.holds(0x00, 0x09)
	}
}

func TestAReadOnlyStatusBitIsEditedByItsOwnName(t *testing.T) {
	for _, chip := range []string{"DS2761", "DS2770"} {
		r := newRig(t, chip)
		r.must(set("PMOD=1"), "PMOD takes effect on commit")
		r.holds(0x31, 0x20)
		r.holds(0x01, 0x00)
		r.must(commit(1), "PMOD now reads 1")
		r.holds(0x01, 0x20)
	}
}

func TestAFlagThatFiresBetweenReadAndWriteSurvives(t *testing.T) {
	r := newRig(t, "DS2761")
	r.bus.before = func(_ int, command []byte) bool {
		if command[0] == 0x6C {
			r.Adjust(func(p *sim.Pack) { p.Load = sim.Steady(3) })
			r.clock.Sleep(50 * time.Millisecond)
		}
		return false
	}
	r.must(set("CE=0"))
	r.holds(0x00, 0x1D)
}

func TestNeighbouringBitsStayAsTheyAre(t *testing.T) {
	r := newRig(t, "DS2761")
	r.ds2761.PressPS()
	r.must(do("pio-low"))
	r.holds(0x08, 0x00)
	r.must(do("rearm-ps"))
	if r.holds(0x08, 0x80); !r.ds2761.DrivesPIO() {
		t.Error("re-arming PS let PIO go")
	}

	r = newRig(t, "DS2755")
	r.ds2755.PullPIO(true)
	r.must(do("snapshot"))
	r.holds(0x08, 0x80)
	if r.must(do("clear-por")); r.ds2755.DrivesPIO() {
		t.Error("a pin that was held low from outside is now driven")
	}

	r = newRig(t, "DS2786B")
	r.must(set("LDIS=1"))
	r.holds(0x01, 0x75)
}

func TestLock(t *testing.T) {
	for _, chip := range lockables {
		r := newRig(t, chip)
		for _, wrong := range []string{"", chip, "pack A", "yes", "30.5D5A4A030000"} {
			r.refuses(func(e *edit.Editor) error { return e.Lock(1, wrong, nil) }, "needs the chip's address")
		}
		r.Poke(0x3F, 1)
		r.Poke(0x5F, 1)
		r.refuses(lock(1), "not in EEPROM")
		r.holds(0x07, 0)
		r.must(commit(1))
		r.must(lock(1), "BL1 reads back as 1")
		r.holds(0x07, 0b10)
		at := slices.IndexFunc(r.bus.sent, func(command []byte) bool { return command[0] == 0x6A })
		if !slices.Equal(r.bus.sent[at-1], []byte{0x6C, 0x07, 0x40}) || r.bus.count(0x6A) != 1 {
			t.Errorf("%s: before the Lock came % X", chip, r.bus.sent[at-1])
		}
		r.refuses(commit(1), "locked for good")
	}
}

func TestALostLockIsNotRetriedOrLeftArmed(t *testing.T) {
	r := newRig(t, "DS2761")
	r.bus.before = func(_ int, command []byte) bool { return command[0] == 0x6A }
	r.refuses(lock(0), "BL0 still reads 0", "not locked")
	if r.holds(0x07, 0); r.bus.count(0x6A) != 1 {
		t.Errorf("%d Lock commands", r.bus.count(0x6A))
	}
}

func TestHazardsNeedConsent(t *testing.T) {
	for _, c := range []struct {
		chip string
		op   operation
		why  string
	}{
		{"DS2755", set("OVD=1"), "vanishes"}, {"DS2755", set("0x31=0xFF"), "vanishes"}, {"DS2761", set("SWEN=1"), "no longer wakes"},
		{"DS2770", set("CTYPE=nimh"), "catch fire"}, {"DS2786B", set("0x7D=0x70"), "another I²C address"}, {"DS2761", do("swap"), "go to sleep"},
	} {
		r := newRig(t, c.chip)
		r.refuses(c.op, c.why, "--force", "Nothing was written")
		var hazard *edit.HazardError
		if _, err := r.try(true, c.op); errors.As(err, &hazard) {
			t.Errorf("consent did not count: %v", err)
		}
	}
}

// A corrupted shadow byte of this kind has ruined real packs.
func TestAnOverdriveBitThatWeDidNotWriteIsNeitherCommittedNorLocked(t *testing.T) {
	r := newRig(t, "DS2755")
	r.Poke(0x31, 0xFF)
	r.refuses(setAndCommit("0x20=1"), "OVD")
	if r.Commands(0x48) != 0 {
		t.Error("it was copied")
	}
	r = buildRig(t, "DS2755", t.TempDir(), 1, ds2480b.Opts{Overdrive: true})
	r.Program(0x31, 0x01)
	r.refuses(lock(0), "OVD_DEFAULT would stay set for ever")
}

func TestOverdriveRescue(t *testing.T) {
	r := buildRig(t, "DS2755", t.TempDir(), 1, ds2480b.Opts{Overdrive: true})
	r.Program(0x31, 0xFF)
	r.must(setAndCommit("0x31=0x6A"), "OVD_DEFAULT: 1 (overdrive speed) → 0", "proved")
	if r.holds(0x01, 0x6A); r.EEPROM(0)[0x11] != 0x6A || r.bench.Violations() != nil {
		t.Errorf("EEPROM % X, violations %v", r.EEPROM(0), r.bench.Violations())
	}
}

func TestTheGaugeIsFollowedToANewAddressAndNeverCommitted(t *testing.T) {
	r := newRig(t, "DS2786B")
	r.refuses(commit(0), "ocv burn")
	r.refuses(setAndCommit("USER=1"), "ocv burn", "Nothing was written")
	if _, err := r.try(true, set("ADDRESS=9 USER=5")); err != nil {
		t.Fatal(err)
	}
	r.holds(0x7D, 0x90)
	r.must(do("recall"), "ADDRESS: 9 → 6")
	if r.holds(0x7F, 0); r.gauge.Copies() != nil {
		t.Error("COPY was set")
	}
}
