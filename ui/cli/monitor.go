package cli

import (
	"context"
	"errors"
	"sync"

	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/session"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui"
)

// screenOptions checks that there is a terminal, and says how to draw on it.
func (p *program) screenOptions() (opts ui.Options, err error) {
	if opts.Theme, err = themes.Find(p.flags.theme); err != nil {
		return opts, usageError{err}
	}
	in, inIsTerminal := terminalFile(p.In)
	out, outIsTerminal := terminalFile(p.Out)
	if !inIsTerminal || !outIsTerminal || p.flags.json || p.Getenv("TERM") == "dumb" {
		return opts, usagef("the full-screen monitor needs a terminal (over ssh, use ssh -t). " +
			"For a pipe or a script there are 'packscope read' and 'packscope watch', with --json or --csv")
	}
	opts.In, opts.Out, opts.Abilities, opts.Model.Clock = in, out, p.abilities(), p.Clock
	opts.Model.Home = p.Getenv("HOME")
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
	var opened lateSession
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
	if err = ui.Run(ctx, opts); errors.Is(err, ui.ErrHungUp) {
		err = nil
	}
	return errors.Join(err, opened.close())
}

// lateSession is a session that the picker may be opening as the user quits.
type lateSession struct {
	mu      sync.Mutex
	session *session.Session
}

func (l *lateSession) open(c session.Config) (source model.Source, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.session, err = session.Open(c); err != nil {
		return nil, err
	}
	return l.session, nil
}

func (l *lateSession) close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.session == nil {
		return nil
	}
	return l.session.Close()
}
