package cycler_test

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/packscope/packscope/model/cycler"
)

// The test cell holds 2 Ah, and its voltage is a straight line from 3.0 to 4.2 V.
func voltsAt(percent float64) float64 { return 3 + 1.2*percent/100 }

type row struct {
	n, step              int
	seconds, stepSeconds float64
	volts, amps, stepAh  float64
}

// cycle is a rest, a charge, a rest, a discharge over 20 h, a rest and a part charge.
func cycle() (rows []row) {
	percent, seconds := 40.0, 0.0
	for step, leg := range []struct {
		amps float64
		rows int
	}{{0, 5}, {0.4, 30}, {0, 10}, {-0.1, 200}, {0, 10}, {0.4, 10}} {
		for i := range leg.rows + 1 {
			if i > 0 {
				percent, seconds = percent+leg.amps*5, seconds+360
			}
			rows = append(rows, row{len(rows) + 1, step + 1, seconds, float64(i) * 360, voltsAt(percent), leg.amps, math.Abs(leg.amps) * float64(i) / 10})
		}
	}
	return rows
}

func sheet(head string, line func(row) string) string {
	var text strings.Builder
	text.WriteString(head + "\n")
	for _, r := range cycle() {
		text.WriteString(line(r) + "\n")
	}
	return text.String()
}

func hms(seconds float64) string {
	return fmt.Sprintf("%02d:%02d:%02d", int(seconds)/3600, int(seconds)/60%60, int(seconds)%60)
}

func stamp(r row, layout string) string {
	return time.Date(2026, 3, 30, 21, 0, int(r.seconds), 0, time.UTC).Format(layout)
}

func pick(amps float64, discharge, rest, charge string) string {
	return map[bool]string{true: discharge, false: map[bool]string{true: rest, false: charge}[amps == 0]}[amps < 0]
}

func commas(text string) string { return strings.ReplaceAll(text, ".", ",") }

// dialects imitate the headings and habits of several cyclers' exports.
func dialects() map[string]string {
	return map[string]string{
		"Arbin": sheet("Data_Point,Test_Time(s),Date_Time,Step_Time(s),Step_Index,Cycle_Index,Current(A),Voltage(V),Charge_Capacity(Ah),Discharge_Capacity(Ah),dV/dt(V/s),Aux_Voltage_1(V)",
			func(r row) string {
				return fmt.Sprintf("%d,%.3f,%s,%.3f,%d,1,%g,%.5f,0,%g,0,1.2", r.n, r.seconds, stamp(r, "01/02/2006 15:04:05"), r.stepSeconds, r.step, r.amps, r.volts, r.stepAh)
			}),
		"Maccor, with no sign": sheet("Today's Date\t03/30/2026\tDate of Test:\t03/28/2026\tFilename:\tC:\\Data\\cell.001\nRec#\tCyc#\tStep\tTestTime\tStepTime\tAmp-hr\tWatt-hr\tAmps\tVolts\tState\tES",
			func(r row) string {
				return fmt.Sprintf("%d\t0\t%d\t  %dd %s.00\t  0d %s.00\t%g\t0\t%g\t%.5f\t%s\t1", r.n, r.step, int(r.seconds)/86400, hms(math.Mod(r.seconds, 86400)), hms(r.stepSeconds),
					r.stepAh, math.Abs(r.amps), r.volts, pick(r.amps, "D", "R", "C"))
			}),
		"Maccor in minutes": sheet("Rec,Cycle P,Step,Test (Min),Step (Min),Capacity (Ah),Current (A),Voltage (V),MD", func(r row) string {
			return fmt.Sprintf("%d,0,%d,%g,%g,%g,%g,%.5f,%s", r.n, r.step, r.seconds/60, r.stepSeconds/60, r.stepAh, math.Abs(r.amps), r.volts, pick(r.amps, "D", "R", "C"))
		}),
		"Neware, with only the step's time": sheet("DataPoint,Cycle Index,Step Type,Time,Current(mA),Voltage(mV),Capacity(mAh),Spec. Cap.(mAh/g)", func(r row) string {
			return fmt.Sprintf("%d,1,%s,%s,%g,%.1f,%g,7", r.n, pick(r.amps, "CC DChg", "Rest", "CC Chg"), hms(r.stepSeconds), r.amps*1000, r.volts*1000, r.stepAh*1000)
		}),
		"BioLogic": sheet("EC-Lab ASCII FILE\nNb header lines : 6\n\nElectrode surface area : 0,001 cm²\nEcell ctrl range : min = 0,00 V, max = 5,00 V\nmode\tox/red\ttime/s\tcontrol/V/mA\tEwe/V\t<I>/mA\t(Q-Qo)/mA.h\t",
			func(r row) string {
				return commas(fmt.Sprintf("1\t0\t%.6E\t%.6E\t%.6E\t%.6E\t%.6E", r.seconds, r.amps*1000, r.volts, r.amps*1000, r.stepAh))
			}),
		"Digatron, with a row of units": sheet("\nMeasurement ID;4711\nNominal Voltage;3,6\n\nTime Stamp;Step;Status;Prog Time;Step Time;Voltage;Current;Temperature;AhAccu;\n;;;;;[V];[A];[°C];[Ah];",
			func(r row) string {
				return stamp(r, "02.01.2006 15:04:05") + commas(fmt.Sprintf(";%d;%s;%s.000;%s.000;%.5f;%g;25.1;%g;", r.step, pick(r.amps, "DCH", "PAU", "CHA"), hms(r.seconds), hms(r.stepSeconds), r.volts, r.amps, r.stepAh))
			}),
		"only a date, and discharge positive": sheet(`"Cell 7, at 25 °C",,`+"\n,,\n\"Date\",\"U [V]\",\"I [A]\"", func(r row) string {
			return fmt.Sprintf("%q,\"%.4f\",\"%g\"\n,,", stamp(r, "1/2/2006 3:04:05 PM"), r.volts, -r.amps)
		}),
		"a spreadsheet's, with a total": sheet("Note,Time,Voltage,Current\n,-,-,-", func(r row) string {
			return fmt.Sprintf(",%g,%.4f,%s", r.seconds, r.volts, pick(r.amps, "(0.10)", "0.00", "0.40"))
		}) + "Total,99,1012.4,(4.1)\n",
		"Battery Data Format": sheet("Test Time / s,Voltage / V,Current / A,Unix Time / s", func(r row) string {
			return fmt.Sprintf("%g,%.4f,%g,%.0f", r.seconds, r.volts, r.amps, 1.8e9+r.seconds)
		}),
	}
}

