package session

import (
	"sync"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
)

// shadowGuard notices when a chip loses the edits that we wrote to its shadow
// RAM, as it does at any reset.
type shadowGuard struct {
	mu    sync.Mutex
	edits map[device.ID]*guarded
}

type guarded struct {
	want edit.Patch
	// seen is set once a poll has shown the edits; those before it are from before the write.
	seen, lost bool
}

const lostEdits = "the edits in shadow RAM are gone: a reset has reloaded it from EEPROM"

// note takes in what an operation has written, stored or dropped.
func (g *shadowGuard) note(d *device.Info, report *edit.Report) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.edits == nil {
		g.edits = map[device.ID]*guarded{}
	}
	if report.Shadow.IsEmpty() && report.Settled == nil {
		return
	}
	next := new(guarded)
	if old := g.edits[d.ID]; old != nil && !old.lost {
		next.want = old.want
	}
	for _, addr := range report.Shadow.Addrs() {
		next.want.SetBits(addr, 0xFF, report.Shadow.Value[addr])
	}
	for _, block := range report.Settled {
		clear(next.want.Mask.Bytes(d.Chip.Blocks()[block].Span))
	}
	g.edits[d.ID] = next
}

func (g *shadowGuard) check(id device.ID, s *drivers.Sample) {
	g.mu.Lock()
	defer g.mu.Unlock()
	e := g.edits[id]
	if e == nil || s.State == drivers.Absent {
		return
	}
	holds := true
	for _, addr := range e.want.Addrs() {
		if !s.Known.Has(addr) {
			return
		}
		holds = holds && s.Image[addr] == e.want.Value[addr]
	}
	if e.seen = e.seen || holds; e.seen && !holds && !e.lost {
		e.lost, s.Moment = true, drivers.Moment{Label: "reset", Text: lostEdits}
	}
	if e.lost {
		s.Note = lostEdits
	}
}
