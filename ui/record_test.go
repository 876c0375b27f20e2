package ui

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/record"
	"github.com/packscope/packscope/model/session"
)

func TestRecording(t *testing.T) {
	story(t, "a key records what went before, and a viewer follows", func(t *testing.T) {
		d, path := driveDemo(t, "ds2761-faults"), filepath.Join(t.TempDir(), "run.db")
		d.wait(40 * time.Second)
		d.press("R", path, "enter")
		d.wait(time.Second)
		d.expect("● REC")

		reader, err := record.Open(path, nil, clock.Real{})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = reader.Close() })
		viewer := drive(t, model.Config{Source: reader})
		viewer.wait(2 * time.Second)
		viewer.press("3")
		viewer.golden("recording-followed")
		viewer.press("4", "a", "n", "R", "r")
		viewer.expectNo("4 Registers|╭ (Note|Record|Actions)|count from now")
		viewer.press("5")
		viewer.expect("fault DOC")

		d.press("R")
		d.confirm()
		d.expectNo("● REC")
		viewer.wait(time.Second)
		viewer.expect(`run\.db +to 2000-01-01 00:00`)
	})

	story(t, "a limit rings once, even on a held screen", func(t *testing.T) {
		config := sessionConfig(t, connect.Config{Demo: "ds2770"})
		config.Profiles = device.Profiles{{Name: "pack A", Limits: []device.Limit{{Quantity: drivers.Current, IsUpper: true, Amount: 0.2}}}}
		s, err := session.Open(config)
		if err != nil {
			t.Fatal(err)
		}
		d := driveSession(t, s)
		d.press("2")
		d.Axis.Held = true
		d.wait(30 * time.Second)
		if d.expect(`\(pack A\): current went above its limit of 200 mA`); d.Status.Crossings != 1 {
			t.Errorf("it rang %d times", d.Status.Crossings)
		}
	})
}
