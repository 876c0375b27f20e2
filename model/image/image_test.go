package image

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/packscope/packscope/drivers"
)

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "image.txt")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestVersion1OpensHoweverItWasSaved(t *testing.T) {
	fixture, err := os.ReadFile("testdata/version1.txt")
	if err != nil {
		t.Fatal(err)
	}
	clean := string(fixture)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for name, text := range map[string]string{
		"clean": clean, "Windows": "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"), "UTF-16": utf16,
		"lower case": strings.ToLower(clean), "a code page": clean + "# 25 \xB0C\n",
	} {
		f, err := Load(write(t, text))
		if err != nil || f.Chip.Name != "DS2761" || f.Bytes[0x20] != 0xE3 || f.Bytes[0x31] != 0x20 || f.Known.Has(0x02) || len(f.Locked) != 2 {
			t.Errorf("%s: %+v, %v", name, f, err)
		}
	}
	f, _ := Parse(clean)
	if again, err := Parse(f.Text(f.Chip.With(nil))); err != nil || again.Bytes != f.Bytes || again.Known != f.Known || !again.Time.Equal(f.Time) {
		t.Errorf("it does not survive a round trip: %v", err)
	}
}

const pasted = `pi@lab:~ $ i2cdump -y -r 0x62-0x71 1 0x36
No size specified (using byte-data access)
     0  1  2  3  4  5  6  7  8  9  a  b  c  d  e  f    0123456789abcdef
60:       14 32 69 a0 XX b5 a3 20 b9 50 bc 10 c0 20      ?2i?X?? ?P???
70: c4 20                                              ?
pi@lab:~ $
`

func TestI2cdump(t *testing.T) {
	f, err := Parse(pasted)
	if err != nil || f.Chip != nil || f.Bytes[0x62] != 0x14 || f.Bytes[0x71] != 0x20 || f.Known.Has(0x61) || f.Known.Has(0x66) || f.Known.Has(0x72) {
		t.Errorf("%+v, %v", f, err)
	}
	f, err = Parse("     0,8  1,9  2,a  3,b  4,c  5,d  6,e  7,f\n68: 20a3 b920 50b9 bc50 10bc c010 20c0 c420 \n")
	if err != nil || string(f.Bytes[0x68:0x70]) != "\xA3\x20\xB9\x50\xBC\x10\xC0\x20" {
		t.Errorf("word mode: %+v, %v", f, err)
	}
	dump := Dump(&drivers.Image{0x10: 'A', 0x7F, 0xFF, 0x1F})
	if lines := strings.Split(dump, "\n"); len(lines) != 18 || len(lines[0]) != 71 || lines[2] != "10: 41 7f ff 1f 00 00 00 00 00 00 00 00 00 00 00 00    A?.?............" {
		t.Errorf("%s", dump)
	}
}

func TestBadFilesNameTheCause(t *testing.T) {
	const head = "packscope memory image 1\nchip: DS2761\n"
	for text, cause := range map[string]string{
		"":                                "holds no bytes",
		"\x00\x01\x02\x00\x00\xFF":        "not a text file",
		"packscope memory image 2\n":      "newer packscope",
		head + "20: 00 01\n":              "line 3: a row has 16 bytes",
		head + "colour: red\n":            `line 3: cannot read "colour: red"`,
		pasted + "70: c5\n":               "line 7: 70h is given twice",
		"60: 00 0a 1g\n":                  `"1g" is not a byte`,
		"60:  14 32\n":                    "not a byte|columns",
		"packscope memory image 1\nchip:": "does not know the chip",
	} {
		if _, err := Load(write(t, text)); err == nil || !regexp.MustCompile(cause).MatchString(err.Error()) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestSaveReplacesOnlyAnImageOfTheSameChip(t *testing.T) {
	f, _ := Load("testdata/version1.txt")
	path := write(t, "my notes")
	if err := f.Save(path, f.Chip.With(nil), false); err == nil {
		t.Error("it replaced another file")
	}
	if f.Save(path, f.Chip.With(nil), true) != nil || f.Save(path, f.Chip.With(nil), false) != nil {
		t.Error("it did not replace its own")
	}
}

func FuzzParse(f *testing.F) {
	fixture, _ := os.ReadFile("testdata/version1.txt")
	f.Add(string(fixture))
	f.Add(pasted)
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := Parse(text); err == nil && file.Known == (drivers.AddrSet{}) {
			t.Error("an empty file was accepted")
		}
	})
}
