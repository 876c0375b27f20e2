package record

import (
	"database/sql"
	"fmt"
	"maps"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/history"
)

// writer appends one run to a file.
type writer struct {
	db      *sql.DB
	journal *Journal
	run     int64
	start   int64 // of the run, in the file's time
	shift   int64 // from the session's time to the file's
	unix    int64 // the wall clock at the start
	devices map[device.ID]filed
}

// filed is a device's number in the file, and its totals from earlier runs.
type filed struct {
	number int64
	before rawTotals
}

// beginRun puts the run after the last by as much as the wall clock says, if
// that is believable, and marks the time between them as a gap.
func (w *writer) beginRun() error {
	const longestPause = 30 * 24 * time.Hour
	from, now := w.journal.start(), w.journal.now()
	w.unix = now.Wall.UnixMilli() - (now.At.Milliseconds() - from)
	return inTransaction(w.db, func(t *transaction) {
		var end, unixAtEnd int64
		if t.first(to(&w.run, &end, &unixAtEnd), "SELECT run, end_ms, unix_ms + end_ms - start_ms FROM runs ORDER BY run DESC LIMIT 1") {
			pause := w.unix - unixAtEnd
			if pause > longestPause.Milliseconds() {
				pause = time.Minute.Milliseconds()
			}
			w.start = end + max(pause, 2)
			breakOff(t, end+1)
			log(t, w.start, history.Event{Kind: history.FileEvent, Text: "the recording is continued"})
		}
		w.run, w.shift = w.run+1, w.start-from
		t.exec("INSERT INTO runs VALUES (?, ?, ?, ?, 0, 0)", w.run, w.start, w.start, w.unix)
	})
}

// breakOff starts a gap for each device that is not in one.
func breakOff(t *transaction, at int64) {
	var present []int64
	var number int64
	for range t.rows(to(&number), `SELECT device FROM devices d WHERE
		(SELECT state FROM changes WHERE device = d.device ORDER BY t_ms DESC LIMIT 1) != 'absent'`) {
		present = append(present, number)
	}
	for _, number := range present {
		t.exec(`INSERT INTO changes (device, t_ms, state, charge_total, energy_total)
			SELECT device, ?, 'absent', charge_total, energy_total FROM devices WHERE device = ?`, at, number)
		t.exec("INSERT INTO samples (device, t_ms) VALUES (?, ?)", number, at)
		z := summariser{device: number}
		z.add(t, at, noCounts())
		z.finish(t)
	}
}

func log(t *transaction, at int64, e history.Event) {
	t.exec("INSERT INTO events (t_ms, id, kind, text) VALUES (?, ?, ?, ?)", max(at, 0), string(e.Device), string(e.Kind), e.Text)
}

// write moves all that the journal holds into the file, or none of it.
func (w *writer) write(isLast bool) error {
	b, now := w.journal.take()
	next := *w
	next.devices = map[device.ID]filed{}
	maps.Copy(next.devices, w.devices)
	err := inTransaction(w.db, func(t *transaction) {
		var newest int64
		if t.first(to(&newest), "SELECT max(run) FROM runs") && newest != w.run {
			t.fail(errOtherRecorder)
		}
		end := next.writeBatch(t, &b)
		next.followWallClock(t, now)
		t.exec("UPDATE runs SET end_ms = max(end_ms, ?, ?), unix_ms = ?, writes = writes + 1, ended = ? WHERE run = ?",
			end, now.At.Milliseconds()+w.shift, next.unix, isLast, w.run)
	})
	if err != nil {
		w.journal.putBack(b)
		return err
	}
	if *w = next; isLast {
		w.journal.restart(now.At)
	}
	return nil
}

// followWallClock dates the whole run afresh when the wall clock steps, as it
// does when a machine with no RTC first reaches a time server.
func (w *writer) followWallClock(t *transaction, now history.Anchor) {
	at := now.At.Milliseconds() + w.shift
	step := time.Duration(now.Wall.UnixMilli()-(at-w.start)-w.unix) * time.Millisecond
	if step.Abs() < time.Second {
		return
	}
	w.unix += step.Milliseconds()
	direction := map[bool]string{true: "forward", false: "back"}[step > 0]
	log(t, at, history.Event{Kind: history.FileEvent, Text: fmt.Sprintf("the wall clock stepped %s by %s; this run's dates follow it", direction, unit.Duration(step.Abs()))})
}

