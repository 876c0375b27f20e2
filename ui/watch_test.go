package ui

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/session"
)

func draining(amps float64) sim.Pack {
	return sim.Pack{Cell: sim.LithiumCell(2, 0.5), Load: sim.Steady(amps)}
}

func TestWatching(t *testing.T) {
	story(t, "a pack with faults", func(t *testing.T) {
		d := driveDemo(t, "ds2761-faults")
		d.press("2")
		d.wait(30 * time.Second)
		d.expect("SIMULATED", "▲OV overvoltage", "▲COC", "▲DOC", "charge FET OFF", `Rsense 25 mΩ \(assumed\)`)
		d.golden("live-faults")
		d.resize(120, 40)
		d.expect(`(?m)^ mAh `)
	})

	story(t, "hold, cursor, zoom and reset", func(t *testing.T) {
		d := driveDemo(t, "ds2761")
		d.wait(20 * time.Second)
		d.press("enter", "space")
		held := d.screen()
		if d.wait(5 * time.Second); d.screen() != held {
			t.Errorf("a held screen moved:\n%s", d.screen())
		}
		d.press("left", "[", "-")
		d.expect("HELD", `00:00:0\d.* 3\.9\d\d.* V .*-0\.50\d.* A`, "discharging from 00:00:00 for 2[45][.\\d]* s so far")
		d.press("esc", "r")
		d.wait(time.Second)
		d.expectNo("HELD")
		d.expect("since 00:00:25", `-0\.[0-3] mAh`)
	})

	story(t, "a pulled pack is stale, and its gap stays", func(t *testing.T) {
		virtual := sim.New(clock.Real{}, 1)
		pack := virtual.AddDS2761(0x034A5A5D, sim.GradeB, draining(0.5))
		d := driveBench(t, virtual)
		d.press("2")
		d.wait(8 * time.Second)
		pack.Plug(false)
		d.wait(8 * time.Second)
		d.expect("V stale", "ABSENT since 00:00:1[01]", "the 1-Wire bus is empty")
		d.golden("live-absent")
		pack.Plug(true)
		d.wait(3 * time.Second)
		d.expectNo("stale|empty")
		d.expect("╳ absent ╳")
	})

	story(t, "over range, asleep and unknown", func(t *testing.T) {
		virtual := sim.New(clock.Real{}, 1)
		virtual.AddDS2755(1, draining(4))
		virtual.AddDS2761(2, sim.GradeB, draining(0)).PowerCycle()
		virtual.AddStranger(0x28, 3)
		d := driveBench(t, virtual)
		d.expect(`DS2761 .* ~asleep +- +- +-`, `DS2755 .* over `, `unknown 28\.030000000000`, "over range")
		d.press("down", "enter")
		d.expect("touch a charger")
		d.press("tab")
		d.expect("does not know family 28h")
	})

	story(t, "all five chips", func(t *testing.T) {
		d := driveDemo(t, "bench")
		d.wait(35 * time.Second)
		d.golden("bench")
		d.press("2", "tab", "tab", "tab")
		d.golden("live-ds2786b")
		d.press("tab")
		d.expect("fast-charge current +1.61 A", "fast-charge limit +1 h 42 min", "the LEDs blink alike")
		d.golden("live-ds2715")
	})

	story(t, "each screen's help fits the least size whole", func(t *testing.T) {
		d := driveDemo(t, "ds2786b")
		d.wait(3 * time.Second)
		for screen, about := range screenHelp {
			words := strings.Fields(about)
			d.press(strconv.Itoa(screen+1), "?")
			d.expect("q quit; the line", regexp.QuoteMeta(words[len(words)-1])+" *│.*\n.*╰")
			d.press("esc")
		}
	})

	story(t, "an empty bus", func(t *testing.T) {
		d := driveDemo(t, "empty")
		d.wait(time.Second)
		d.press("2", "tab", "left", "r", "?", "esc")
		d.expect("Looking for packs", "bus is empty")
	})
}

// stuck is a source that never answers in time.
type stuck struct{}

func (stuck) Status() history.Status { return history.Status{} }

func (stuck) Look(history.Query) (history.Snapshot, error) {
	time.Sleep(900 * time.Millisecond)
	return history.Snapshot{}, nil
}

func TestKeys(t *testing.T) {
	story(t, "nothing slow delays a key", func(t *testing.T) {
		d := drive(t, model.Config{Source: stuck{}})
		d.press("2?")
		d.expect(`\[2 Live\]`, "Help")
		if d.press("q"); !d.quit {
			t.Error("q did not quit")
		}
	})

	story(t, "the picker opens only what is picked", func(t *testing.T) {
		var opened []connect.Config
		d := drive(t, model.Config{
			Choices: func() []connect.Choice {
				return []connect.Choice{
					{Flag: "--serial /dev/ttyUSB0", About: "FT232R USB UART", Config: connect.Config{Serial: []string{"/dev/ttyUSB0"}}},
					{Flag: "--demo", About: "a virtual bench", Config: connect.Config{Demo: "ds2761"}},
				}
			},
			Connect: func(c connect.Config) (model.Source, error) {
				if opened = append(opened, c); c.Demo == "" {
					return nil, errors.New("/dev/ttyUSB0: no DS2480B answers")
				}
				s, err := session.Open(sessionConfig(t, c))
				t.Cleanup(func() { _ = s.Close() })
				return s, err
			},
		})
		if d.wait(time.Second); len(opened) != 0 {
			t.Fatalf("opened %v unasked", opened)
		}
		d.press("up", "enter")
		d.golden("picker")
		d.press("down", "enter")
		d.wait(time.Second)
		d.expect("DS2761 30.5D5A4A030000")
	})
}
