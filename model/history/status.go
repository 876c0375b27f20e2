package history

// Status is what a screen must show even while it is held.
type Status struct {
	// Alarms say which limits are crossed, and Crossings counts every one so far.
	Alarms    []string
	Crossings int
	File      FileStatus
}

// FileStatus is about the recording that is being written or shown.
type FileStatus struct {
	Use  FileUse
	Path string
	// Problem is why the last write failed.
	Problem error
}

// FileUse is what is being done with a recording.
type FileUse uint8

// The uses.
const (
	NoFile FileUse = iota
	Writing
	// Following is viewing a file that another program is writing.
	Following
	Viewing
)
