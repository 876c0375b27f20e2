// Package record keeps a bench's history in an SQLite file, and reads it back.
//
// A Journal collects what has yet to be written, a Recorder writes it twice a
// second, and a Reader shows or exports a file, even one that is still growing.
// Measurements are stored in the chip's own counts, so that a wrong setting can
// be put right afterwards. Times are milliseconds of a clock that never steps.
package record

import (
	"context"
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

//go:embed schema.sql
var schema string

const (
	applicationID = 0x504B5343
	schemaVersion = 1
)

var (
	errNotRecording = errors.New("it is not a packscope recording")
	errNewer        = errors.New("it is from a newer packscope")
)

// connect opens one connection. options are those of an SQLite URI.
func connect(path, options string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: options + "&_pragma=busy_timeout(5000)&_pragma=trusted_schema(0)"}
	db, err := sql.Open("sqlite", uri.String())
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

// inspect checks a file without a lock or a write. It goes through SQLite,
// since to open and close the file here would drop this process's locks on it.
func inspect(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return errors.Unwrap(err)
	case !info.Mode().IsRegular():
		return errNotRecording
	}
	// Without writable_schema, a file in the middle of a checkpoint looks too short.
	db, err := connect(path, "mode=ro&immutable=1&_pragma=writable_schema(1)")
	if err != nil {
		return err
	}
	defer db.Close()
	return checkVersion(db)
}

func checkVersion(db *sql.DB) error {
	var id, version int
	err := db.QueryRow("PRAGMA application_id").Scan(&id)
	if err == nil {
		err = db.QueryRow("PRAGMA user_version").Scan(&version)
	}
	switch {
	case err != nil:
		return explain(err)
	case id != applicationID:
		return errNotRecording
	case version > schemaVersion:
		return fmt.Errorf("%w: it has schema version %d, and this one knows up to %d", errNewer, version, schemaVersion)
	}
	return nil
}

// IsRecording reports whether a file is a recording, of any version.
func IsRecording(path string) bool {
	err := inspect(path)
	return err == nil || errors.Is(err, errNewer)
}

// explain puts SQLite's commonest failures into a user's words.
func explain(err error) error {
	var failure *sqlite.Error
	if !errors.As(err, &failure) {
		return err
	}
	switch failure.Code() & 0xFF {
	case codes.SQLITE_NOTADB:
		return errNotRecording
	case codes.SQLITE_FULL:
		return errors.New("the disk is full")
	case codes.SQLITE_IOERR:
		return fmt.Errorf("the disk is full or failing (%w)", err)
	case codes.SQLITE_CORRUPT:
		return errors.New("it is damaged or cut short; sqlite3's .recover command may save the rest")
	case codes.SQLITE_CANTOPEN, codes.SQLITE_READONLY, codes.SQLITE_PERM:
		return errors.New("permission is denied for it or for its folder")
	case codes.SQLITE_BUSY:
		return errors.New("another program holds it locked")
	}
	return err
}

// transaction runs statements and keeps the first error, so that a sequence of
// them reads straight and is checked once.
type transaction struct {
	tx       *sql.Tx
	prepared map[string]*sql.Stmt
	err      error
}

func inTransaction(db *sql.DB, work func(*transaction)) error {
	tx, err := db.BeginTx(context.Background(), nil)
	if err != nil {
		return explain(err)
	}
	t := &transaction{tx: tx, prepared: map[string]*sql.Stmt{}}
	if work(t); t.err != nil {
		_ = tx.Rollback() // SQLite may have done so already
		return explain(t.err)
	}
	return explain(tx.Commit())
}

func (t *transaction) fail(err error) {
	if t.err == nil {
		t.err = err
	}
}

func (t *transaction) exec(query string, args ...any) {
	if t.err == nil && t.prepared[query] == nil {
		t.prepared[query], t.err = t.tx.Prepare(query)
	}
	if t.err == nil {
		_, t.err = t.prepared[query].Exec(args...)
	}
}

// rows scans each row of a query into the same variables, and yields after each.
func (t *transaction) rows(into []any, query string, args ...any) func(yield func() bool) {
	return func(yield func() bool) {
		if t.err != nil {
			return
		}
		rows, err := t.tx.Query(query, args...)
		if err != nil {
			t.fail(err)
			return
		}
		defer func() { t.fail(errors.Join(rows.Err(), rows.Close())) }()
		for rows.Next() {
			if t.fail(rows.Scan(into...)); t.err != nil || !yield() {
				return
			}
		}
	}
}

// first scans a query's first row, and reports whether there is one.
func (t *transaction) first(into []any, query string, args ...any) bool {
	for range t.rows(into, query, args...) {
		return true
	}
	return false
}

func to(targets ...any) []any { return targets }
