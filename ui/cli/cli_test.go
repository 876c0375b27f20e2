package cli

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/packscope/packscope/adapters/clock"
)

type result struct {
	status   int
	out, err string
}

// run runs a command line on virtual time, with a home folder of its own.
func run(t *testing.T, line string) (r result) {
	t.Helper()
	return runIn(t, t.TempDir(), strings.Fields(line)...)
}

func runIn(t *testing.T, home string, args ...string) (r result) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		var out, err strings.Builder
		env := map[string]string{"HOME": home}
		r.status = Run(t.Context(), Env{
			Args: args, In: strings.NewReader(""), Out: &out, Err: &err,
			Getenv: func(name string) string { return env[name] }, Clock: clock.Real{}, Version: "1.2.3",
		})
		r.out, r.err = out.String(), err.String()
	})
	return r
}

func (r result) expect(t *testing.T, status int, patterns ...string) {
	t.Helper()
	if r.status != status {
		t.Errorf("exit %d, want %d:\n%s%s", r.status, status, r.out, r.err)
	}
	for _, p := range patterns {
		if !regexp.MustCompile(p).MatchString(r.out + r.err) {
			t.Errorf("no %q in:\n%s%s", p, r.out, r.err)
		}
	}
}

type line struct {
	Time, ID, Chip, State string
	Volts                 *float64 `json:"voltage_v"`
	Amps                  *float64 `json:"current_a"`
	Flags, Assumed        []string
	Simulated             bool
}

func (r result) lines(t *testing.T) (lines []line) {
	t.Helper()
	for text := range strings.Lines(r.out) {
		var l line
		if err := json.Unmarshal([]byte(text), &l); err != nil {
			t.Fatalf("%v in %q", err, text)
		}
		lines = append(lines, l)
	}
	return lines
}

func TestReadJSON(t *testing.T) {
	r := run(t, "--demo read DS2761 --json")
	r.expect(t, 0, `^\{"time":"2000-01-01T00:00:0\d\.\d{3}Z","id":"30.5D5A4A030000","chip":"DS2761","state":"discharging",`+
		`"voltage_v":3\.9\d+,"current_a":-0\.[45]\d*,"temperature_c":2[34][.\d]*,"charge_ah":0\.93\d*,"flags":\[\],.*"simulated":true\}\n$`)
}

func TestTheSenseResistorScalesAndIsAssumedUntilGiven(t *testing.T) {
	for flags, want := range map[string]float64{
		"": -0.5, "--rsense 50m": -0.25, "--rsense ds2755=50m": -0.5, "--rsense ds2761=0,01 --rsense 50m": -1.25, "--rsense 30-0000034a5a5d=10mΩ": -1.25,
	} {
		l := run(t, "read ds2761 --demo --json --part=b "+flags).lines(t)[0]
		if math.Abs(*l.Amps-want) > 0.004 || (len(l.Assumed) > 0) != (want == -0.5) {
			t.Errorf("%q: %v A, assuming %v", flags, *l.Amps, l.Assumed)
		}
	}
}

func TestReadWaitsForTheDS2715AndShowsAnInputAsAsked(t *testing.T) {
	run(t, "read ds2715 --demo --json --rsense ds2715=0.1 --mode comparator --rt 47k").expect(t, 0, // the switched evaluation kit
		`"state":"charging"`, `"fast_charge_current_a":1.07,`, `"fast_charge_limit_s":4230,`)
	run(t, "read ds2786 --demo --ain0 103at").expect(t, 0, `AIN0 +(24\.9\d|25|25\.0\d) °C`, `AIN0 top 10 kΩ \(assumed\)`)
}

func TestTheShellCompletesScenariosAndThemes(t *testing.T) {
	run(t, "__complete --demo=n").expect(t, 0, "nimh-charge")
	run(t, "__complete --theme m").expect(t, 0, "mono")
}

func TestScan(t *testing.T) {
	run(t, "scan --demo").expect(t, 0, `30.5D5A4A030000  DS2761 .*SIMULATED`, `2E.0A1B2C3D0000  DS2770`, `35.91E2C7010000  DS2755`)
	run(t, "scan --demo=ds2755 --csv").expect(t, 0, `^id,chip,name,link,state,simulated\n35.91E2C7010000,DS2755,,demo,discharging,true\n$`)
	if lines := run(t, "scan --demo=two-ds2770 --json").lines(t); len(lines) != 2 {
		t.Errorf("%+v", lines)
	}
}

