package drivers

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

// ErrUnsteady means that no three reads of a register agreed.
var ErrUnsteady = errors.New("repeated reads disagree: the bus is too noisy")

// Sample is a reading with its origin.
type Sample struct {
	At time.Time
	Reading
	// Fresh names the quantities that were read for this sample. The others
	// stand as they were last read.
	Fresh QuantitySet
	// Image holds the bytes that are Known, as they were accepted. Undefined bits are 0.
	Image Image
	Known AddrSet
}

// Meter reads a device and lets nothing doubtful through. These chips send no
// checksum, so a first reading, a jump, and a changed flag or state count only
// once three reads bear them out. A missing chip reads as all ones, which is
// also a valid current or temperature, so presence is judged by the voltage.
// A Meter only ever reads.
type Meter struct {
	device   Device
	settings Settings
	clock    Clock
	voltage  *Field
	fields   []*Field

	primed  bool
	last    Sample
	decoder Decoder
	// trustFrom is when a register that was held has surely been converted again.
	trustFrom [QuantityCount]time.Time
}

// NewMeter returns a meter that has read nothing yet.
func NewMeter(d Device, given Given, opts Opts) *Meter {
	chip := d.Chip()
	m := &Meter{
		device: d, settings: chip.With(given), clock: opts.ClockOrReal(),
		voltage: chip.FieldFor(Voltage), fields: chip.Fields(),
	}
	for _, area := range chip.Areas { // each byte of memory counts as a field
		for addr := range area.Span.Addrs {
			m.fields = append(m.fields, &Field{Name: addr.String(), Place: Byte(addr)})
		}
	}
	return m
}

// ReadSure reads a span until three reads agree on each field and each byte of
// memory. Reserved and undefined bits are those of the first read.
func (m *Meter) ReadSure(span Span) (*Image, error) {
	first, err := m.read(span)
	if err != nil {
		return nil, err
	}
	sure := *first
	return &sure, m.confirm(span, &sure, first)
}

// ReadAll starts afresh and reads every polled register.
func (m *Meter) ReadAll() (Sample, error) {
	m.primed = false
	polls := m.device.Chip().PollsFor(m.settings)
	next := Sample{Fresh: ^QuantitySet(0)}
	for _, poll := range polls {
		if slices.ContainsFunc(polls, func(p Poll) bool { return p.Span != poll.Span && p.Span.Covers(poll.Span) }) {
			continue
		}
		if err := m.confirm(poll.Span, &next.Image); err != nil {
			return Sample{}, err
		}
		next.Known.Add(poll.Span)
	}
	next.At = m.clock.Now()
	m.primed = true
	next.Reading, m.decoder = m.device.Chip().NewDecoder(m.settings).Decode(next.At, &next.Image)
	return m.accept(next), nil
}

// Poll reads one span again. The first call is a ReadAll.
func (m *Meter) Poll(span Span) (Sample, error) {
	if !m.primed {
		return m.ReadAll()
	}
	first, err := m.read(span)
	if err != nil {
		return Sample{}, err
	}
	next := Sample{At: m.clock.Now(), Image: m.last.Image, Known: m.last.Known}
	jumped := !next.Known.Covers(span)
	next.Known.Add(span)
	for _, f := range m.fields {
		if span.Covers(f.Span()) {
			counts := f.Counts(first)
			jumped = jumped || f.AppliesTo(&m.last.Image) && abs(counts-f.Counts(&m.last.Image)) > m.tolerance(f)
			f.Put(&next.Image, counts)
			next.Fresh |= SetOf(f.Measures)
		}
	}
	reading, decoder := m.decoder.Decode(next.At, &next.Image)
	if jumped || !reading.SameCondition(&m.last.Reading) {
		if err := m.confirm(span, &next.Image, first); err != nil {
			return Sample{}, err
		}
		reading, decoder = m.decoder.Decode(next.At, &next.Image)
	}
	next.Reading, m.decoder = reading, decoder
	return m.accept(next), nil
}

