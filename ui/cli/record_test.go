package cli

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// folder is a home and a working folder in one.
type folder struct {
	t    *testing.T
	path string
}

func newFolder(t *testing.T) folder {
	t.Helper()
	f := folder{t, t.TempDir()}
	t.Chdir(f.path)
	return f
}

func (f folder) run(line string) result { return runIn(f.t, f.path, strings.Fields(line)...) }

func (f folder) write(name, text string) {
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(text), 0o600)); err != nil {
		f.t.Fatal(err)
	}
}

const benchFile = `[connections]
demo = "bench"
[[device]]
id = "30.5D5A4A030000"
name = "=A1"
rsense = "50m"
max-voltage = 3.9
`

func TestTheBenchFileNamesAndScalesAndFlagsOverrideIt(t *testing.T) {
	f := newFolder(t)
	f.write(".config/packscope/bench.toml", benchFile)
	f.run("read =a1 --json").expect(t, 0, `"name":"=A1".*"current_a":-0\.2[45]`)
	f.run("read ds2761 --json --rsense 10m").expect(t, 0, `"current_a":-1\.2[45]`)
	f.run("read ds2761 --json --rsense =A1=100m").expect(t, 0, `"current_a":-0\.12`)
	f.run("read ds2761 --json --demo").expect(t, 0, `"chip":"DS2761","state".*"current_a":-0\.[45]`)
	f.run("read --rsense A2=1m").expect(t, 2, `"A2" is neither`)
	f.run("read --bench nowhere.toml").expect(t, 1, "nowhere.toml")
	f.write(".config/packscope/bench.toml", benchFile+"limit = 4")
	f.run("scan").expect(t, 1, `bench.toml, line 8: there is no key "limit"`)
}

func TestRecordAndExport(t *testing.T) {
	f := newFolder(t)
	f.write("b.toml", benchFile)
	f.run("record run.db --bench b.toml --duration 60s").expect(t, 0, `\(=A1\): voltage went above its limit of 3.9 V`, `Finished run.db`)
	f.run("record b.toml --demo").expect(t, 1, "not a packscope recording. It was left as it is")
	f.run("export run.db").expect(t, 1, "several cells; name one", "DS2770")
	f.run("export run.db ds2715").expect(t, 1, "measures no voltage")
	f.run("export run.db ds2761 -o run.db --force").expect(t, 1, "never replaced")
	f.run("export run.db ds2761 -o b.toml").expect(t, 1, "--force")
	f.run("export run.db --events").expect(t, 0, `,DS2761,'=A1,limit,voltage went above`)
	f.run("export run.db ds2770 --events --json").expect(t, 0, `"kind":"link","text":"found: .*"simulated":true`)
	f.run("export run.db ds2770 --json --interval 30s --capacity 2Ah").expect(t, 0, `"state":"pulse".*"soc_percent":.*"duty":0\.\d+,.*"duty_source":"bus".*"test_time_s":30\.`)
	f.run("ocv fit run.db ds2761").expect(t, 1, "too short")

	r := f.run("export run.db =a1 --interval 10s --rsense 25m")
	r.expect(t, 0, `^Test Time / s,Voltage / V,Current / A,Unix Time / s,`, "SIMULATED")
	rows, err := csv.NewReader(strings.NewReader(r.out)).ReadAll()
	if err != nil || len(rows) < 7 || len(rows) > 8 {
		t.Fatalf("%v:\n%s", err, r.out)
	}
	// The demo's load repeats every 27 s and takes 10.67 As; it began 4 s before the recording.
	for column, want := range map[int][2]float64{0: {50, 0.5}, 2: {-0.5, 0.005}, 3: {946684850, 0.6}, 5: {(2 - 2*10.67) / 3600, 0.0003}} {
		if got, _ := strconv.ParseFloat(rows[6][column], 64); math.Abs(got-want[0]) > want[1] {
			t.Errorf("%s is %v, want %v", rows[0][column], got, want[0])
		}
	}
}

func TestADischargeIsFittedFromItsRecordingAndFromItsExport(t *testing.T) {
	f := newFolder(t)
	f.run("record run.db --demo=ds2786b-learn --duration 150min").expect(t, 0)
	f.run("export run.db -o run.bdf.csv").expect(t, 0)
	for _, file := range []string{"run.db", "run.bdf.csv"} {
		f.run("ocv fit "+file).expect(t, 0, `Worst error: 0\.\d\d points`, `Leg: discharge 1 of`)
	}
}
