package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/packscope/packscope/adapters/clock"
)

// Bench is one 1-Wire line with its chips and its DS2480B. It is safe for
// concurrent use.
type Bench struct {
	clock clock.Clock
	start time.Time
	seed  uint64

	mu         sync.Mutex
	now        time.Duration // since start; runs ahead of the clock within a packet
	streams    uint64
	line       line
	bridge     bridge
	violations []string
}

// New returns an empty bench.
func New(c clock.Clock, seed uint64) *Bench {
	b := &Bench{clock: c, start: c.Now(), seed: seed}
	b.line = line{bench: b, rng: b.newRand()}
	b.bridge = bridge{bench: b}
	b.bridge.masterReset()
	return b
}

// newRand gives each part a stream of its own, so that polling one chip does
// not change what another measures.
func (b *Bench) newRand() *rand.Rand {
	b.streams++
	return rand.New(rand.NewPCG(b.seed, b.streams))
}

// enter locks the bench and brings its time up to the clock. Use it as
// defer b.enter()().
func (b *Bench) enter() (leave func()) {
	b.mu.Lock()
	b.reach(b.elapsed())
	return b.mu.Unlock
}

func (b *Bench) elapsed() time.Duration { return b.clock.Now().Sub(b.start) }

func (b *Bench) reach(t time.Duration) { b.now = max(b.now, t) }

const maxViolations = 1000

func (b *Bench) violate(format string, args ...any) {
	if len(b.violations) < maxViolations {
		b.violations = append(b.violations, fmt.Sprintf("%v: ", b.now)+fmt.Sprintf(format, args...))
	}
}

// Violations lists what the host has done that a datasheet forbids, such as
// overruns, illegal commands and 12 V pulses.
func (b *Bench) Violations() []string {
	defer b.enter()()
	return slices.Clone(b.violations)
}

// Resets counts the reset pulses so far: one for each transaction.
func (b *Bench) Resets() int {
	defer b.enter()()
	return b.line.resets
}

// ROMCommands counts how often the chips have heard a ROM command.
func (b *Bench) ROMCommands(opcode byte) int {
	defer b.enter()()
	return b.line.romCommands[opcode]
}
