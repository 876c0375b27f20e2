package lines

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/warthog618/go-gpiocdev"
	"golang.org/x/sys/unix"
)

const consumer = "packscope"

// Find looks up GPIO17 or gpiochip0:17, and checks that nothing else has it.
func Find(name string) (Line, error) {
	line, err := find(strings.TrimSpace(name))
	if errors.Is(err, fs.ErrPermission) {
		err = errors.New("no permission to use the GPIO lines. Join their group (sudo usermod -aG gpio $USER) and log in again")
	}
	if err != nil {
		return line, fmt.Errorf("%s: %w", name, err)
	}
	return line, nil
}

func find(name string) (Line, error) {
	chipName, offset, byOffset := strings.Cut(strings.TrimPrefix(strings.ToLower(name), "/dev/"), ":")
	paths, _ := filepath.Glob("/dev/gpiochip*")
	failure := ErrNoLine
	for _, path := range paths {
		if byOffset && filepath.Base(path) != chipName {
			continue
		}
		infos, chip, err := describe(path)
		if err != nil {
			failure = err
		}
		for _, info := range infos {
			if byOffset && strconv.Itoa(info.Offset) != offset || !byOffset && (name == "" || !strings.EqualFold(info.Name, name)) {
				continue
			}
			if info.Used {
				return Line{}, fmt.Errorf("%w by %s. Stop that, or choose another line", ErrBusy, cmp.Or(info.Consumer, "the kernel"))
			}
			return Line{chip, info.Offset, info.Name}, nil
		}
	}
	return Line{}, failure
}

func describe(path string) (infos []gpiocdev.LineInfo, chipName string, err error) {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	chip, err := gpiocdev.NewChip(path)
	if err != nil {
		return nil, "", err
	}
	for offset := range chip.Lines() {
		if info, err := chip.LineInfo(offset); err == nil {
			infos = append(infos, info)
		}
	}
	return infos, chip.Name, chip.Close()
}

// Hold claims the line as an input, so that nothing else can.
func (l Line) Hold() (io.Closer, error) {
	return gpiocdev.RequestLine(l.Chip, l.Offset, gpiocdev.WithConsumer(consumer), gpiocdev.AsInput)
}

// Input is a line that is being watched.
type Input struct {
	name string
	line *gpiocdev.Line
	queue
}

// Watch claims a line as an input. Its bias is left as it is.
func Watch(name string) (*Input, error) {
	found, err := Find(name)
	if err != nil {
		return nil, err
	}
	in := &Input{name: name}
	in.mu.Lock() // no event is taken before the first level is known
	in.line, err = gpiocdev.RequestLine(found.Chip, found.Offset, gpiocdev.WithConsumer(consumer),
		gpiocdev.AsInput, gpiocdev.WithBothEdges, gpiocdev.WithEventBufferSize(1024), gpiocdev.WithEventHandler(in.handle))
	if err != nil {
		in.mu.Unlock()
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	value, err := in.line.Value()
	in.high = value != 0
	in.levels = []Level{{time.Now(), in.high, true}}
	in.mu.Unlock()
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", name, err), in.Close())
	}
	return in, nil
}

func (in *Input) handle(e gpiocdev.LineEvent) {
	var monotonic unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &monotonic) // this clock always exists
	in.add(time.Now().Add(e.Timestamp-time.Duration(monotonic.Nano())), e.Type == gpiocdev.LineEventRisingEdge, e.LineSeqno)
}

// Levels returns the changes since the last call. The first call begins with
// the level that the line had when it was claimed.
func (in *Input) Levels() ([]Level, error) {
	value, err := in.line.Value()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.name, err)
	}
	return in.take(time.Now(), value != 0), nil
}

// Close releases the line.
func (in *Input) Close() error { return in.line.Close() }
