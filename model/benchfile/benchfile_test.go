package benchfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/packscope/packscope/drivers/ds2715"
	"github.com/packscope/packscope/drivers/ds2761"
	"github.com/packscope/packscope/model/device"
)

var themes = []string{"dark", "light"}

func fixture(tb testing.TB) string {
	tb.Helper()
	data, err := os.ReadFile("testdata/version1.toml")
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func TestVersion1(t *testing.T) {
	f, err := Read("testdata/version1.toml", themes)
	if err != nil {
		t.Fatal(err)
	}
	pack, charger := f.Profiles.Describe(device.Info{ID: "30.5D5A4A030000", Chip: ds2761.Chip}), f.Profiles.Describe(device.Info{Chip: ds2715.Chip})
	c := f.Connect
	for got, want := range map[string]string{
		fmt.Sprint(f.Theme, len(c.Serial), c.I2C, c.LEDs[0].Lines, c.LongLine): "dark2 [1] [GPIO23 GPIO24] true",
		fmt.Sprint(pack.Name, pack.Given):                                      "Prüfling 7map[capacity:1.2 rsense:0.02]",
		fmt.Sprint(pack.Limits):                                                "[{Voltage false 3} {Voltage true 4.2} {Current false -1.5} {Temperature true 45}]",
		fmt.Sprint(charger.Given, f.Pins):                                      "map[cells:3 mode:0 rsense:0.1 rt:68000] [{ds2770 GPIO17 false}]",
	} {
		if got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestAsWindowsEditorsSaveIt(t *testing.T) {
	text := strings.ReplaceAll(fixture(t), " mΩ", "m")
	want, _ := parse(text, themes)
	for _, e := range []encoding.Encoding{unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), charmap.Windows1252} {
		path := filepath.Join(t.TempDir(), "bench.toml")
		saved, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
		if err != nil || os.WriteFile(path, []byte(saved), 0o600) != nil {
			t.Fatal(err)
		}
		want.Warnings = nil
		if e == charmap.Windows1252 {
			want.Warnings = []string{path + ` is not UTF-8, so a name was read as "Prüfling 7". If that is wrong, save it as UTF-8.`}
		}
		if got, err := Read(path, themes); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v: %v, %+v", e, err, got)
		}
	}
}

func TestAMistakeIsNamedWithItsLine(t *testing.T) {
	for _, c := range [][3]string{
		{`rsense = "20 mΩ"`, `rsens = "20m"`, `12 there is no key "rsens"; the nearest is "rsense"`},
		{`max-temperature`, `max_temp`, `17 there is no key "max_temp"; the nearest is "max-temperature"`},
		{`"20 mΩ"`, `20m`, `need quotes`},
		{`"20 mΩ"`, `20`, `12 rsense: 20 Ω is outside`},
		{`"Prüfling 7"`, `“pack”`, `straight quotes`},
		{`"Prüfling 7"`, `"a\u001b[2J"`, `11 name: "a\x1b[2J" is empty or holds a control character`},
		{`"Prüfling 7"`, `"DS2770"`, `11 the name "DS2770" would be taken for a chip`},
		{`"4200 mV"`, `4200`, `is its unit missing?`},
		{`"4200 mV"`, `2.5`, `15 max-voltage is not above its minimum`},
		{`[connections]`, `[connection]`, `3 there is no table "connection"; the nearest is "connections"`},
		{`divider = 2`, `cells = 2`, `26 the DS2770 has no setting cells`},
		{`divider = 2`, `serial = "COM3"`, `26 the key serial belongs under [connections]`},
		{`divider = 2`, `cc = "GPIO4"`, `27 key cc is already defined`},
		{`"ds2770"`, `"ds2777"`, `25 a device needs an id`},
		{`"ds2770"`, `"DS2761"`, `25 DS2761 is described twice`},
		{`"dark"`, `"dusk"`, `1 theme: "dusk" is not one of dark, light`},
	} {
		_, err := parse(strings.Replace(fixture(t), c[0], c[1], 1), themes)
		var at mistake
		if !errors.As(err, &at) || !strings.Contains(fmt.Sprint(at.line, " ", at.error), c[2]) {
			t.Errorf("%s gives %d %v; want %s", c[1], at.line, err, c[2])
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(fixture(f))
	f.Fuzz(func(t *testing.T, text string) {
		file, err := parse(text, themes)
		for _, p := range file.Profiles {
			if err == nil && strings.ContainsAny(p.Name, "\x1b\n") {
				t.Errorf("the name %q got through", p.Name)
			}
		}
	})
}

func TestAGuessedNameIsWarnedOfAndANoBreakSpaceIsASpace(t *testing.T) {
	for name, warnings := range map[string]int{"\xD2\xE5\xF1\xF2": 1, "Тест": 0, "pack A\" # 20 \xB0C": 0} {
		path := filepath.Join(t.TempDir(), "bench.toml")
		if err := os.WriteFile(path, []byte("[[device]]\nid\u00A0=\u00A0\"ds2761\"\nname = \""+name+"\"\n"), 0o600); err != nil {
			t.Fatal(err)
		}
		if file, err := Read(path, nil); err != nil || len(file.Warnings) != warnings {
			t.Errorf("%q: %q, %v", name, file.Warnings, err)
		}
	}
}
