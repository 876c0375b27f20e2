package record

import (
	"encoding/binary"
	"math"

	"github.com/packscope/packscope/model/history"
)

// summarySteps are in milliseconds. The last holds a whole recording in one row.
var summarySteps = [...]int64{1000, 30_000, 600_000, wholeStep}

const wholeStep = 1 << 50

// summary is the extremes of each quantity in a step of time, and the values
// that stand at its end.
type summary struct {
	ranges [len(stored)]history.Range
	last   counts
}

func emptySummary() summary {
	s := summary{last: noCounts()}
	for i := range s.ranges {
		s.ranges[i] = history.Nothing
	}
	return s
}

func (s *summary) add(c counts) {
	s.last = c
	for i, count := range c {
		if isKnown(count) {
			s.ranges[i] = s.ranges[i].Join(history.Range{Min: count, Max: count})
		}
	}
}

// encode writes, for each quantity that has a range, its column's number in a
// byte and then its least, greatest and last value as little-endian floats.
func (s *summary) encode() []byte {
	blob := []byte{}
	for i, r := range s.ranges {
		if r.IsEmpty() {
			continue
		}
		blob = append(blob, byte(i))
		for _, value := range [...]float32{r.Min, r.Max, s.last[i]} {
			blob = binary.LittleEndian.AppendUint32(blob, math.Float32bits(value))
		}
	}
	return blob
}

func decodeSummary(blob []byte) summary {
	const entrySize = 13
	s := emptySummary()
	for ; len(blob) >= entrySize && int(blob[0]) < len(stored); blob = blob[entrySize:] {
		value := func(n int) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(blob[1+4*n:])) }
		s.ranges[blob[0]], s.last[blob[0]] = history.Range{Min: value(0), Max: value(1)}, value(2)
	}
	return s
}

// summariser brings one device's summaries up to date within one transaction.
type summariser struct {
	device int64
	open   [len(summarySteps)]struct {
		summary
		start int64
		used  bool
	}
}

func (z *summariser) add(t *transaction, at int64, c counts) {
	for tier, step := range summarySteps {
		o, start := &z.open[tier], at/step*step
		switch {
		case !o.used:
			var blob []byte
			t.first(to(&blob), "SELECT extremes FROM summaries WHERE device = ? AND step_ms = ? AND t_ms = ?", z.device, step, start)
			o.summary = decodeSummary(blob)
		case start != o.start:
			z.write(t, tier)
			o.summary = emptySummary()
		}
		o.start, o.used = start, true
		o.add(c)
	}
}

func (z *summariser) write(t *transaction, tier int) {
	if o := &z.open[tier]; o.used {
		t.exec("INSERT OR REPLACE INTO summaries VALUES (?, ?, ?, ?)", z.device, summarySteps[tier], o.start, o.encode())
	}
}

func (z *summariser) finish(t *transaction) {
	for tier := range summarySteps {
		z.write(t, tier)
	}
}