func read(text string, opts cycler.Options) (*cycler.Curve, error) {
	return cycler.Read(strings.NewReader(text), opts)
}

func expectTheCell(t *testing.T, c *cycler.Curve, samples int, ampHours float64) {
	t.Helper()
	if len(c.Samples) != samples || math.Abs(c.AmpHours-ampHours) > 0.001 {
		t.Errorf("%d samples and %g Ah, want %d and %g: %v", len(c.Samples), c.AmpHours, samples, ampHours, c.Origin)
	}
	for _, s := range c.Samples {
		if math.Abs(s.Volts-voltsAt(s.Percent)) > 0.001 {
			t.Fatalf("%+v is off the curve: %v", s, c.Origin)
		}
	}
}

func TestEveryDialectInEveryEncodingGivesTheSameDischarge(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "BOM": unicode.UTF8BOM, "Windows": charmap.Windows1252,
		"UTF-16": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE, no BOM": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	for name, text := range dialects() {
		for encodingName, e := range encodings {
			t.Run(name+"/"+encodingName, func(t *testing.T) {
				saved, err := e.NewEncoder().String(strings.ReplaceAll(text, "\n", "\r\n"))
				if err != nil {
					t.Fatal(err)
				}
				c, err := read(saved, cycler.Options{})
				if err != nil {
					t.Fatal(err)
				}
				if expectTheCell(t, c, 201, 2); c.Length != 20*time.Hour || c.Warnings != nil {
					t.Errorf("it took %v; warnings %q", c.Length, c.Warnings)
				}
			})
		}
	}
}

func table(head string, line func(percent, volts float64) string) string {
	for percent := 100.0; percent >= 0; percent -= 5 {
		head += "\n" + line(percent, voltsAt(percent))
	}
	return head
}

