package ds2715

import (
	"math/bits"
	"time"
)

// The recogniser holds each pattern against the looks of the last moments, and
// names one only if it alone fits. Looks that are too sparse to tell a steady
// LED from a quick blink therefore give no answer instead of a wrong one.

type pattern byte

const (
	uncertain pattern = iota
	dark
	slowBlink
	lit
	quickBlink
)

const (
	// window is long enough to hold a whole half of the slowest blink, so that
	// a single change of level is never taken for blinking.
	window = 1500 * time.Millisecond
	// slack forgives a look this near an edge, where contacts bounce.
	slack = 12 * time.Millisecond
)

// trim keeps the fewest looks that span the window.
func trim(looks []Look) []Look {
	for len(looks) > 2 && looks[len(looks)-1].At.Sub(looks[1].At) >= window {
		looks = looks[1:]
	}
	return looks
}

func recognise(looks []Look) pattern {
	if span := looks[len(looks)-1].At.Sub(looks[0].At); span < window || span > window+400*time.Millisecond {
		return uncertain
	}
	litLooks := 0
	for _, l := range looks {
		if l.Lit {
			litLooks++
		}
	}
	found := uncertain
	for p, fits := range [...]bool{ // each may miss one look, for a glitch
		dark: litLooks <= 1, lit: len(looks)-litLooks <= 1,
		slowBlink: blinksAbout(looks, time.Second), quickBlink: blinksAbout(looks, time.Second/4),
	} {
		if fits && found != uncertain {
			return uncertain
		} else if fits {
			found = pattern(p)
		}
	}
	return found
}

// blinksAbout tries the periods that a clock 10 % off either way could give.
func blinksAbout(looks []Look, nominal time.Duration) bool {
	for period := nominal * 89 / 100; period <= nominal*112/100; period += nominal / 200 {
		if blinksAt(looks, period) {
			return true
		}
	}
	return false
}

// blinksAt reports whether some phase of a square wave misses at most one look.
// Each bit of a mask is one of 64 phases.
func blinksAt(looks []Look, period time.Duration) bool {
	margin := int(64*slack/period) + 1
	half := uint64(1)<<(32+2*margin) - 1
	perfect, nearly := ^uint64(0), ^uint64(0)
	for _, l := range looks {
		phase := int(64 * (l.At.Sub(looks[0].At) % period) / period)
		if l.Lit {
			phase += 32
		}
		fitting := bits.RotateLeft64(half, phase)
		if perfect, nearly = perfect&fitting, nearly&fitting|perfect; nearly == 0 {
			return false
		}
	}
	return true
}
