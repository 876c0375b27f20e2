package bench

import (
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/crash"
	"github.com/packscope/packscope/model/device"
)

const (
	betweenSweeps = time.Second
	// The passes of a sweep are spread over this long, so that it takes little of the bus.
	sweepOver     = 2 * time.Second
	betweenPasses = 40 * time.Millisecond  // at the least
	betweenProbes = 500 * time.Millisecond // of an absent device

	// A failed read is tried again this often, if that is quick enough for the
	// readings around it to count as unbroken.
	triesPerRead = 3
	retryWithin  = 150 * time.Millisecond
)

// worker owns one link. Only its goroutine touches the bus.
type worker struct {
	link Link
	opts Options
	stop <-chan struct{}

	devices    []*tracked
	schedule   schedule
	reading    *tracked // the device whose read is the latest within this step
	yielding   bool
	inspecting device.ID
	swept      chan struct{}
	jobs       chan func()

	mu        sync.Mutex
	status    LinkStatus
	listed    []*device.Info
	inspected device.ID
}

// tracked is a device and the state of its polling.
type tracked struct {
	info   *device.Info
	device drivers.Device
	meter  *drivers.Meter // nil for a device that is not polled
	named  bool

	listed  bool
	present bool
	state   drivers.State
	errors  int
	polls   []drivers.Poll // the chip's, and more while it is inspected
	due     []time.Time    // for each poll
	probeAt time.Time
}

func newWorker(link Link, opts Options, stop <-chan struct{}) *worker {
	return &worker{
		link: link, opts: opts, stop: stop, swept: make(chan struct{}), jobs: make(chan func()),
		status: LinkStatus{Name: link.Name, Simulated: link.Simulated},
	}
}

func (w *worker) run() {
	defer crash.Guard()
	w.firstSweep()
	for !w.stopping() {
		select {
		case job := <-w.jobs:
			job()
		default:
		}
		if wait := w.step(); wait > 0 {
			select {
			case <-w.stop:
			case job := <-w.jobs:
				job()
			case <-w.opts.Clock.After(wait):
			}
		}
	}
}

func (w *worker) stopping() bool {
	select {
	case <-w.stop:
		return true
	default:
		return false
	}
}

func (w *worker) firstSweep() {
	for !w.stopping() && !w.look() {
		continue
	}
	for _, t := range slices.Clone(w.devices) {
		if t.meter != nil && !w.stopping() {
			w.probe(t)
		}
	}
	w.publish(func(s *LinkStatus) { s.Swept = true })
	close(w.swept)
}

// step does the one thing that is most due, or says how long nothing is.
func (w *worker) step() (wait time.Duration) {
	w.followInspection()
	w.reading = nil
	start := w.opts.Clock.Now()
	next, wait := w.schedule.pick(start, w.devices)
	switch {
	case wait > 0:
		return wait
	case next.device == nil:
		w.look()
	case !next.device.present:
		w.probe(next.device)
	default:
		w.poll(next.device, next.poll, start)
	}
	return 0
}

func (w *worker) publish(change func(*LinkStatus)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	change(&w.status)
}

// look takes one step of the sweep, and reports whether the sweep has ended.
func (w *worker) look() bool {
	start := w.opts.Clock.Now()
	found, ended, err := w.link.Bus.Look()
	if err != nil && w.opts.Clock.Now().Sub(start) > retryWithin {
		w.lose(w.devices...)
	}
	pause := min(max(sweepOver/time.Duration(len(w.devices)+1), betweenPasses), betweenSweeps)
	if w.schedule.hasUrgent {
		pause *= 2
	}
	w.schedule.lookAt = w.opts.Clock.Now().Add(pause)
	if ended || w.status.Swept { // the first sweep's devices keep the order that its end gives them
		w.trackNew(found)
	}
	if !ended {
		return false
	}
	warnings := w.link.Bus.Warnings()
	anyPresent := slices.ContainsFunc(w.devices, func(t *tracked) bool { return t.present && t.meter != nil })
	w.publish(func(s *LinkStatus) {
		if s.Warnings = warnings; !anyPresent {
			s.Problem = err
		} else if err != nil {
			s.Errors++
		}
	})
	for _, t := range w.devices {
		seen := slices.ContainsFunc(found, func(f Found) bool { return f.ID == t.info.ID })
		if t.meter == nil && seen != t.present && (err == nil || !anyPresent) {
			w.markUnpolled(t, seen)
		}
	}
	return true
}

func (w *worker) trackNew(found []Found) {
	for _, f := range found {
		if !slices.ContainsFunc(w.devices, func(t *tracked) bool { return t.info.ID == f.ID }) {
			w.devices = append(w.devices, w.track(f))
		}
	}
}

