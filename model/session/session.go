// Package session puts a bench to work: it opens the connections, and leads
// every sample to the history and the recording. Screens and commands both start here.
package session

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/metrics"
	"github.com/packscope/packscope/model/record"
)

// Config says what to watch.
type Config struct {
	Connect  connect.Config
	Profiles device.Profiles
	// Clock is the bench's, which a demo may speed up. Pace always runs in real time.
	Clock, Pace clock.Clock
	// Metrics, if set, is the address on which to answer Prometheus.
	Metrics string
	// StateFolder is where backups and rescued history go.
	StateFolder string
	// Pins are the lines that DS2770s' CC pins are wired to.
	Pins []Pin
	// Only limits the session to some devices.
	Only device.Selector
	// Observe, if set, gets every sample on the goroutine of its bus.
	Observe func(bench.Sample)
}

// Session is a running bench and its history.
type Session struct {
	config      Config
	bench       *bench.Bench
	history     *history.Store
	refiners    *refiners
	shadows     shadowGuard
	alarms      alarms
	stopMetrics func() error

	journal   *record.Journal
	recording sync.Mutex
	recorder  atomic.Pointer[record.Recorder]

	operating sync.Mutex
	closing   atomic.Bool
	lastWords error // of an operation that failed while nobody was left to be told
}

// Open opens the connections and starts to poll.
func Open(c Config) (*Session, error) {
	if address, named := c.Only.Address(); named {
		c.Connect.Addresses, c.Connect.NoSearch = append(c.Connect.Addresses, address), true
	}
	refiners, err := openPins(c.Pins)
	if err != nil {
		return nil, err
	}
	links, err := connect.Open(c.Connect, c.Clock)
	if err != nil {
		return nil, errors.Join(err, refiners.close())
	}
	s := start(links, refiners, c)
	if c.Metrics == "" {
		return s, nil
	}
	if s.stopMetrics, err = metrics.Serve(c.Metrics, s); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Start polls links that are open already.
func Start(links []bench.Link, c Config) *Session { return start(links, new(refiners), c) }

func start(links []bench.Link, r *refiners, c Config) *Session {
	s := &Session{config: c, refiners: r, history: history.NewStore(c.Clock)}
	s.journal = record.NewJournal(s.history.Now)
	s.bench = bench.Start(links, bench.Options{Clock: c.Clock, Profiles: c.Profiles, Only: c.Only, Observe: s.observe})
	return s
}

func (s *Session) observe(sample bench.Sample) {
	s.refiners.of(sample.Device)(&sample.Sample)
	s.shadows.check(sample.Device.ID, &sample.Sample)
	s.journal.Observe(sample, s.history.Observe(sample))
	for _, e := range s.alarms.check(&sample) {
		s.Log(e)
	}
	if s.config.Observe != nil {
		s.config.Observe(sample)
	}
}

// Close waits for any sequence that has begun, and releases the connections.
func (s *Session) Close() error {
	s.closing.Store(true)
	s.operating.Lock()
	defer s.operating.Unlock()
	err := errors.Join(s.lastWords, s.bench.Close(), s.refiners.close(), s.StopRecording())
	if s.stopMetrics != nil {
		err = errors.Join(err, s.stopMetrics())
	}
	return err
}

// Look answers a screen's query.
func (s *Session) Look(q history.Query) (history.Snapshot, error) {
	snap := s.history.Look(q)
	snap.Links = s.bench.Links()
	if q.Memory {
		s.bench.Inspect(snap.Plot.Device)
	} else {
		s.bench.Inspect("")
	}
	return snap, nil
}

// Present is how the devices and the links stand, with nothing plotted.
func (s *Session) Present() history.Snapshot {
	snap := s.history.Look(history.Query{})
	snap.Links = s.bench.Links()
	return snap
}

// Reset starts a device's extremes and totals again.
func (s *Session) Reset(id device.ID) { s.history.Reset(id) }

// Links returns the health of each link.
func (s *Session) Links() []bench.LinkStatus { return s.bench.Links() }

// Devices waits for the first search, and returns the devices that the session
// is about. With none, the error says why.
func (s *Session) Devices(ctx context.Context) ([]*device.Info, error) {
	s.bench.WaitSwept(ctx.Done())
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	all := s.bench.Devices()
	problem := s.Problem()
	if s.config.Only.IsAll() {
		if len(all) == 0 && problem == nil {
			problem = errors.New("no device was found")
		}
		if len(all) == 0 {
			return nil, problem
		}
		return all, nil
	}
	one, err := s.config.Only.One(all)
	if err != nil {
		return nil, errors.Join(err, problem)
	}
	return []*device.Info{one}, nil
}

// Problem joins what is wrong with the links at present.
func (s *Session) Problem() (err error) {
	for _, link := range s.bench.Links() {
		err = errors.Join(err, link.Problem)
	}
	return err
}

// Operate runs an operation on a device, between polls. Screens and commands
// both come through here, so each safety rule holds for both.
func (s *Session) Operate(id device.ID, consent edit.Consent, operation func(*edit.Editor) error) (report edit.Report, err error) {
	s.operating.Lock()
	defer s.operating.Unlock()
	defer func() {
		if s.closing.Load() {
			s.lastWords = err
		}
	}()
	err = s.bench.Do(id, func(job bench.Job) error {
		e, err := edit.New(job, consent, s.config.StateFolder)
		if err != nil {
			return err
		}
		report, err = e.Run(operation)
		s.shadows.note(job.Info, &report)
		return err
	})
	if report.Wrote {
		lines := report.Lines
		if err != nil {
			lines = append(slices.Clip(lines), "Failed: "+err.Error())
		}
		for _, line := range lines {
			s.Log(history.Event{Device: id, Kind: history.WriteEvent, Text: line})
		}
	}
	return report, err
}

// Log adds an event to the history.
func (s *Session) Log(e history.Event) { s.journal.Log(s.history.Log(e)) }

// StateFolder is where packscope keeps what it saves by itself.
func StateFolder(getenv func(string) string) string {
	switch {
	case filepath.IsAbs(getenv("XDG_STATE_HOME")):
		return filepath.Join(getenv("XDG_STATE_HOME"), "packscope")
	case getenv("LocalAppData") != "":
		return filepath.Join(getenv("LocalAppData"), "packscope")
	case getenv("HOME") != "":
		return filepath.Join(getenv("HOME"), ".local", "state", "packscope")
	}
	return ""
}
