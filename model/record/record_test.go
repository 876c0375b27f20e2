package record_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
	"github.com/packscope/packscope/model/history"
	"github.com/packscope/packscope/model/record"
)

func (l *lab) load(amps float64, length time.Duration) {
	l.pack.Adjust(func(p *sim.Pack) { p.Load = sim.Steady(amps) })
	time.Sleep(length)
}

// expectAllSamples holds a recording against what the bench gave.
func (l *lab) expectAllSamples() {
	l.t.Helper()
	recorded := replay(l.t, open(l.t, l.path, nil))
	live := slices.DeleteFunc(l.Take(""), func(s bench.Sample) bool { return !s.Fresh.Has(drivers.Voltage) })
	for _, want := range live {
		i := slices.IndexFunc(recorded, func(s record.Sample) bool { return s.At.Sub(want.At).Abs() < 2*time.Millisecond })
		if i < 0 || recorded[i].Measures != want.Measures || recorded[i].State != want.State || !slices.Equal(recorded[i].Raised(), want.Raised()) {
			l.t.Fatalf("at %v, row %d is not %+v", want.At, i, want.Reading)
		}
		recorded = recorded[i+1:]
	}
	if len(live) < 500 {
		l.t.Fatalf("only %d samples", len(live))
	}
}

func TestARecordingShowsWhatTheLiveScreensShowed(t *testing.T) {
	inLab(t, func(l *lab) {
		l.load(0.5, 20*time.Second) // before the recording starts
		r := l.record()
		l.pack.Plug(false)
		time.Sleep(5 * time.Second)
		l.pack.Plug(true)
		l.load(1, 10*time.Second)
		l.load(3, 5*time.Second)
		l.journal.Log(l.store.Log(history.Event{Kind: history.NoteEvent, Text: "ünïcode, 'quotes' and \x1b[2J"}))
		l.must(l.polling.Close())
		l.must(r.Close())
		l.expectAllSamples()

		reader := open(l.t, l.path, nil)
		for _, step := range []time.Duration{500 * time.Millisecond, time.Second, 5 * time.Second, time.Minute} {
			q := history.Query{Step: step, Columns: 100, Until: 39 * time.Second, Cursor: 22 * time.Second}
			live, got := l.store.Look(q), look(l.t, reader, q)
			columns := live.Plot.Series[drivers.Current]
			for i, want := range columns[:96] {
				// A recording holds the current until the last read of anything, which may be in the next column.
				if r := got.Plot.Series[drivers.Current][i]; !r.IsEmpty() && want.IsEmpty() && columns[i-1].IsEmpty() || r.Min > want.Min+0.002 || r.Max < want.Max-0.002 {
					l.t.Fatalf("at a step of %v, column %d is %v, and was %v", step, i, r, want)
				}
			}
			for i, lane := range live.Plot.Lanes {
				if !slices.Equal(got.Plot.Lanes[i].Marks, lane.Marks) {
					l.t.Errorf("at a step of %v, the %s lane differs", step, lane.Name)
				}
			}
		}
		live, got := l.store.Look(history.Query{}), look(l.t, reader, history.Query{})
		was, is := live.Devices[0], got.Devices[0]
		if is.Reading.Measures != was.Reading.Measures || is.Reading.Faults() != "DOC" || is.Extremes != was.Extremes || math.Abs(is.Totals.WattHours-was.Totals.WattHours) > 1e-9 {
			l.t.Errorf("%+v\nwas %+v", is, was)
		}
		if n := len(got.Events); n != len(live.Events) || got.Events[n-1].Text != "ünïcode, 'quotes' and \uFFFD[2J" {
			l.t.Errorf("events %v, were %v", got.Events, live.Events)
		}
		if gap := query[float64](l.t, l.path, "SELECT to_s - from_s FROM gaps"); gap < 5 || gap > 6 {
			l.t.Errorf("the gap is %g s", gap)
		}
	})
}

