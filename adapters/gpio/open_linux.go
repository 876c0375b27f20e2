package gpio

import (
	"errors"
	"fmt"
	"io"
	"log"
	"time"

	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/host/v3"
	"periph.io/x/host/v3/bcm283x"
	"periph.io/x/host/v3/gpioioctl"

	"github.com/packscope/packscope/adapters/lines"
)

// Open starts a bus on a line such as GPIO17 or gpiochip0:17. It silences the
// standard logger, to which periph writes from within a slot.
func Open(name string) (*Dev, error) {
	line, err := lines.Find(name)
	if err != nil {
		return nil, err
	}
	log.SetOutput(io.Discard)
	if _, err := host.Init(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	pin, release, err := claim(line)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	start := time.Now()
	d, err := New(name, pin, func() time.Duration { return time.Since(start) })
	if err != nil {
		return nil, errors.Join(err, release())
	}
	d.release = release
	return d, nil
}

// claim prefers a Raspberry Pi's registers, which are far quicker than an
// ioctl. Those bypass the kernel, so the line is claimed there as well.
func claim(line lines.Line) (pin Pin, release func() error, err error) {
	if fast, isPi := gpioreg.ByName(line.Name).(*bcm283x.Pin); isPi {
		held, err := line.Hold()
		if err != nil {
			return nil, nil, err
		}
		return fast, held.Close, nil
	}
	for _, chip := range gpioioctl.Chips {
		if chip.Name() != line.Chip {
			continue
		}
		if slow := chip.ByNumber(line.Offset); slow != nil {
			return slow, func() error { slow.Close(); return nil }, nil
		}
	}
	return nil, nil, errors.New("periph does not offer this line. Use the kernel's master with --w1")
}
