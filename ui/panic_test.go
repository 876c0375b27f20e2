//go:build linux

package ui

import (
	"bytes"
	"os"
	"os/exec"
	"testing"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/session"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/internal/stage"
)

// doomed panics in one place, once the screen has asked it for something.
type doomed struct {
	bench.Bus
	place string
	asked chan struct{}
}

func (d doomed) Status() history.Status {
	if d.asked <- struct{}{}; d.place == "command" {
		panic("doomed")
	}
	return history.Status{}
}

type doomedSource struct {
	model.Source
	doomed doomed
}

func (s doomedSource) Status() history.Status { return s.doomed.Status() }

func (d doomed) Look() ([]bench.Found, bool, error) {
	if <-d.asked; d.place == "bus" {
		panic("doomed")
	}
	select {}
}

func TestAPanicLeavesTheTerminalAsItWas(t *testing.T) {
	if place := os.Getenv("DOOMED"); place != "" {
		d := doomed{place: place, asked: make(chan struct{})}
		s := session.Start([]bench.Link{{Bus: d}}, session.Config{Clock: clock.Real{}})
		_, _ = Run(t.Context(), Options{In: os.Stdin, Out: os.Stdout, Theme: themes.All()[0], Model: model.Config{Clock: clock.Real{}, Source: doomedSource{s, d}}})
	}
	for _, place := range []string{"command", "bus"} {
		cmd := exec.Command(os.Args[0], "-test.run", t.Name())
		cmd.Env = []string{"DOOMED=" + place}
		p, err := stage.Start(cmd, 80, 24)
		if err != nil {
			t.Fatal(err)
		}
		// A line that ends in CR LF shows that the terminal is no longer raw.
		if err := p.Wait(); err == nil || !p.IsRestored() || !bytes.Contains(p.Received(), []byte("repanicked]\r\n")) {
			t.Errorf("%s: %v\n%q", place, err, p.Received())
		}
		p.Close()
	}
}
