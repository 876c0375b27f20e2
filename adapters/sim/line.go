package sim

import (
	"math/rand/v2"
	"slices"
)

type speed uint8

const (
	regular speed = iota
	flex
	overdrive
)

// line is the wired-AND of the master and every chip.
type line struct {
	bench     *Bench
	rng       *rand.Rand
	chips     []*Chip
	listening []*Chip // those that have not dropped out since the last reset

	shorted   bool
	unpowered bool // the master's pull-up is gone
	slowRise  bool
	flipShare float64
	glitchAt  int

	slots       int
	resets      int
	romCommands [256]int
}

func (l *line) low() bool { return l.shorted || l.unpowered }

// change applies something that may move the idle level that chips see.
func (l *line) change(apply func()) {
	for _, c := range l.chips {
		c.catchUp()
	}
	apply()
	for _, c := range l.chips {
		c.seeIdleLevel(l.low() || c.unplugged)
	}
}

// reset sends a reset pulse and reports whether any chip answered.
func (l *line) reset(s speed) (presence bool) {
	l.resets++
	l.listening = l.listening[:0]
	for _, c := range l.chips {
		l.pullIfDue(c)
		if !c.dqLow && c.reset(s) {
			l.listening = append(l.listening, c)
		}
	}
	return len(l.listening) > 0
}

func (l *line) pullIfDue(c *Chip) {
	if c.pullAt != 0 && l.slots >= c.pullAt {
		c.pullAt = 0
		l.change(func() { c.unplugged = true })
	}
}

// slot runs one time slot and returns the level that the master samples.
func (l *line) slot(master bool, s speed) bool {
	l.slots++
	level := master && !l.low() && l.slots != l.glitchAt
	chipTalks := false
	for _, c := range l.listening {
		l.pullIfDue(c)
		if c.overdrive != (s == overdrive) {
			c.idle()
		}
		if c.talk != nil {
			chipTalks = true
			level = c.talk() && level
		}
	}
	for _, c := range l.listening {
		if c.listen != nil {
			c.listen(level)
		}
	}
	l.listening = slices.DeleteFunc(l.listening, (*Chip).isIdle)
	if chipTalks && master && l.flipShare > 0 && l.rng.Float64() < l.flipShare {
		return !level
	}
	return level && !l.slowRise
}
