package sim

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"time"
)

// ticker fires at a fixed period of simulated time.
type ticker struct{ period, next time.Duration }

func startTicker(now, period time.Duration) ticker { return ticker{period, now + period} }

func (t *ticker) due(now time.Duration) bool {
	if now < t.next {
		return false
	}
	t.next += t.period
	return true
}

// mean averages a signal over time.
type mean struct{ sum, seconds float64 }

func (m *mean) add(value float64, dt time.Duration) {
	m.sum += value * dt.Seconds()
	m.seconds += dt.Seconds()
}

// take returns the average, and starts the next.
func (m *mean) take() float64 {
	value := m.sum / m.seconds
	*m = mean{}
	return value
}

// dwell times how long a condition has held, in steps of a gauge.
type dwell time.Duration

func (d *dwell) exceeds(condition bool, limit time.Duration) bool {
	if !condition {
		*d = 0
		return false
	}
	*d += dwell(gaugeStep)
	return time.Duration(*d) >= limit
}

// registerFile is a chip's address space and the converter that posts to it.
type registerFile struct {
	ram [256]byte
	rng *rand.Rand
}

func (r *registerFile) word(addr int) int16 { return int16(binary.BigEndian.Uint16(r.ram[addr:])) }

func (r *registerFile) setWord(addr int, w int16) {
	binary.BigEndian.PutUint16(r.ram[addr:], uint16(w))
}

// post stores a conversion left-justified, clamped to the register's range,
// with random bits in the undefined places.
func (r *registerFile) post(addr int, counts, noise float64, undefinedBits int) {
	if noise > 0 {
		counts += noise * r.rng.NormFloat64()
	}
	limit := float64(int(1) << (15 - undefinedBits))
	value := int16(min(max(math.Round(counts), -limit), limit-1))
	r.setWord(addr, value<<undefinedBits|int16(r.rng.Uint32()&(1<<undefinedBits-1)))
}

func bit(on bool, n int) byte {
	if on {
		return 1 << n
	}
	return 0
}