func TestTablesInEitherOrderAndAnyUnit(t *testing.T) {
	for name, text := range map[string]string{
		"percent, V":        table("soc,ocv", func(p, v float64) string { return fmt.Sprintf("%g,%.3f", p, v) }),
		"mV, fraction":      table("OCV\tSoC", func(p, v float64) string { return fmt.Sprintf("%.0f\t%g", v*1000, p/100) }),
		"no headings":       table("", func(p, v float64) string { return fmt.Sprintf("%.3f  %g", v, p) }),
		"German":            table("Zelle 3;\n\nLadezustand;Spannung", func(p, v float64) string { return commas(fmt.Sprintf("%g%%;%.3f V", p, v)) }),
		"depth":             table("DoD (%),Voltage (V)", func(p, v float64) string { return fmt.Sprintf("%g,%.3f", 100-p, v) }),
		"grouped millivolt": table("SOC %,Voltage (mV)", func(p, v float64) string { return fmt.Sprintf(`%g,"%d,%03d"`, p, int(v+1e-9), int(v*1000+0.5)%1000) }),
	} {
		t.Run(name, func(t *testing.T) {
			c, err := read(text, cycler.Options{})
			if err != nil {
				t.Fatal(err)
			}
			expectTheCell(t, c, 21, 0)
		})
	}
}

func TestWhatCouldMeanTwoThingsIsRefusedUntilAFlagSettlesIt(t *testing.T) {
	twoCells := sheet("time,Voltage 1 (V),Voltage 2 (V),current", func(r row) string { return fmt.Sprintf("%g,%.4f,%.4f,%g", r.seconds, r.volts+0.1, r.volts, r.amps) })
	for want, text := range map[string]string{
		`could be "Voltage 1 (V)" or "Voltage 2 (V)"`: twoCells,
		"more than one leg":                           sheet("time,voltage", func(r row) string { return fmt.Sprintf("%g,%.4f", r.seconds, r.volts) }),
		"give their numbers":                          sheet("", func(r row) string { return fmt.Sprintf("%g,%.4f,%g", r.seconds, r.volts, r.amps) }),
		"voltage falls as the charge rises":           table("soc,v", func(p, v float64) string { return fmt.Sprintf("%g,%.3f", 100-p, v) }),
		"holds no discharge":                          table("time/h,voltage,current", func(p, _ float64) string { return fmt.Sprintf("%g,%.3f,0.1", 100-p, voltsAt(100-p)) }),
		"is empty":                                    "\r\n",
		"no rows of two or more numbers":              "Dear colleague,\nthe data follows tomorrow.\n",
	} {
		if _, err := read(text, cycler.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
	c, err := read(twoCells, cycler.Options{Columns: map[cycler.Role]string{cycler.Voltage: "3"}})
	if err != nil {
		t.Fatal(err)
	}
	expectTheCell(t, c, 201, 2)
}

func TestResistanceLiftsALoadedVoltage(t *testing.T) {
	text := sheet("time,voltage,current", func(r row) string { return fmt.Sprintf("%g,%.4f,%g", r.seconds, r.volts+r.amps*0.2, r.amps) })
	c, err := read(text, cycler.Options{Ohms: 0.2})
	if err != nil {
		t.Fatal(err)
	}
	expectTheCell(t, c, 201, 2)
}

func TestADischargeInStepsGivesItsRestedPoints(t *testing.T) {
	var log cycler.Log
	for step := range 11 {
		start, percent := float64(step)*7200, 100-10*float64(step)
		log.Add(start, voltsAt(percent)-0.03, 0)
		log.Add(start+3600, voltsAt(percent), 0)
		if step < 10 {
			log.Add(start+3600, voltsAt(percent)-0.05, -0.2)
			log.Add(start+7200, voltsAt(percent-10)-0.05, -0.2)
		}
	}
	c, err := log.Curve(cycler.Options{})
	if err != nil {
		t.Fatal(err)
	}
	expectTheCell(t, c, 11, 2)
}

func FuzzRead(f *testing.F) {
	for _, text := range dialects() {
		f.Add([]byte(text[:1500]))
	}
	f.Add([]byte(table("soc;v", func(p, v float64) string { return commas(fmt.Sprintf("%g;%.3f", p, v)) })))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := cycler.Read(bytes.NewReader(data), cycler.Options{})
		if err != nil {
			return
		}
		for _, s := range c.Samples {
			if !(s.Percent >= 0 && s.Percent <= 100.001) || math.IsNaN(s.Volts) {
				t.Fatalf("%+v", s)
			}
		}
	})
}
