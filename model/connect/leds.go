package connect

import (
	"errors"
	"slices"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/ds2413"
	"github.com/packscope/packscope/adapters/lines"
	"github.com/packscope/packscope/drivers/ds2715"
)

// Input is a line whose changes come with their times.
type Input interface {
	Levels() ([]lines.Level, error)
	Close() error
}

// ledsOnSwitch looks at the LEDs once for each read. A lit LED is a low pin.
func ledsOnSwitch(pins *ds2413.Dev, clk clock.Clock) ds2715.LEDs {
	return func() ([]ds2715.Look, error) {
		a, b, err := pins.Read()
		return []ds2715.Look{{At: clk.Now(), Lit: !a || !b}}, err
	}
}

// ledsOnLines replays the lines' edges as looks at an even pace.
func ledsOnLines(inputs []Input, clk clock.Clock) ds2715.LEDs {
	// An edge takes a moment to come from the kernel.
	const pace, inTransit = 40 * time.Millisecond, 20 * time.Millisecond
	levels := make([][]lines.Level, len(inputs))
	next := clk.Now()
	return func() (looks []ds2715.Look, err error) {
		until := clk.Now().Add(-inTransit)
		for i, in := range inputs {
			fresh, readErr := in.Levels()
			levels[i], err = append(levels[i], fresh...), errors.Join(err, readErr)
		}
		for ; next.Before(until); next = next.Add(pace) {
			look, known := ds2715.Look{At: next}, true
			for i, l := range levels {
				for len(l) > 1 && !l[1].At.After(next) {
					l = l[1:]
				}
				levels[i] = l
				known = known && len(l) > 0 && !l[0].At.After(next) && !slices.ContainsFunc(l[1:min(2, len(l))], isAfterLoss)
				look.Lit = look.Lit || known && !l[0].High
			}
			if known {
				looks = append(looks, look)
			}
		}
		return looks, err
	}
}

func isAfterLoss(l lines.Level) bool { return l.AfterLoss }
