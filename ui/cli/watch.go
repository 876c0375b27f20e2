package cli

import (
	"context"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/device"
)

// duration is a flag that takes 90s, 1.5h, 1h30m, 2d or bare seconds.
type duration time.Duration

func (d *duration) Set(text string) error {
	seconds, err := unit.Second.Parse(text)
	if err == nil && (seconds < 0 || seconds > 1e9) {
		return usagef("it must be from 0 to 30 years")
	}
	*d = duration(seconds * float64(time.Second))
	return err
}

func (d *duration) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (*duration) Type() string { return "TIME" }

// watch is one run of the watch command.
type watch struct {
	*survey
	interval, length duration
	count            int
	write            sampleWriter
}

func (p *program) watchCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "watch [DEVICE]", Short: "Write readings as they come", Args: asInUse}
	w := watch{interval: duration(time.Second)}
	cmd.Flags().Var(&w.interval, "interval", "time between readings; 0 gives every fresh sample")
	cmd.Flags().Var(&w.length, "duration", "stop after this long")
	cmd.Flags().IntVar(&w.count, "count", 0, "stop after `N` readings of each device")
	asCSV := declareCSV(cmd)
	p.flags.declareMetrics(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if w.count < 0 || w.count == 0 && cmd.Flags().Changed("count") {
			return usagef("--count must be at least 1")
		}
		if err := p.checkFormat(*asCSV); err != nil {
			return err
		}
		w.write = p.newSampleWriter(*asCSV, func(s bench.Sample) string { return s.At.Format("15:04:05.000 ") + sampleLine(s) })
		return p.withSurvey(cmd.Context(), args, func(s *survey) error {
			w.survey = s
			first, err := s.readings()
			if err != nil {
				return err
			}
			if err := s.silence(); err != nil {
				return err
			}
			if !p.flags.json {
				p.mentionAssumptions(first)
			}
			return w.run(cmd.Context())
		})
	}
	return cmd
}

func (p *program) mentionAssumptions(samples []bench.Sample) {
	for _, s := range samples {
		if settings := s.Device.Settings(); settings.Assumed() != nil {
			p.progress("%v: %s", s.Device, strings.Join(settings.Describe(), ", "))
		}
	}
}

// run ends without an error on Ctrl-C, which is the usual way to stop.
func (w *watch) run(ctx context.Context) error {
	var end <-chan time.Time
	if w.length > 0 {
		end = w.config.Clock.After(time.Duration(w.length))
	}
	if w.interval == 0 {
		return w.everySample(ctx, end)
	}
	next := w.config.Clock.Now()
	for round := 1; ; round++ {
		samples, _ := w.readings()
		for _, s := range samples {
			if s.State == drivers.Absent {
				s.At = w.config.Clock.Now()
			}
			if err := w.write(s); err != nil {
				return err
			}
		}
		now := w.config.Clock.Now()
		for !next.After(now) { // rounds that a slow reader made us miss are skipped
			next = next.Add(time.Duration(w.interval))
		}
		if round == w.count {
			return nil
		}
		select {
		case <-ctx.Done():
			return nil
		case <-end:
			return nil
		case <-w.config.Clock.After(next.Sub(now)):
		}
	}
}

func (w *watch) everySample(ctx context.Context, end <-chan time.Time) error {
	samples, stopped := make(chan bench.Sample, 4096), make(chan struct{})
	defer close(stopped)
	w.mu.Lock()
	w.follow = func(s bench.Sample) {
		select {
		case samples <- s:
		case <-stopped:
		}
	}
	w.mu.Unlock()
	written := map[device.ID]int{}
	for !w.allCounted(written) {
		select {
		case <-ctx.Done():
			return nil
		case <-end:
			return nil
		case s := <-samples:
			if !isFresh(s) || w.count > 0 && written[s.Device.ID] == w.count {
				continue
			}
			written[s.Device.ID]++
			if err := w.write(s); err != nil {
				return err
			}
		}
	}
	return nil
}

// isFresh leaves out a poll that read no measurement, which would only repeat
// the last one under a new time.
func isFresh(s bench.Sample) bool {
	chip := s.Device.Chip
	return chip != nil && (s.State == drivers.Absent || s.Fresh.Has(drivers.Voltage) || chip.FieldFor(drivers.Voltage) == nil)
}

func (w *watch) allCounted(written map[device.ID]int) bool {
	if w.count == 0 || len(written) == 0 {
		return false
	}
	samples, _ := w.readings()
	anyFull := false
	for _, s := range samples {
		full := written[s.Device.ID] >= w.count
		if !full && s.State != drivers.Absent {
			return false
		}
		anyFull = anyFull || full
	}
	return anyFull
}
