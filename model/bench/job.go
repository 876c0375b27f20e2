package bench

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
)

// Job is a turn on a device's bus. Nothing else uses the bus until it ends.
type Job struct {
	Info   *device.Info
	Device drivers.Device
	Clock  clock.Clock
	// Wait lets polling go on for a while.
	Wait func(time.Duration)
}

var errClosed = errors.New("the bench is closing; nothing was done")

// Do runs a job between polls, and returns when it has ended.
func (b *Bench) Do(id device.ID, run func(Job) error) error {
	for _, w := range b.workers {
		if !w.lists(id) {
			continue
		}
		result := make(chan error, 1)
		select {
		case w.jobs <- func() { result <- w.runJob(id, run) }:
			return <-result
		case <-b.stop:
			return errClosed
		}
	}
	return fmt.Errorf("there is no device %s", id)
}

func (w *worker) lists(id device.ID) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.ContainsFunc(w.listed, func(i *device.Info) bool { return i.ID == id })
}

func (w *worker) runJob(id device.ID, run func(Job) error) error {
	t := w.devices[slices.IndexFunc(w.devices, func(t *tracked) bool { return t.info.ID == id })]
	if t.device == nil {
		return fmt.Errorf("%s: %s", id, t.info.About())
	}
	defer func() { // show what the job did at once
		for i := range t.due {
			t.due[i] = w.opts.Clock.Now()
		}
	}()
	return run(Job{t.info, t.device, w.opts.Clock, w.pollFor})
}

func (w *worker) pollFor(d time.Duration) {
	for end := w.opts.Clock.Now().Add(d); w.opts.Clock.Now().Before(end); {
		w.opts.Clock.Sleep(min(w.step(), end.Sub(w.opts.Clock.Now())))
	}
}

// Inspect has all of one device's memory polled, or with "" of none.
func (b *Bench) Inspect(id device.ID) {
	for _, w := range b.workers {
		w.mu.Lock()
		w.inspected = id
		w.mu.Unlock()
	}
}

func (w *worker) followInspection() {
	w.mu.Lock()
	id := w.inspected
	w.mu.Unlock()
	if id == w.inspecting {
		return
	}
	w.inspecting = id
	for _, t := range w.devices {
		if t.meter == nil {
			continue
		}
		usual := len(t.info.Chip.PollsFor(t.info.Settings()))
		t.polls, t.due = t.polls[:usual:usual], t.due[:usual]
		if t.info.ID != id {
			continue
		}
		for _, span := range t.info.Chip.Spans() {
			if !slices.ContainsFunc(t.polls, func(p drivers.Poll) bool { return p.Span.Covers(span) }) {
				t.polls, t.due = append(t.polls, drivers.Poll{Span: span, Every: time.Second}), append(t.due, time.Time{})
			}
		}
	}
}
