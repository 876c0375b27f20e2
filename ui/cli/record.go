package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/charmbracelet/x/ansi"
	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/session"
)

func (p *program) recordCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "record FILE", Short: "Record the bench, with no screen", Args: asInUse}
	cmd.Long = cmd.Short + ".\n\nIt carries on after a hang-up, and ends on Ctrl-C or SIGTERM. An existing\nrecording is continued. Watch it meanwhile with 'packscope open FILE'."
	var length duration
	cmd.Flags().Var(&length, "duration", "stop after this long")
	p.flags.declareMetrics(cmd)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		config, err := p.sessionConfig(nil)
		if err != nil {
			return err
		}
		if config.Connect.IsEmpty() {
			return errNoConnection
		}
		s, err := session.Open(config)
		if err != nil {
			return err
		}
		var end <-chan time.Time
		if length > 0 {
			end = config.Clock.After(time.Duration(length))
		}
		if err := s.Record(args[0]); err != nil {
			return errors.Join(err, s.Close())
		}
		report := &progressReport{p: p, session: s, path: args[0], news: session.TakeRescues(config.StateFolder)}
		ctx, finish := context.WithCancel(p.untilStopped)
		defer finish()
		reported := make(chan struct{})
		go func() { // on its own, since a terminal can stall
			defer close(reported)
			report.run(ctx)
		}()
		select {
		case <-ctx.Done():
		case <-end:
		}
		err = s.Close()
		finish()
		select {
		case <-reported:
			if err == nil {
				p.progress("Finished %s: %s.", args[0], report.size())
			}
		case <-p.Clock.After(time.Second):
		}
		return err
	}
	return cmd
}

// progressReport tells of what matters as it happens. On a terminal it also
// keeps a last line up to date.
type progressReport struct {
	p       *program
	session *session.Session
	path    string
	news    []string

	lastEvent history.Event
	troubles  []string
	crossings int
}

func (r *progressReport) run(ctx context.Context) {
	_, onTerminal := terminalFile(r.p.Err)
	erase := func() {
		if onTerminal {
			_, _ = io.WriteString(r.p.Err, "\r"+ansi.EraseLineRight) // the terminal may have hung up
		}
	}
	defer erase()
	for lines := slices.Concat(r.news, []string{"Recording to " + r.path + "."}); ; lines = nil {
		snap, status := r.session.Present(), r.session.Status()
		erase()
		for _, line := range slices.Concat(lines, r.newEvents(&snap), r.newTroubles(&snap, status)) {
			r.p.progress("%s", line)
		}
		if onTerminal {
			_, _ = io.WriteString(r.p.Err, r.p.spell(r.p.Err, r.lastLine(&snap, status)))
		}
		select {
		case <-ctx.Done():
			return
		case <-r.p.Clock.After(time.Second):
		}
	}
}

// newEvents leaves out changes of state, of which a pulsed load makes thousands.
func (r *progressReport) newEvents(snap *history.Snapshot) (lines []string) {
	for _, e := range snap.Events[slices.Index(snap.Events, r.lastEvent)+1:] {
		d := snap.Find(e.Device)
		if r.lastEvent = e; e.Kind == history.StateEvent || d == nil {
			continue
		}
		line := fmt.Sprintf("%s %v: %s", snap.Calendar.Wall(e.At).Format(time.DateTime), d.Info, e.Text)
		if d.Simulated {
			line += "  SIMULATED"
		}
		lines = append(lines, line)
	}
	return lines
}

func (r *progressReport) newTroubles(snap *history.Snapshot, status history.Status) (lines []string) {
	var troubles []string
	if status.File.Problem != nil {
		troubles = append(troubles, status.File.Problem.Error()+". Monitoring goes on, and the samples wait in memory")
	}
	for _, link := range snap.Links {
		if troubles = append(troubles, link.Warnings...); link.Problem != nil {
			troubles = append(troubles, link.Problem.Error())
		}
	}
	for _, trouble := range troubles {
		if !slices.Contains(r.troubles, trouble) {
			lines = append(lines, "warning: "+trouble)
		}
	}
	if troubles == nil && r.troubles != nil {
		lines = append(lines, "All is well again.")
	}
	r.troubles = troubles
	return lines
}

func (r *progressReport) lastLine(snap *history.Snapshot, status history.Status) string {
	answering := 0
	for _, d := range snap.Devices {
		if !d.Absent {
			answering++
		}
	}
	line := fmt.Sprintf("%s, %d of %d devices answer, %s. Ctrl-C stops.", unit.Duration(snap.Now.Round(time.Second)), answering, len(snap.Devices), r.size())
	if status.Crossings > r.crossings {
		line, r.crossings = line+"\a", status.Crossings
	}
	return line
}

func (r *progressReport) size() string {
	var bytes int64
	for _, path := range []string{r.path, r.path + "-wal"} {
		if info, err := os.Stat(path); err == nil {
			bytes += info.Size()
		}
	}
	return fmt.Sprintf("%.2f MB", float64(bytes)/1e6)
}
