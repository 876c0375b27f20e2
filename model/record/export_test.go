package record

import (
	"fmt"
	"testing/synctest"
)

// LimitPages makes SQLite find the disk full beyond a size.
func (r *Recorder) LimitPages(pages int) error {
	synctest.Wait() // for a write that is under way
	_, err := r.db.Exec(fmt.Sprintf("PRAGMA max_page_count = %d", pages))
	return err
}

// Kill stops a recorder with no last write.
func (r *Recorder) Kill() error {
	close(r.stop)
	<-r.stopped
	return r.db.Close()
}

// WriteNow is one of the recorder's regular writes.
func (r *Recorder) WriteNow() error { return r.write(false) }