func (w *writer) writeBatch(t *transaction, b *batch) (end int64) {
	files, summarisers := make([]filed, len(b.subjects)), make([]summariser, len(b.subjects))
	for i := range b.subjects {
		s := &b.subjects[i]
		files[i] = w.file(t, s)
		summarisers[i].device = files[i].number
		totals := s.scale.rawTotals(s.totals.Minus(s.base)).plus(files[i].before)
		if s.latest.State != drivers.Absent && s.readAt >= b.from {
			t.exec("UPDATE devices SET read_ms = ?, registers = ?, remarks = ?, charge_total = ?, energy_total = ? WHERE device = ?",
				s.readAt+w.shift, s.latest.Image[:], remarksOf(s).encode(), totals.charge, totals.energy, files[i].number)
		}
	}
	var args []any
	for _, r := range b.rows {
		args = r.counts.appendTo(append(args[:0], files[r.subject].number, r.at+w.shift))
		t.exec("INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", args...)
		summarisers[r.subject].add(t, r.at+w.shift, r.counts)
		end = max(end, r.at+w.shift)
	}
	for i := range summarisers {
		summarisers[i].finish(t)
	}
	for _, c := range b.changes {
		totals := c.totals.plus(files[c.subject].before)
		t.exec("INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", files[c.subject].number, c.at+w.shift,
			c.state, c.flags, c.faults, c.switches, c.moment, c.cause, c.dutySource, totals.charge, totals.energy)
	}
	for _, e := range b.events {
		log(t, e.At.Milliseconds()+w.shift, e)
	}
	if b.thinnedTo > 0 {
		log(t, b.thinnedUntil+w.shift, history.Event{Kind: history.FileEvent, Text: fmt.Sprintf(
			"what waited in memory until now is thinned to the extremes of every %s", unit.Duration(time.Duration(b.thinnedTo)*time.Millisecond))})
	}
	return end
}

// file enters a device the first time that the run meets it.
func (w *writer) file(t *transaction, s *subject) filed {
	info := s.latest.Device
	f, known := w.devices[info.ID]
	if known {
		return f
	}
	args := to(string(info.ID), info.ChipName(), info.Name, info.Link, info.Simulated)
	for _, field := range s.scale.fields[:firstInferred] {
		if args = append(args, nil); field != nil {
			args[len(args)-1] = field.Scale.Step
		}
	}
	t.exec(`INSERT INTO devices (id, chip, name, link, simulated,
			voltage_step, current_step, temperature_step, charge_step, soc_step, average_current_step)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
		ON CONFLICT (id) DO UPDATE SET name = coalesce(nullif(excluded.name, ''), name), link = excluded.link, simulated = simulated OR excluded.simulated`, args...)
	t.first(to(&f.number, &f.before.charge, &f.before.energy), "SELECT device, charge_total, energy_total FROM devices WHERE id = ?", string(info.ID))
	if info.Chip != nil {
		w.fileSettings(t, f.number, info)
	}
	w.devices[info.ID] = f
	return f
}

// fileSettings takes a given setting as a correction of all earlier runs, and
// never lets an assumed one replace what an earlier run was given.
func (w *writer) fileSettings(t *transaction, number int64, info *device.Info) {
	for _, s := range info.Chip.Settings {
		amount, given := info.Settings().Amount(s.Name), info.Settings().IsGiven(s.Name)
		var oldText string
		had := t.first(to(&oldText), "SELECT value FROM settings WHERE device = ? AND name = ?", number, string(s.Name))
		if !given && (had || amount == 0 && s.Choices == nil) {
			continue
		}
		t.exec("INSERT OR REPLACE INTO settings VALUES (?, ?, ?, ?)", number, string(s.Name), s.Literal(amount), given)
		if old, err := s.Parse(oldText); had && err == nil && s.Text(old) != s.Text(amount) {
			log(t, w.start, history.Event{Device: info.ID, Kind: history.FileEvent, Text: fmt.Sprintf("%s is now %s for the whole recording; it was %s", s.Label, s.Text(amount), s.Text(old))})
		}
	}
}
