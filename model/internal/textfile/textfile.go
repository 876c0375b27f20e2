// Package textfile reads text as editors and spreadsheets save it, and writes
// files so that a crash leaves the old one or the new one.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// ErrBinary means that a file is not text in any encoding that we know.
var ErrBinary = errors.New("this is not a text file")

// Decode returns a file's text as UTF-8 with \n line ends. It knows UTF-8,
// UTF-16 and UTF-32, and takes any byte that is not UTF-8 as Windows-1252.
func Decode(r io.Reader) (io.Reader, error) { return decode(r, new(tidier)) }

func decode(r io.Reader, t *tidier) (io.Reader, error) {
	buffered := bufio.NewReaderSize(r, 1<<16)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var decoder transform.Transformer = transform.Nop
	switch half := len(head) / 4; {
	case starts("\xFF\xFE\x00\x00"), starts("\x00\x00\xFE\xFF"):
		decoder = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder()
	case starts("\xFF\xFE"), starts("\xFE\xFF"), zeros[1] > half && zeros[0] <= half/8:
		decoder = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder()
	case zeros[0] > half && zeros[1] <= half/8:
		decoder = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case starts("PK\x03\x04"), starts("\xD0\xCF\x11\xE0"):
		return nil, fmt.Errorf("%w but a workbook or an archive; save it as CSV", ErrBinary)
	case starts("\x1F\x8B"):
		return nil, fmt.Errorf("%w; unpack it with gunzip", ErrBinary)
	case bytes.IndexByte(bytes.TrimRight(head, "\x00"), 0) >= 0:
		return nil, ErrBinary
	}
	return transform.NewReader(buffered, transform.Chain(decoder, t)), nil
}

// tidier mends stray bytes and line ends, and drops byte-order marks and the
// marks with which old programs end a file.
type tidier struct{ afterReturn, guessed bool }

func (t *tidier) Reset() { t.afterReturn = false }

func (t *tidier) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if written+utf8.UTFMax > len(dst) {
			return written, read, transform.ErrShortDst
		}
		r, size := rune(src[read]), 1
		if r >= utf8.RuneSelf {
			if !atEOF && !utf8.FullRune(src[read:]) {
				return written, read, transform.ErrShortSrc
			}
			if r, size = utf8.DecodeRune(src[read:]); size == 1 {
				r, t.guessed = charmap.Windows1252.DecodeByte(src[read]), true
			}
		}
		read += size
		switch {
		case r == '\n' && t.afterReturn, r == '\uFEFF', r == 0x1A, r == 0:
		case r == '\r':
			dst[written] = '\n'
			written++
		default:
			written += utf8.EncodeRune(dst[written:], r)
		}
		t.afterReturn = r == '\r'
	}
	return written, read, nil
}

// Read returns the text of a small file, and whether its code page was guessed.
func Read(path string) (text string, guessed bool, err error) {
	const largest = 1 << 20
	file, err := os.Open(path)
	if err != nil {
		return "", false, err
	}
	defer file.Close()
	var t tidier
	decoded, err := decode(io.LimitReader(file, 4*largest), &t)
	if err != nil {
		return "", false, fmt.Errorf("%s: %w", path, err)
	}
	data, err := io.ReadAll(decoded)
	if len(data) > largest {
		return "", false, fmt.Errorf("%s is over 1 MB, too large to be the file that is meant", path)
	}
	return string(data), t.guessed, err
}

// Write replaces a file, and returns once the new one is on the disk.
func Write(path string, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() { // such as /dev/stdout
		return os.WriteFile(path, data, 0)
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".packscope-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Chmod(0o644), file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot write %s: %w", path, err), os.Remove(file.Name()))
	}
	if folder, err := os.Open(filepath.Dir(path)); err == nil {
		_ = errors.Join(folder.Sync(), folder.Close()) // not every system can sync a folder
	}
	return nil
}
