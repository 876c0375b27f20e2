// Package bench finds devices and keeps them polled. One goroutine owns each
// bus: it polls, looks for packs that come and go, and runs queued jobs in
// between. Watching never writes to a chip.
package bench

import (
	"errors"
	"slices"
	"sync"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
)

// Link is one connection to the outside.
type Link struct {
	Name      string
	Simulated bool
	Bus       Bus
}

// Bus is whatever devices can be found on.
type Bus interface {
	// Look takes one short step of a sweep for devices, and returns what that step
	// found. When the sweep ends it returns all, and the next call starts another.
	Look() (found []Found, ended bool, err error)
	// Warnings lists what the user should know about the bus.
	Warnings() []string
	Close() error
}

// Found is a device that a sweep came upon.
type Found struct {
	ID device.ID
	// Device is nil for an unknown family, which is left alone.
	Device drivers.Device
	// Named is set if the user asked for the device, so that it is listed even
	// while it does not answer.
	Named bool
	// Given holds settings that the connection itself knows.
	Given drivers.Given
	Hint  string
}

// Sample is one reading of one device. A device that has stopped answering
// gives one sample in the state drivers.Absent.
type Sample struct {
	Device *device.Info
	drivers.Sample
	// Errors counts the device's failed reads so far.
	Errors int
}

// LinkStatus is the health of a link.
type LinkStatus struct {
	Name      string
	Simulated bool
	// Swept is set once the first search and the first readings are done.
	Swept bool
	// Problem is why nothing can be read at present.
	Problem  error
	Warnings []string
	Errors   int
}

// Options say how to run a bench.
type Options struct {
	Clock    clock.Clock
	Profiles device.Profiles
	// Only limits polling to some devices; the others are listed and not read.
	Only device.Selector
	// Observe gets every sample, on the goroutine of the sample's bus.
	Observe func(Sample)
}

// Bench is a set of links at work.
type Bench struct {
	workers []*worker
	stop    chan struct{}
	close   func() error
}

// Start begins to poll the links, which the bench then owns.
func Start(links []Link, opts Options) *Bench {
	b := &Bench{stop: make(chan struct{})}
	var running sync.WaitGroup
	for _, link := range links {
		w := newWorker(link, opts, b.stop)
		b.workers = append(b.workers, w)
		running.Go(w.run)
	}
	b.close = sync.OnceValue(func() (err error) {
		close(b.stop)
		running.Wait()
		for _, link := range links {
			err = errors.Join(err, link.Bus.Close())
		}
		return err
	})
	return b
}

// Close waits for any job that has begun, and then releases the links.
func (b *Bench) Close() error { return b.close() }

// WaitSwept returns once every link has been searched and its devices read,
// or when cancel is closed.
func (b *Bench) WaitSwept(cancel <-chan struct{}) {
	for _, w := range b.workers {
		select {
		case <-w.swept:
		case <-cancel:
		}
	}
}

// Links returns the health of each link.
func (b *Bench) Links() []LinkStatus {
	statuses := make([]LinkStatus, len(b.workers))
	for i, w := range b.workers {
		w.mu.Lock()
		statuses[i] = w.status
		w.mu.Unlock()
	}
	return statuses
}

// Devices lists every device that has been seen, in the order of the links.
func (b *Bench) Devices() []*device.Info {
	var all []*device.Info
	for _, w := range b.workers {
		w.mu.Lock()
		all = slices.Concat(all, w.listed)
		w.mu.Unlock()
	}
	return all
}
