package record

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/catalog"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
)

// Reader reads a recording, and keeps up with one that is being written. It is
// safe for concurrent use.
type Reader struct {
	path     string
	db       *sql.DB
	profiles device.Profiles
	pace     clock.Clock

	mu        sync.Mutex
	calendar  history.Calendar
	end       time.Duration
	tracks    []*track
	events    []history.Event
	lastEvent int64
	// progress is where the recorder was when it was last seen to move, at movedAt.
	progress [2]int64
	movedAt  time.Time
	ended    bool
}

// track is one device of a recording.
type track struct {
	number int64
	history.Device
	scale    scale
	timeline history.Timeline
	// conditions has an entry for each change of the timeline.
	conditions []*condition
	interned   map[condition]*internedCondition
}

type internedCondition struct {
	condition
	switches []drivers.Switch
}

func duration(ms int64) time.Duration { return time.Duration(ms) * time.Millisecond }

// Open opens a recording for reading. The profiles override its settings.
func Open(path string, profiles device.Profiles, pace clock.Clock) (*Reader, error) {
	r := &Reader{path: path, profiles: profiles, pace: pace}
	err := inspect(path)
	if err == nil {
		r.db, err = openForReading(path)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, err)
	}
	if err := r.read(func(*transaction) {}); err != nil {
		return nil, errors.Join(err, r.db.Close())
	}
	return r, nil
}

// openForReading asks for write access that it never uses, since only then does
// SQLite tidy its -wal and -shm files away. A finished file in a place that is
// not ours is read as it lies.
func openForReading(path string) (*sql.DB, error) {
	db, err := connect(path, "mode=rw&_pragma=query_only(1)")
	if err != nil {
		return nil, err
	}
	if err = checkVersion(db); err == nil {
		return db, nil
	}
	_ = db.Close()
	if _, noLog := os.Stat(path + "-wal"); noLog == nil || errors.Is(err, errNewer) {
		return nil, err
	}
	return connect(path, "mode=ro&immutable=1")
}

// Close closes the file.
func (r *Reader) Close() error { return r.db.Close() }

// read catches up with the file, and runs more queries on the same state of it.
func (r *Reader) read(work func(*transaction)) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	err := inTransaction(r.db, func(t *transaction) {
		if r.readRuns(t) {
			r.readDevices(t)
			r.readEvents(t)
		}
		work(t)
	})
	if err != nil {
		r.progress = [2]int64{}
		return fmt.Errorf("%s: %w", r.path, err)
	}
	return nil
}

func (r *Reader) readRuns(t *transaction) (moved bool) {
	var start, end, unix int64
	var progress [2]int64
	r.calendar = nil
	for range t.rows(to(&progress[0], &progress[1], &start, &end, &unix, &r.ended), "SELECT run, writes, start_ms, end_ms, unix_ms, ended FROM runs ORDER BY run") {
		r.calendar, r.end = append(r.calendar, history.Anchor{At: duration(start), Wall: time.UnixMilli(unix)}), duration(end)
	}
	if progress == r.progress {
		return false
	}
	if r.progress != [2]int64{} {
		r.movedAt = r.pace.Now()
	}
	r.progress = progress
	return true
}

func (r *Reader) readEvents(t *transaction) {
	var fresh []history.Event
	var e history.Event
	var ms int64
	// Of a great many, only the older changes of state are left out.
	for range t.rows(to(&r.lastEvent, &ms, &e.Device, &e.Kind, &e.Text), `SELECT event, t_ms, id, kind, text FROM events
		WHERE event > ? AND (kind != 'state' OR event > (SELECT max(event) FROM events) - ?) ORDER BY event`, r.lastEvent, history.MostEvents) {
		fresh = append(fresh, plainEvent(ms, e))
	}
	if fresh != nil {
		r.events = slices.Concat(history.Trimmed(r.events, 10*history.MostEvents), fresh)
		slices.SortStableFunc(r.events, func(a, b history.Event) int { return cmp.Compare(a.At, b.At) })
	}
}

func plainEvent(ms int64, e history.Event) history.Event {
	return history.Event{At: duration(ms), Device: device.ID(plain(string(e.Device))), Kind: history.EventKind(plain(string(e.Kind))), Text: plain(e.Text)}
}

// deviceRow is a row of the devices table.
type deviceRow struct {
	number, readAt                int64
	id, chip, name, link, remarks string
	simulated                     bool
	registers                     []byte
	totals                        rawTotals
}

func (r *Reader) readDevices(t *transaction) {
	var rows []deviceRow
	var d deviceRow
	for range t.rows(to(&d.number, &d.id, &d.chip, &d.name, &d.link, &d.simulated, &d.readAt, &d.registers, &d.remarks, &d.totals.charge, &d.totals.energy),
		`SELECT device, id, chip, name, link, simulated, read_ms, registers, remarks, charge_total, energy_total
		FROM devices ORDER BY chip = 'unknown', device`) {
		rows = append(rows, d)
	}
	old := r.tracks
	r.tracks = nil
	for _, d := range rows {
		info := device.Info{ID: device.ID(plain(d.id)), Chip: catalog.ByName(d.chip), Name: plain(d.name), Link: plain(d.link), Simulated: d.simulated}
		if info.Chip == nil {
			info.Hint = "nothing was recorded of this chip but its presence"
		} else {
			info.Given = readSettings(t, d.number, info.Chip)
		}
		k := &track{number: d.number, interned: map[condition]*internedCondition{}}
		k.Info = r.profiles.Describe(info)
		k.scale, k.timeline.Chip = scaleOf(k.Info), info.Chip
		if i := slices.IndexFunc(old, func(o *track) bool { return o.number == k.number && o.scale == k.scale }); i >= 0 {
			k.timeline, k.conditions, k.interned = old[i].timeline, old[i].conditions, old[i].interned
		}
		k.readChanges(t)
		k.readLatest(t, &d)
		k.timeline.End, k.timeline.Totals = r.end, k.Totals
		r.tracks = append(r.tracks, k)
	}
}

