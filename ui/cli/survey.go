package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/session"
)

// survey is a session that a command works on, once its devices are known.
type survey struct {
	*session.Session
	config  session.Config
	devices []*device.Info

	mu     sync.Mutex
	newest []bench.Sample // of each device, in the order of their first
	follow func(bench.Sample)
}

// withSurvey opens the bench for the device that args may name, waits for the
// first readings, runs a command and closes the bench.
func (p *program) withSurvey(ctx context.Context, args []string, run func(*survey) error) error {
	config, err := p.sessionConfig(args)
	if err != nil {
		return err
	}
	if config.Connect.IsEmpty() {
		return errNoConnection
	}
	s := &survey{config: config}
	config.Observe = s.observe
	if s.Session, err = session.Open(config); err != nil {
		return err
	}
	s.devices, err = s.Devices(ctx)
	for _, link := range s.Links() {
		for _, warning := range link.Warnings {
			p.progress("warning: %s", warning)
		}
		if err == nil && link.Problem != nil && config.Only.IsAll() {
			p.progress("warning: %v", link.Problem)
		}
	}
	if err == nil {
		err = run(s)
	}
	return errors.Join(err, s.Close())
}

func (s *survey) observe(sample bench.Sample) {
	s.mu.Lock()
	if i := slices.IndexFunc(s.newest, func(old bench.Sample) bool { return old.Device.ID == sample.Device.ID }); i >= 0 {
		s.newest[i] = sample
	} else {
		s.newest = append(s.newest, sample)
	}
	follow := s.follow
	s.mu.Unlock()
	if follow != nil && s.concerns(sample) {
		follow(sample)
	}
}

// concerns keeps a command with the device that it began with, even if another
// of the same kind is plugged in.
func (s *survey) concerns(sample bench.Sample) bool {
	return s.config.Only.IsAll() || sample.Device.ID == s.devices[0].ID
}

// latest returns the newest sample of each device, of unknown families too.
func (s *survey) latest() []bench.Sample {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(s.newest), func(sample bench.Sample) bool { return !s.concerns(sample) })
}

// readings returns the newest sample of each chip that packscope knows.
func (s *survey) readings() ([]bench.Sample, error) {
	samples := slices.DeleteFunc(s.latest(), func(sample bench.Sample) bool { return sample.Device.Chip == nil })
	if len(samples) == 0 {
		return nil, fmt.Errorf("%s is of a family that packscope does not know, and is left alone", s.devices[0].ID)
	}
	return samples, nil
}

// settle waits until no reading is pending, or for as long as patience lasts.
func (s *survey) settle(ctx context.Context, patience time.Duration) {
	deadline := s.config.Clock.Now().Add(patience)
	for ctx.Err() == nil && s.config.Clock.Now().Before(deadline) && slices.ContainsFunc(s.latest(), func(sample bench.Sample) bool { return sample.Pending }) {
		s.config.Clock.Sleep(50 * time.Millisecond)
	}
}

// silence explains why there is no reading, if none of the devices gives one.
func (s *survey) silence() (err error) {
	for _, sample := range s.latest() {
		if sample.State != drivers.Absent {
			return nil
		}
		err = errors.Join(err, fmt.Errorf("%v does not answer. Check its address, its wiring and that its cell powers it", sample.Device))
	}
	return errors.Join(err, s.Problem())
}