// accept hides what a register shows while it is held, and after that until
// the chip has surely converted it again.
func (m *Meter) accept(s Sample) Sample {
	for q := range Quantities {
		switch {
		case m.last.Held.Has(q):
			m.trustFrom[q] = s.At.Add(slowestConversion(q))
		case s.Fresh.Has(q) && s.At.After(m.trustFrom[q]):
			m.trustFrom[q] = time.Time{}
		}
		if s.Held.Has(q) || !m.trustFrom[q].IsZero() {
			s.Measures[q] = Measure{}
		}
	}
	if s.Fresh.Has(Charge) { // which it follows from, on a chip that has an accumulator
		s.Fresh |= SetOf(StateOfCharge)
	}
	m.last = s
	return s
}

// slowestConversion is over the chips that can hold a register.
func slowestConversion(q Quantity) time.Duration {
	if q == AverageCurrent {
		return 3 * time.Second
	}
	return 230 * time.Millisecond
}

// tolerance is the change, in counts, that one read is believed on.
func (m *Meter) tolerance(f *Field) int {
	amount := [QuantityCount]float64{
		Voltage: 0.010, Current: 0.010, AverageCurrent: 0.010, Temperature: 0.4, Charge: 0.0005,
	}[f.Measures]
	return int(math.Floor(amount/f.Scale.PerCount(m.settings) + 1e-9))
}

func (m *Meter) read(span Span) (*Image, error) {
	im := new(Image)
	if err := m.device.Read(span.First, im.Bytes(span)); err != nil {
		return nil, err
	}
	switch {
	case m.voltage == nil:
	case span.Covers(m.voltage.Span()):
		if im[m.voltage.Addr] == 0xFF {
			return nil, ErrAbsent
		}
	case im[span.Last] == 0xFF:
		if _, err := m.read(m.voltage.Span()); err != nil {
			return nil, err
		}
	}
	return im, nil
}

const (
	readsThatAgree = 3
	mostReads      = 7
	converterNoise = 2 // counts by which reads may differ and still agree
)

// confirm reads a span until each of its fields is borne out, and puts them
// into an image. reads are those already made.
func (m *Meter) confirm(span Span, into *Image, reads ...*Image) error {
	for {
		im, err := m.read(span)
		if err != nil {
			return err
		}
		if reads = append(reads, im); len(reads) < readsThatAgree {
			continue
		}
		unsettled := m.vote(span, reads, into)
		if unsettled == nil {
			return nil
		}
		if len(reads) == mostReads {
			return fmt.Errorf("%s: %w", unsettled.Name, ErrUnsteady)
		}
	}
}

// vote settles what it can, and returns a field that it cannot.
func (m *Meter) vote(span Span, reads []*Image, into *Image) (unsettled *Field) {
	counts := make([]int, len(reads))
	for _, f := range m.fields {
		if !span.Covers(f.Span()) {
			continue
		}
		for i, im := range reads {
			counts[i] = f.Counts(im)
		}
		slices.Sort(counts)
		agreed, ok := cluster(counts, min(m.tolerance(f), converterNoise))
		// A signal may really move between reads. The median of seven has
		// three reads on either side of it.
		if !ok && len(reads) == mostReads && f.Scale.Step != 0 {
			agreed, ok = counts[mostReads/2], true
		}
		if !ok {
			return f
		}
		f.Put(into, agreed)
	}
	return nil
}

// cluster finds three sorted counts within a tolerance, and returns the middle one.
func cluster(sorted []int, tolerance int) (middle int, ok bool) {
	for i := 0; i+readsThatAgree <= len(sorted); i++ {
		if sorted[i+readsThatAgree-1]-sorted[i] <= tolerance {
			return sorted[i+1], true
		}
	}
	return 0, false
}

func abs(n int) int { return max(n, -n) }
