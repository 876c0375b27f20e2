package ui

import (
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
)

func editing(t *testing.T) (*driver, *sim.DS2761) {
	t.Helper()
	virtual := sim.New(clock.Real{}, 1)
	pack := virtual.AddDS2761(0x034A5A5D, sim.GradeB, draining(0))
	d := driveBench(t, virtual)
	d.press("4")
	d.wait(2 * time.Second)
	return d, pack
}

// confirm presses a dialog's other button, and waits for what it starts.
func (d *driver) confirm() {
	d.press("tab")
	d.wait(time.Second)
	d.press("enter")
	d.wait(3 * time.Second)
}

func (d *driver) paste(text string) {
	d.deliver(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text), Paste: true})
}

func TestRegisters(t *testing.T) {
	story(t, "no dialog shows a byte before it has been read", func(t *testing.T) {
		virtual := sim.New(clock.Real{}, 1)
		virtual.AddDS2761(0x034A5A5D, sim.GradeB, draining(0))
		d := driveBench(t, virtual)
		d.press("4", "g30", "enter")
		for _, keys := range [][]string{{"c"}, {"r"}, {"L"}, {"v"}, {"space"}, {"enter", "01", "enter", "up", "w"}} {
			if d.press(keys...); d.Dialog != nil {
				t.Fatalf("%v opened:\n%s", keys, d.screen())
			}
			d.expect("30h has not been read yet")
		}
		d.wait(2 * time.Second)
		d.press("w")
		d.expect("30h .*1.* → .*0")
	})
	story(t, "stage, write, commit", func(t *testing.T) {
		d, pack := editing(t)
		d.press("g20", "enter", "enter", "486921", "backspace", "enter", "gpmod", "enter", "space")
		d.golden("registers-staged")
		d.press("w")
		d.expect("20h byte: 00h → 48h", `31h PMOD_DEFAULT: 0 .* → 1`)
		if d.press("enter"); pack.Commands(0x6C) != 0 {
			t.Fatal("Cancel is not the default")
		}
		d.press("w")
		d.confirm()
		d.expect("PMOD takes effect on commit")
		d.press("esc")
		d.expect(`48\+69\+00`, `1  30-3Fh  \+ not committed`)
		d.press("c", "down", "enter")
		d.expect("Commit block 1", "so a FET may")
		d.confirm()
		if d.expect("PMOD now reads 1"); pack.EEPROM(1)[1] != 0x20 || pack.EEPROM(0)[0] != 0 {
			t.Errorf("EEPROM % X, % X", pack.EEPROM(0), pack.EEPROM(1))
		}
	})

	story(t, "values, pastes and refusals", func(t *testing.T) {
		d, _ := editing(t)
		d.press("goffset", "enter", "v1A", "enter")
		d.expect("its range is -80 mA to 79.375 mA")
		d.press("backspace", "backspace", "-1,25 mA", "enter")
		d.expect(`FE\*`, "chip 00h → staged FEh")
		d.press("g80", "enter")
		d.paste("0xDE 0xAD\nwq")
		if d.expect(`DE\*AD\*`); d.quit || d.Dialog != nil {
			t.Error("a paste pressed keys")
		}
		d.press("esc", "g0c", "enter", "i11")
		d.expect("0Ch is read-only")
		d.press("esc", "U")
		d.expectNo(`[0-9A-F]\*`)
	})

	story(t, "a flag that fires after staging is not written over", func(t *testing.T) {
		d, pack := editing(t)
		d.press("i01", "enter")
		pack.Adjust(func(p *sim.Pack) { p.Load = sim.Steady(3) })
		d.press("w")
		if d.confirm(); pack.Peek(0x00) != 0x1D {
			t.Errorf("00h holds %02Xh", pack.Peek(0x00))
		}
	})

	story(t, "a hazard has its own question", func(t *testing.T) {
		d, pack := editing(t)
		d.press("gswen", "enter", "space", "w")
		d.confirm()
		if d.expect("are you sure", "no longer wakes"); pack.Peek(0x31) != 0 {
			t.Fatal("it was written first")
		}
		if d.confirm(); pack.Peek(0x31) != 0x08 {
			t.Error("it was not written")
		}
	})
}

func TestLocking(t *testing.T) {
	open := func(t *testing.T) (*driver, *sim.DS2761) {
		d, pack := editing(t)
		d.press("g30", "enter", "L")
		d.confirm()
		return d, pack
	}
	story(t, "deliberately", func(t *testing.T) {
		d, pack := open(t)
		d.golden("lock")
		d.press("ds2761")
		d.confirm()
		d.expect("not the chip's address")
		d.press("backspace", "backspace", "backspace", "backspace", "backspace", "backspace", "30.5d5a4a030000")
		d.wait(time.Second)
		d.press("enter")
		d.wait(3 * time.Second)
		d.expect("BL1 reads back as 1")
		d.press("enter", "i00")
		if d.expect("30-3Fh  LOCKED", "locked for good"); pack.Peek(0x07) != 0b10 {
			t.Error("the wrong locks are set")
		}
	})
	story(t, "not by a held Enter or a paste", func(t *testing.T) {
		d, pack := open(t)
		d.paste("30.5D5A4A030000\t\r\n")
		d.wait(time.Second)
		d.press("tab")
		for range 100 {
			d.press("enter")
			d.wait(30 * time.Millisecond)
		}
		if d.expect("Too quick"); pack.Commands(0x6A) != 0 {
			t.Error("it locked")
		}
	})
}

func TestActionsAndQuitting(t *testing.T) {
	story(t, "quit waits for a sequence", func(t *testing.T) {
		d, pack := editing(t)
		pack.Poke(0x20, 0x77)
		d.press("g20", "enter", "c", "tab", "enter")
		d.wait(100 * time.Millisecond)
		if d.press("ctrl+c"); d.quit {
			t.Fatal("it quit in the middle")
		}
		if d.wait(3 * time.Second); !d.quit || pack.EEPROM(0)[0] != 0x77 {
			t.Errorf("quit %v, EEPROM % X", d.quit, pack.EEPROM(0))
		}
	})
	story(t, "the menu", func(t *testing.T) {
		d, pack := editing(t)
		d.press("2a", "down", "down", "enter")
		d.confirm()
		d.expect("charge FET OFF")
		d.press("a", "up", "up", "up", "enter", "1200mAh", "enter")
		if d.wait(time.Second); pack.Peek(0x10) != 0x12 {
			t.Errorf("ACR %02Xh", pack.Peek(0x10))
		}
	})
}