// readSettings takes a value that is not the default as given, so that one
// UPDATE corrects a recording for good.
func readSettings(t *transaction, number int64, chip *drivers.Chip) drivers.Given {
	given := drivers.Given{}
	var name drivers.SettingName
	var text string
	var wasGiven bool
	for range t.rows(to(&name, &text, &wasGiven), "SELECT name, value, given FROM settings WHERE device = ?", number) {
		i := slices.IndexFunc(chip.Settings, func(s drivers.Setting) bool { return s.Name == name })
		if i < 0 {
			continue
		}
		if amount, err := chip.Settings[i].Parse(text); err != nil {
			t.fail(fmt.Errorf("the %s's %s: %w", chip.Name, name, err))
		} else if wasGiven || amount != chip.Settings[i].Default {
			given[name] = amount
		}
	}
	return given
}

func (k *track) readChanges(t *transaction) {
	var ms int64 = -1
	if n := len(k.timeline.Changes); n > 0 {
		ms = k.timeline.Changes[n-1].At.Milliseconds()
	}
	var c condition
	var totals rawTotals
	for range t.rows(to(&ms, &c.state, &c.flags, &c.faults, &c.switches, &c.moment, &c.cause, &c.dutySource, &totals.charge, &totals.energy),
		`SELECT t_ms, state, flags, faults, switches, moment, cause, duty_source, charge_total, energy_total
		FROM changes WHERE device = ? AND t_ms > ? ORDER BY t_ms`, k.number, ms) {
		in := k.intern(c)
		k.conditions = append(k.conditions, &in.condition)
		k.timeline.Changes = append(k.timeline.Changes, history.Change{
			At: duration(ms), State: drivers.State(in.state), Faults: in.faults, Switches: in.switches, Moment: in.moment, Totals: k.scale.totals(totals),
		})
	}
}

// intern keeps one copy of each condition, since a few of them repeat all day.
func (k *track) intern(c condition) *internedCondition {
	in := k.interned[c]
	if in == nil {
		in = &internedCondition{condition: condition{plain(c.state), plain(c.flags), plain(c.faults), "", plain(c.moment), plain(c.cause), plain(c.dutySource)}}
		for text := range strings.FieldsSeq(plain(c.switches)) {
			key, level, _ := strings.Cut(text, "=")
			in.switches = append(in.switches, drivers.Switch{Key: key, On: level == "on"})
		}
		k.interned[c] = in
	}
	return in
}

// readLatest decodes the last registers afresh, so that corrected settings apply.
func (k *track) readLatest(t *transaction, d *deviceRow) {
	k.ReadAt, k.Totals = duration(d.readAt), k.scale.totals(d.totals)
	var blob []byte
	t.first(to(&blob), "SELECT extremes FROM summaries WHERE device = ? AND step_ms = ?", k.number, int64(wholeStep))
	k.Extremes = k.scale.ranges(decodeSummary(blob).ranges)
	changes := k.timeline.Changes
	k.Absent = true
	for i := len(changes) - 1; i >= 0 && changes[i].State == changes[len(changes)-1].State; i-- {
		k.Absent, k.StateSince = changes[i].State == drivers.Absent, changes[i].At
	}
	var said remarks
	_ = json.Unmarshal([]byte(d.remarks), &said) // they are only remarks
	k.Errors, k.Rate = said.Errors, said.Rate
	if k.Chip != nil && copy(k.Image[:], d.registers) > 0 {
		k.Reading, _ = k.Chip.NewDecoder(k.Settings()).Decode(time.Time{}, &k.Image)
		if k.Reading.Note = plain(said.Note); slices.Equal(said.Settings, k.Settings().Describe()) {
			k.Reading.Details = said.details()
		}
		var s sampleScan
		t.first(s.targets(), "SELECT t_ms, "+sampleColumns+" FROM samples WHERE device = ? AND t_ms <= ? ORDER BY t_ms DESC LIMIT 1", k.number, d.readAt)
		k.scale.restore(&k.Reading, s.counts())
	}
	if i := k.timeline.IndexAt(k.ReadAt); i >= 0 {
		c := k.conditions[i]
		k.Reading.State, k.Reading.Cause, k.Reading.DutySource = drivers.State(c.state), c.cause, drivers.DutySource(c.dutySource)
	}
}

// Devices lists the recording's devices.
func (r *Reader) Devices() (devices []*device.Info) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, k := range r.tracks {
		devices = append(devices, k.Info)
	}
	return devices
}