func TestAWrongSenseResistorCanBePutRightInThreeWays(t *testing.T) {
	inLab(t, func(l *lab) {
		l.recordFor(20 * time.Second)
		expect := func(given drivers.Given, want float64) {
			l.t.Helper()
			r := open(l.t, l.path, given)
			d := look(l.t, r, history.Query{}).Devices[0]
			for _, got := range []float64{replay(l.t, r)[0].Measures[drivers.Current].Amount, d.Reading.Measures[drivers.Current].Amount, float64(d.Extremes[drivers.Current].Min)} {
				if math.Abs(got/want-1) > 0.01 || math.Abs(d.Totals.AmpHours/(want*20/3600)-1) > 0.2 {
					l.t.Errorf("%g A and %g Ah, want %g A", got, d.Totals.AmpHours, want)
				}
			}
		}
		expect(nil, -0.5)
		if counts := query[float64](l.t, l.path, "SELECT avg(current) FROM samples"); math.Abs(counts+800) > 2 { // 12.5 mV at 15.625 µV
			l.t.Errorf("the raw current is %g", counts)
		}
		expect(drivers.Given{drivers.Rsense: 0.05}, -0.25)

		query[int](l.t, l.path, "UPDATE settings SET value = 0.01 WHERE name = 'rsense'")
		expect(nil, -1.25)
		if amps := query[float64](l.t, l.path, "SELECT avg(current_a) FROM readings WHERE state = 'discharging'"); math.Abs(amps+1.25) > 0.005 {
			l.t.Errorf("the view gives %g A", amps)
		}

		for _, given := range []drivers.Given{{drivers.Rsense: 0.1}, nil} {
			l.boot(given)
			l.recordFor(time.Second / 2)
			expect(nil, -0.125)
		}
	})
}

func TestRunsFollowEachOtherWhateverTheWallClockDoes(t *testing.T) {
	inLab(t, func(l *lab) {
		start := time.Now()
		l.wallStep.Store(int64(-20 * 365 * 24 * time.Hour)) // no RTC
		r := l.record()
		time.Sleep(5 * time.Second)
		l.wallStep.Store(0)
		time.Sleep(5 * time.Second)
		l.must(r.Kill())

		time.Sleep(time.Minute)
		l.boot(nil)
		l.recordFor(5 * time.Second)
		l.wallStep.Store(int64(-time.Hour))
		l.boot(nil)
		l.recordFor(5 * time.Second)

		samples := replay(l.t, open(l.t, l.path, nil))
		var gaps []time.Duration
		for i, s := range samples[1:] {
			if s.Elapsed <= samples[i].Elapsed {
				l.t.Fatalf("time runs back at %v", s.Elapsed)
			}
			if s.State == drivers.Absent {
				gaps = append(gaps, s.Elapsed.Round(time.Second), samples[i+2].Elapsed.Round(time.Second))
			}
		}
		if fmt.Sprint(gaps) != "[10s 1m10s 1m16s 1m17s]" && fmt.Sprint(gaps) != "[10s 1m10s 1m16s 1m16s]" {
			l.t.Errorf("the gaps are %v", gaps)
		}
		first, last := samples[0].At.Sub(start), samples[len(samples)-1].At.Sub(time.Now().Add(-time.Hour))
		if first.Abs() > time.Second || last.Abs() > time.Second {
			l.t.Errorf("the first date is off by %v, and the last by %v", first, last)
		}
		if text := query[string](l.t, l.path, "SELECT text FROM events WHERE kind = 'file'"); !strings.Contains(text, "stepped forward") {
			l.t.Errorf("the first event of the file is %q", text)
		}
	})
}

func TestViewersFollowAndASecondRecorderIsRefused(t *testing.T) {
	inLab(t, func(l *lab) {
		r := l.record()
		viewers := []*record.Reader{open(l.t, l.path, nil), open(l.t, l.path, nil)}
		for range 5 {
			time.Sleep(time.Second)
			for _, v := range viewers {
				if lag := l.store.Now().At - look(l.t, v, history.Query{}).Devices[0].ReadAt; lag > time.Second/2 || v.Status().File.Use != history.Following {
					l.t.Errorf("a viewer is %v behind: %+v", lag, v.Status())
				}
			}
		}
		if _, err := record.Start(l.path, record.NewJournal(l.store.Now), l.Clock); err == nil || !strings.Contains(err.Error(), "another packscope") {
			l.t.Errorf("a second recorder: %v", err)
		}
		if l.must(r.Close()); viewers[0].Status().File.Use != history.Viewing {
			l.t.Error("the viewer does not see the end")
		}
		l.recordFor(time.Second) // the same session again
		if n := query[int](l.t, l.path, "SELECT count(*) FROM readings WHERE state = 'absent'"); n != 1 {
			l.t.Errorf("%d rows are absent", n)
		}
	})
}

