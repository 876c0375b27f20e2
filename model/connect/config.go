package connect

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/ds2413"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
)

// Config names connections. They combine.
type Config struct {
	Serial []string
	W1     []int
	GPIO   []string
	I2C    []int
	LEDs   []LEDs
	// Demo is the name of a scenario of the virtual bench.
	Demo string

	Tuning
}

// Tuning is how to use connections, whichever they are.
type Tuning struct {
	LongLine  bool
	Overdrive bool
	Seed      uint64
	// I2CAddress is where the gauge is, if not where it leaves the factory.
	I2CAddress uint16
	// Addresses are 1-Wire chips to use whether or not a search finds them.
	Addresses []onewire.Address
	// NoSearch uses only those.
	NoSearch bool
	// Trace, if set, logs every transaction.
	Trace *Trace
}

// LEDs says where a DS2715's LED pins are: on a DS2413, or on one or two lines.
type LEDs struct {
	Switch onewire.Address
	Lines  []string
}

// ParseLEDs reads ADDRESS, LINE or LINE,LINE.
func ParseLEDs(text string) (LEDs, error) {
	address, err := wire.Parse(text)
	switch {
	case err == nil && wire.Family(address) != ds2413.Family:
		return LEDs{}, fmt.Errorf("%s is not a DS2413, whose address starts with 3A", text)
	case !errors.Is(err, wire.ErrNotAddress):
		return LEDs{Switch: address}, err
	}
	names := strings.Split(strings.ReplaceAll(text, " ", ""), ",")
	if len(names) > 2 || slices.Contains(names, "") {
		return LEDs{}, fmt.Errorf("cannot read %q: give a DS2413's address, one line, or two such as GPIO17,GPIO27", text)
	}
	return LEDs{Lines: names}, nil
}

// ParseI2CAddress reads 36, 36h or 0x36, all of them hexadecimal.
func ParseI2CAddress(text string) (uint16, error) {
	address, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimPrefix(strings.ToLower(text), "0x"), "h"), 16, 16)
	if err != nil || address < 0x30 || address > 0x3F {
		return 0, fmt.Errorf("%q is not one of a DS2786B's addresses, 0x30 to 0x3F", text)
	}
	return uint16(address), nil
}

// IsEmpty reports whether no connection is named.
func (c Config) IsEmpty() bool { return !c.HasHardware() && c.Demo == "" }

// HasHardware reports whether any connection is not simulated.
func (c Config) HasHardware() bool {
	return len(c.Serial)+len(c.W1)+len(c.GPIO)+len(c.I2C) > 0 || slices.ContainsFunc(c.LEDs, func(l LEDs) bool { return l.Lines != nil })
}

// wireCount is the number of 1-Wire buses named.
func (c Config) wireCount() int {
	n := len(c.Serial) + len(c.W1) + len(c.GPIO)
	if c.Demo != "" {
		n++
	}
	return n
}

func (c Config) hasLEDsOn(address onewire.Address) bool {
	return slices.ContainsFunc(c.LEDs, func(l LEDs) bool { return l.Switch == address })
}

// Check finds what cannot work, before anything is opened.
func (c Config) Check() error {
	if c.wireCount() == 0 && slices.ContainsFunc(c.LEDs, func(l LEDs) bool { return l.Switch != 0 }) {
		return errors.New("a DS2413 needs a 1-Wire bus: add --serial, --w1 or --gpio")
	}
	if c.Overdrive && len(c.W1)+len(c.GPIO) > 0 {
		return errors.New("--overdrive needs a DS2480B; the kernel's master and a bit-banged pin are too slow for it")
	}
	if slices.ContainsFunc(slices.Concat(c.W1, c.I2C), func(n int) bool { return n < 0 }) {
		return errors.New("a bus's number cannot be negative")
	}
	if c.Demo != "" {
		_, err := sim.FindScenario(c.Demo)
		return err
	}
	return nil
}
