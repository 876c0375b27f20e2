package cli

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/record"
	"github.com/packscope/packscope/model/session"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui"
)

// screenOptions checks that there is a terminal, and says how to draw on it.
func (p *program) screenOptions() (opts ui.Options, err error) {
	file, err := p.benchFile(false)
	if err != nil {
		return opts, err
	}
	if opts.Theme, err = themes.Find(cmp.Or(p.flags.theme, file.Theme, themes.All()[0].Name)); err != nil {
		return opts, usageError{err}
	}
	in, inIsTerminal := terminalFile(p.In)
	out, outIsTerminal := terminalFile(p.Out)
	if !inIsTerminal || !outIsTerminal || p.flags.json || p.Getenv("TERM") == "dumb" {
		return opts, usagef("the full-screen monitor needs a terminal (over ssh, use ssh -t). " +
			"For a pipe or a script there are 'packscope read', 'packscope watch' and 'packscope export'")
	}
	opts.In, opts.Out, opts.Abilities, opts.Model.Clock = in, out, p.abilities(), p.Clock
	opts.Model.Home, opts.Mouse = p.Getenv("HOME"), p.flags.mouse
	return opts, nil
}

func (p *program) monitor(ctx context.Context) error {
	config, err := p.sessionConfig(nil)
	if err != nil {
		return err
	}
	opts, err := p.screenOptions()
	if err != nil {
		return err
	}
	opened := lateSession{recordTo: p.flags.record}
	opts.Model.Choices = connect.Choices
	opts.Model.Connect = func(picked connect.Config) (model.Source, error) {
		c := config
		picked.Tuning = c.Connect.Tuning
		if c.Connect = picked; picked.HasHardware() {
			c.Clock = p.Clock
		}
		return opened.open(c)
	}
	if !config.Connect.IsEmpty() {
		if opts.Model.Source, err = opened.open(config); err != nil {
			return err
		}
	}
	opts.Model.News = session.TakeRescues(config.StateFolder)
	unattended, err := ui.Run(ctx, opts)
	return errors.Join(err, opened.close(unattended))
}

func (p *program) openCommand() *cobra.Command {
	return &cobra.Command{
		Use: "open FILE", Short: "Show a recording, and follow it while it grows", Args: asInUse,
		RunE: func(cmd *cobra.Command, args []string) error {
			return p.withRecording(args, func(reader *record.Reader, _ device.Selector) error {
				opts, err := p.screenOptions()
				if err != nil {
					return err
				}
				opts.Model.Source, opts.Model.News = reader, session.TakeRescues(session.StateFolder(p.Getenv))
				_, err = ui.Run(cmd.Context(), opts)
				return err
			})
		},
	}
}

// lateSession is a session that the picker may be opening as the user quits.
type lateSession struct {
	recordTo string

	mu      sync.Mutex
	session *session.Session
}

func (l *lateSession) open(c session.Config) (model.Source, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	s, err := session.Open(c)
	if err != nil {
		return nil, err
	}
	if l.recordTo != "" {
		if err := s.Record(l.recordTo); err != nil {
			return nil, errors.Join(err, s.Close())
		}
	}
	l.session = s
	return s, nil
}

func (l *lateSession) close(unattended bool) (err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.session == nil {
		return nil
	}
	if unattended {
		return l.session.Abandon()
	}
	return l.session.Close()
}