func TestWatch(t *testing.T) {
	for flags, want := range map[string]int{"--count 3": 3, "--duration 2.2s --interval 500ms": 5, "--interval 0 --count 50": 50} {
		lines := run(t, "--demo watch 30.0000034a5a5d.47 --json "+flags).lines(t)
		if len(lines) != want || lines[0].Time >= lines[1].Time {
			t.Errorf("%s: %+v", flags, lines)
		}
	}
	rows, err := csv.NewReader(strings.NewReader(run(t, "--demo=two-ds2770 watch --csv --count 2").out)).ReadAll()
	if err != nil || len(rows) != 5 || rows[0][5] != "voltage_v" {
		t.Errorf("%q, %v", rows, err)
	}
}

func TestWhatIsNotKnownIsLeftOut(t *testing.T) {
	for args, state := range map[string]string{"--demo=ds2761-asleep": "asleep", "--demo 30.000000000001": "absent"} {
		if l := run(t, "read --json "+args).lines(t)[0]; l.State != state || l.Volts != nil || l.Amps != nil {
			t.Errorf("%s: %+v", args, l)
		}
	}
}

func TestErrorsNameTheCauseAndTheNextStep(t *testing.T) {
	for _, c := range []struct {
		line    string
		status  int
		pattern string
	}{
		{"--version", 0, `^packscope 1.2.3\n$`},
		{"--demo", 2, "needs a terminal.*packscope watch"},
		{"read", 2, "--serial PORT.*--demo"},
		{"raed --demo", 2, "did you mean read"},
		{"--demo ds2761", 2, "--demo=ds2761"},
		{"read --demo=nope", 2, "choose one of bench"},
		{"read a b --demo", 2, `packscope read \[DEVICE\]`},
		{"read --demo --json --csv", 2, "choose one"},
		{"read --demo --rsense 20", 2, "for 20 mΩ write 20m"},
		{"read --demo --rsense 0", 2, "outside"},
		{"read --demo --rsense ds2671=20m", 2, "ds2671"},
		{"read --demo --part ds2755=a", 2, "no such setting"},
		{"read --demo 30.5D5A4A030000.48", 2, "CRC"},
		{"watch --demo --interval -1s", 2, "--interval"},
		{"watch --demo --count 0", 2, "at least 1"},
		{"read --serial /dev/no-such-port --speed 2", 2, "only for the virtual bench"},
		{"read --serial /dev/no-such-port", 1, "/dev/no-such-port: there is no such serial port"},
		{"read --w1 99", 1, "no such 1-Wire master|only on Linux"},
		{"read --i2c 99", 1, "no such I²C bus|only on Linux"},
		{"read --gpio gpiochip99:1", 1, "no such GPIO line|only on Linux"},
		{"read --leds gpiochip99:1,gpiochip99:2", 1, "no such GPIO line|only on Linux"},
		{"read --leds 3A.E3589C2A0000", 2, "needs a 1-Wire bus"},
		{"read --demo --leds 30.5D5A4A030000", 2, "not a DS2413"},
		{"read --demo --i2c-address 6C", 2, "0x30 to 0x3F"},
		{"read --demo=ds2786b --i2c-address 0x37", 1, "no gauge answers at 37h"},
		{"read --demo --rt 68", 2, "write 68k"},
		{"read --demo=empty", 1, "bus is empty.*Check"},
		{"read --demo=short", 1, "shorted.*Unplug"},
		{"read --demo=ds2761 ds2770", 1, "no device ds2770; there is DS2761"},
		{"read --demo=two-ds2770 ds2770", 1, "could be 2E.* or 2E.*"},
		{"watch --demo 30.000000000001", 1, "does not answer"},
	} {
		t.Run(c.line, func(t *testing.T) {
			r := run(t, c.line)
			if r.expect(t, c.status, c.pattern); c.status != 0 && r.out != "" {
				t.Errorf("an error wrote to standard output: %s", r.out)
			}
		})
	}
}

func TestTraceDecodesTransactionsAndSparesOtherFiles(t *testing.T) {
	f := newFolder(t)
	f.run("--demo --trace bus.txt set ds2761 PMOD_DEFAULT=1 --commit").expect(t, 0)
	f.run("--demo=short --trace bus.txt scan").expect(t, 1)
	text, _ := os.ReadFile("bus.txt")
	result{out: string(text)}.expect(t, 0, `Search ROM -> 30 5D 5A 4A 03 00 00 47`, `30.5D5A4A030000 Read Data 0Ch -> 6\w \w\w `,
		`Write Data 31h 20\n(?s:.*)Copy Data 30h\n(?s:.*)Recall Data 30h\n`, "FAILED: .*the 1-Wire bus is shorted")
	f.write("notes.txt", "mine")
	f.run("--demo --trace notes.txt scan").expect(t, 1, "not a trace")
}
