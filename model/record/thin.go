package record

import "slices"

// mostRows bounds a journal to 3 MB. At 80 samples a second that is 13 minutes
// in full; after that the newest third stays whole, and the rest is thinned.
const mostRows = 1 << 16

func (b *batch) add(r row) {
	if len(b.rows) == mostRows {
		b.makeRoom()
	}
	if len(b.rows) == cap(b.rows) {
		b.rows = append(make([]row, 0, min(max(2*len(b.rows), 64), mostRows)), b.rows...)
	}
	b.rows = append(b.rows, r)
}

func (b *batch) makeRoom() {
	const oldRows, goal = mostRows * 2 / 3, mostRows / 2
	old, recent := b.rows[:oldRows], b.rows[oldRows:]
	b.thinnedUntil, b.thinnedTo = recent[0].at, max(b.thinnedTo, 1000)
	for old = thinned(old, b.thinnedTo); len(old) > goal && b.thinnedTo < b.thinnedUntil-b.from; old = thinned(old, b.thinnedTo) {
		b.thinnedTo *= 2
	}
	old = old[max(len(old)-goal, 0):] // only edges are left, so the oldest must go
	b.rows = append(append(b.rows[:0], old...), recent...)
}

// thinned keeps, in each step of time, the rows in which a device's voltage,
// current and temperature are least and greatest. They are real samples at their
// real times, so no spike is lost and nothing is made up. Edges stay too.
func thinned(rows []row, step int64) []row {
	const quantities = 3
	type span struct {
		number, last    int64
		least, greatest [quantities]int
	}
	keep, open := make([]bool, len(rows)), map[uint16]*span{}
	closeSpan := func(s *span) {
		for _, i := range slices.Concat(s.least[:], s.greatest[:]) {
			keep[i] = true
		}
	}
	for i, r := range rows {
		s := open[r.subject]
		if keep[i] = r.isEdge; s != nil && r.isEdge {
			keep[s.last] = true
		}
		if s == nil || s.number != r.at/step || r.isEdge {
			if s != nil {
				closeSpan(s)
			}
			s = &span{number: r.at / step, least: [...]int{i, i, i}, greatest: [...]int{i, i, i}}
			open[r.subject] = s
		}
		s.last = int64(i)
		for q := range quantities {
			if r.counts[q] < rows[s.least[q]].counts[q] {
				s.least[q] = i
			} else if r.counts[q] > rows[s.greatest[q]].counts[q] {
				s.greatest[q] = i
			}
		}
	}
	for _, s := range open {
		closeSpan(s)
	}
	kept := rows[:0]
	for i, r := range rows {
		if keep[i] {
			kept = append(kept, r)
		}
	}
	return kept
}
