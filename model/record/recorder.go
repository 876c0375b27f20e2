package record

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/model/crash"
)

// writeEvery bounds what a crash can lose.
const writeEvery = 400 * time.Millisecond

// Recorder writes a journal to a file, on a goroutine of its own, so that a
// slow disk never holds a bus up.
type Recorder struct {
	Path string

	writer
	stop, stopped chan struct{}

	mu      sync.Mutex
	problem error
}

// Start creates a recording or continues one, beginning with all that the
// journal holds. pace runs in real time, even if the bench does not.
func Start(path string, j *Journal, pace clock.Clock) (*Recorder, error) {
	r := &Recorder{Path: path, writer: writer{journal: j}, stop: make(chan struct{}), stopped: make(chan struct{})}
	var err error
	if r.db, err = openForWriting(path); err == nil {
		if err = awaitOtherRecorder(r.db, pace); err == nil {
			err = r.beginRun()
		}
		if err != nil {
			_ = r.db.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot record to %s: %w", path, err)
	}
	go r.run(pace)
	return r, nil
}

func openForWriting(path string) (*sql.DB, error) {
	info, err := os.Stat(path)
	isNew := errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && info.Size() == 0
	if !isNew {
		if err := inspect(path); err != nil {
			return nil, fmt.Errorf("%w. It was left as it is; choose another name", err)
		}
	} else if _, err := os.Stat(filepath.Dir(path)); err != nil {
		return nil, fmt.Errorf("there is no folder %s", filepath.Dir(path))
	}
	db, err := connect(path, "mode=rwc&_txlock=immediate&_pragma=synchronous(normal)&_pragma=cache_size(-512)&_pragma=journal_size_limit(8000000)")
	if err != nil {
		return nil, err
	}
	if isNew { // before WAL mode, so that the file's own header names it
		err = inTransaction(db, func(t *transaction) { _, t.err = t.tx.Exec(schema) })
	}
	if err == nil {
		err = checkVersion(db)
	}
	if err == nil {
		_, err = db.Exec("PRAGMA journal_mode = WAL")
	}
	if err != nil {
		return nil, errors.Join(explain(err), db.Close())
	}
	return db, nil
}

var errOtherRecorder = errors.New("another packscope is recording to it; watch that with 'packscope open'")

// awaitOtherRecorder tells a run that is still going from one that was killed.
func awaitOtherRecorder(db *sql.DB, pace clock.Clock) error {
	writes := func() (n int64, open bool) {
		err := db.QueryRow("SELECT writes, NOT ended FROM runs ORDER BY run DESC LIMIT 1").Scan(&n, &open)
		return n, open && err == nil
	}
	before, open := writes()
	if !open {
		return nil
	}
	pace.Sleep(3 * writeEvery)
	if after, open := writes(); open && after != before {
		return errOtherRecorder
	}
	return nil
}

func (r *Recorder) run(pace clock.Clock) {
	defer crash.Guard()
	defer close(r.stopped)
	for wait := time.Duration(0); ; {
		select {
		case <-r.stop:
			return
		case <-pace.After(wait):
		}
		err := r.write(false)
		if wait = writeEvery; err != nil {
			wait, err = 5*writeEvery, fmt.Errorf("cannot write %s: %w", r.Path, err)
		}
		r.mu.Lock()
		r.problem = err
		r.mu.Unlock()
	}
}

// Problem is why the last write failed. What it held waits in the journal.
func (r *Recorder) Problem() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.problem
}

// Close writes the rest. If that fails, the rest stays in the journal.
func (r *Recorder) Close() error {
	close(r.stop)
	<-r.stopped
	if err := errors.Join(r.write(true), explain(r.db.Close())); err != nil {
		return fmt.Errorf("cannot finish %s: %w", r.Path, err)
	}
	return nil
}