func (w *worker) track(f Found) *tracked {
	info := device.Info{ID: f.ID, Link: w.link.Name, Simulated: w.link.Simulated, Given: f.Given, Hint: f.Hint}
	if f.Device != nil {
		info.Chip = f.Device.Chip()
	}
	t := &tracked{info: w.opts.Profiles.Describe(info), device: f.Device, named: f.Named, probeAt: w.opts.Clock.Now()}
	if f.Device != nil && w.opts.Only.Matches(t.info) {
		t.meter = drivers.NewMeter(polite{f.Device, w, t}, t.info.Given, drivers.Opts{Clock: w.opts.Clock})
		t.polls = info.Chip.PollsFor(t.info.Settings())
		t.due = make([]time.Time, len(t.polls))
	}
	return t
}

// polite is a device that lets an urgent poll in between the reads that confirm a value.
type polite struct {
	drivers.Device
	worker  *worker
	tracked *tracked
}

func (p polite) Read(addr drivers.Addr, buf []byte) error {
	w, now := p.worker, p.worker.opts.Clock.Now()
	if urgent, found := overdue(now, w.devices, p.tracked); found && w.reading == p.tracked && !w.yielding && w.status.Swept {
		w.yielding = true
		w.poll(urgent.device, urgent.poll, now)
		w.yielding = false
	}
	w.reading = p.tracked
	return p.Device.Read(addr, buf)
}

func (w *worker) markUnpolled(t *tracked, present bool) {
	t.present = present
	if !present {
		w.emitState(t, drivers.Absent)
		return
	}
	w.emitState(t, drivers.Unknown)
}

// probe tries for the first reading of a device that is new or was absent.
func (w *worker) probe(t *tracked) {
	sample, err := w.read(t, t.meter.ReadAll)
	t.probeAt = w.opts.Clock.Now().Add(betweenProbes)
	switch {
	case err == nil:
		t.present = true
		for i := range t.due {
			t.due[i] = sample.At
		}
		w.emit(t, sample)
	case t.named && !t.listed:
		w.emitState(t, drivers.Absent)
	case !t.listed: // an address that a disturbed search made up
		w.devices = slices.DeleteFunc(w.devices, func(other *tracked) bool { return other == t })
	}
}

func (w *worker) poll(t *tracked, index int, start time.Time) {
	span := t.polls[index].Span
	sample, err := w.read(t, func() (drivers.Sample, error) { return t.meter.Poll(span) })
	if err == nil {
		t.present = true // an urgent poll in between may have given the bus up
		w.emit(t, sample)
		w.schedule.polled(t, span, start, sample.At)
		return
	}
	if isBusWide(err) {
		w.lose(w.devices...)
	} else {
		w.lose(t)
	}
}

// lose starts a gap in the readings of some devices.
func (w *worker) lose(devices ...*tracked) {
	for _, t := range devices {
		if t.present {
			t.present, t.probeAt = false, w.opts.Clock.Now()
			w.emitState(t, drivers.Absent)
		}
	}
}

func isBusWide(err error) bool {
	return !errors.Is(err, drivers.ErrAbsent) && !errors.Is(err, drivers.ErrUnsteady)
}

func (w *worker) read(t *tracked, read func() (drivers.Sample, error)) (sample drivers.Sample, err error) {
	start := w.opts.Clock.Now()
	tries := triesPerRead
	if t.listed && !t.present {
		tries = 1
	}
	for range tries {
		if sample, err = read(); err == nil {
			break
		}
		if t.present {
			t.errors++
			w.publish(func(s *LinkStatus) { s.Errors++ })
		}
		if w.opts.Clock.Now().Sub(start) > retryWithin {
			break
		}
	}
	w.publish(func(s *LinkStatus) {
		if s.Problem = nil; err != nil && isBusWide(err) {
			s.Problem = err
		}
	})
	return sample, err
}

func (w *worker) emitState(t *tracked, state drivers.State) {
	w.emit(t, drivers.Sample{At: w.opts.Clock.Now(), Reading: drivers.Reading{State: state}})
}

func (w *worker) emit(t *tracked, sample drivers.Sample) {
	if !t.listed {
		t.listed = true
		w.mu.Lock()
		w.listed = append(w.listed, t.info)
		w.mu.Unlock()
	}
	t.state = sample.State
	if t.meter != nil || t.device == nil && w.opts.Only.Matches(t.info) {
		w.opts.Observe(Sample{Device: t.info, Sample: sample, Errors: t.errors})
	}
}