func TestAFullDiskIsReportedAndLosesNothing(t *testing.T) {
	inLab(t, func(l *lab) {
		r := l.record()
		l.must(r.LimitPages(1))
		if time.Sleep(20 * time.Second); r.Problem() == nil || !strings.Contains(r.Problem().Error(), "the disk is full") {
			l.t.Errorf("the problem is %v", r.Problem())
		}
		l.must(r.LimitPages(1 << 20))
		time.Sleep(3 * time.Second)
		l.must(errors.Join(r.Problem(), l.polling.Close(), r.Close()))
		l.expectAllSamples()
	})
}

func TestALongWaitInMemoryKeepsItsSpikesAndGaps(t *testing.T) {
	inLab(t, func(l *lab) {
		time.Sleep(time.Second)
		l.must(l.polling.Close())
		const rows = 400_000
		normal, journal := l.Take("")[0], record.NewJournal(l.store.Now)
		for i := range rows {
			s := normal
			switch s.Measures[drivers.Current].Amount = -0.5 + 0.000625*float64(i%7); {
			case i == 1234:
				s.Measures[drivers.Current].Amount = -1.5
			case i > 5000 && i < 6000:
				s.Reading = drivers.Reading{State: drivers.Absent}
			}
			journal.Observe(s, history.Observed{At: time.Duration(i) * 100 * time.Millisecond})
		}
		l.journal = journal
		l.must(l.record().Close())
		for text, want := range map[string]float64{
			"SELECT test_time_s FROM readings WHERE current_a < -1":         123.4,
			"SELECT to_s - from_s > 99.8 AND to_s - from_s < 100 FROM gaps": 1,
			"SELECT count(*) < 66000 FROM samples":                          1,
			"SELECT count(*) FROM samples WHERE t_ms >= 38000000":           20000,
			"SELECT count(*) FROM events WHERE text LIKE '%thinned%'":       1,
		} {
			if got := query[float64](l.t, l.path, text); got != want {
				l.t.Errorf("%s gives %g", text, got)
			}
		}
	})
}

func TestOtherFilesAreRefusedUntouched(t *testing.T) {
	inLab(t, func(l *lab) {
		l.recordFor(time.Second)
		query[int](l.t, l.path, "PRAGMA user_version = 2")
		folder := filepath.Dir(l.path)
		notes, other := filepath.Join(folder, "notes.txt"), filepath.Join(folder, "other.db")
		l.must(os.WriteFile(notes, []byte("pack 7 swelled"), 0o600))
		query[int](l.t, other, "PRAGMA journal_mode = WAL; CREATE TABLE samples (x)")
		for path, want := range map[string]string{l.path: "newer packscope", notes: "not a packscope recording", other: "not a packscope recording", folder: "not a packscope recording"} {
			before, _ := os.ReadFile(path)
			_, writing := record.Start(path, l.journal, l.Clock)
			_, reading := record.Open(path, nil, l.Clock)
			after, _ := os.ReadFile(path)
			if !strings.Contains(fmt.Sprint(writing), want) || !strings.Contains(fmt.Sprint(reading), want) || !bytes.Equal(before, after) {
				l.t.Errorf("%s: %v; %v", path, writing, reading)
			}
		}
		if left, _ := os.ReadDir(folder); len(left) != 3 {
			l.t.Errorf("the folder holds %v", left)
		}
	})
}

// The fixture is five seconds of the demo, and must open in every later release.
func TestVersion1(t *testing.T) {
	data, err := os.ReadFile("testdata/version1.db")
	path := filepath.Join(t.TempDir(), "copy.db")
	if err != nil || os.WriteFile(path, data, 0o600) != nil {
		t.Fatal(err)
	}
	r := open(t, path, nil)
	samples, snap := replay(t, r), look(t, r, history.Query{Step: time.Second, Columns: 20, Live: true})
	if len(samples) != query[int](t, path, "SELECT count(*) FROM samples") || len(snap.Events) != query[int](t, path, "SELECT count(*) FROM events") || len(snap.Devices) != 5 {
		t.Errorf("%d samples, %d events and %d devices", len(samples), len(snap.Events), len(snap.Devices))
	}
	for _, d := range snap.Devices {
		want := query[float64](t, path, fmt.Sprintf("SELECT coalesce(current_a, 0) FROM readings WHERE id = '%s' ORDER BY test_time_s DESC", d.ID))
		if got := d.Reading.Measures[drivers.Current].Amount; math.Abs(got-want) > 1e-9 || !d.Simulated || d.Absent {
			t.Errorf("%v: %g A, and the view says %g", d.Info, got, want)
		}
	}
}
