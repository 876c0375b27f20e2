package ocv_test

import (
	"bufio"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/cycler"
	"github.com/packscope/packscope/model/ocv"
)

var plain = ocv.Chip.With(nil)

func sampled(n int, volts func(percent float64) float64) *cycler.Curve {
	c := new(cycler.Curve)
	for i := range n + 1 {
		percent := 100 * float64(i) / float64(n)
		c.Samples = append(c.Samples, cycler.Sample{Percent: percent, Volts: volts(percent)})
	}
	return c
}

// lithium has a knee near empty and a slight wave, as real cells do.
func lithium(percent float64) float64 {
	return 3.45 + 0.0074*percent - 0.6*math.Exp(-percent/4) + 0.02*math.Sin(percent/9)
}

func TestTheFactoryTableIsTheDatasheets(t *testing.T) {
	for n, want := range [][2]float64{{0, 3.186}, {5, 3.619}, {10, 3.673}, {25, 3.752}, {52.5, 3.831}, {80, 4.005}, {85, 4.042}, {90.5, 4.087}, {100, 4.171}} {
		if p := ocv.Factory[n]; p.Percent() != want[0] || math.Abs(p.Volts()-want[1]) > 0.0006 {
			t.Errorf("point %d is %g %% at %g V", n, p.Percent(), p.Volts())
		}
	}
	for volts, want := range map[float64]float64{2: 0, 3.646: 7.5, 3.918: 66.25, 4.3: 100} {
		if got := ocv.Factory.Percent(volts); math.Abs(got-want) > 0.05 {
			t.Errorf("%g V gives %g %%, want %g", volts, got, want)
		}
	}
}

func TestACurveThatIsATableIsFoundAgain(t *testing.T) {
	var curve cycler.Curve
	for volts := ocv.Factory[0].Volts(); volts < ocv.Factory[8].Volts(); volts += 0.002 {
		curve.Samples = append(curve.Samples, cycler.Sample{Percent: ocv.Factory.Percent(volts), Volts: volts})
	}
	if r, err := ocv.FitCurve(&curve, plain); err != nil || r.Error > 0.06 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestNoNudgeImprovesAFitAndItsErrorIsAgainstTheNoisyData(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	curve := sampled(800, func(p float64) float64 { return lithium(p) + 0.002*(random.Float64()-0.5) })
	r, err := ocv.FitCurve(curve, plain)
	if err != nil || r.Table.Check() != nil || r.Error > 1 || r.Warnings != nil {
		t.Fatalf("%+v, %v", r, err)
	}
	worst := 0.0
	for _, s := range curve.Samples {
		worst = max(worst, math.Abs(r.Table.Percent(s.Volts)-s.Percent))
	}
	if worst != r.Error {
		t.Errorf("it reports %g, and the worst is %g", r.Error, worst)
	}
	for range 3000 {
		other := r.Table
		for range 3 {
			n := random.IntN(ocv.Points)
			if other[n].Voltage += random.IntN(9) - 4; n%8 != 0 {
				other[n].Charge += random.IntN(3) - 1
			}
		}
		if off, _ := other.Error(curve.Samples); other.Check() == nil && off < r.Error-0.02 {
			t.Fatalf("%v has %g, better than the fit's %g", other, off, r.Error)
		}
	}
}

func TestWarningsAndRefusals(t *testing.T) {
	fast, sized := sampled(100, lithium), sampled(100, lithium)
	fast.Length, sized.AmpHours = time.Hour, 1
	for want, curve := range map[string]*cycler.Curve{
		"10 mV is 20 points": sampled(100, func(p float64) float64 { return 3.28 + 0.0005*p - 0.8*math.Exp(-p) }),
		"(1.00 C), too fast": fast,
		"half cell":          sampled(100, func(p float64) float64 { return 0.1 + p/100 }),
		"--divider":          sampled(100, func(p float64) float64 { return 2 * lithium(p) }),
		"scaling factor 55h": sized, // the datasheet's example: 1 Ah on 15 mΩ
	} {
		r, err := ocv.FitCurve(curve, plain)
		said := fmt.Sprint(err)
		if err == nil {
			said = fmt.Sprint(r.Warnings, r.Summary(plain))
		}
		if !strings.Contains(said, want) {
			t.Errorf("no %q in %s", want, said)
		}
	}
}

func TestTablesSurviveAFile(t *testing.T) {
	if table, err := ocv.Load("testdata/version1.csv", plain); err != nil || table != ocv.Factory {
		t.Errorf("the fixture gives %v, %v", table, err)
	}
	path, halved := filepath.Join(t.TempDir(), "t.csv"), ocv.Chip.With(drivers.Given{drivers.Divider: 2})
	for shift := range 50 {
		table := ocv.Factory
		table[3].Voltage += shift
		err := table.Save(path, ocv.CSV, halved, false)
		if back, err2 := ocv.Load(path, halved); err != nil || err2 != nil || back != table {
			t.Fatalf("%v came back as %v: %v, %v", table, back, err, err2)
		}
	}
}

func TestSaveSparesOtherFilesAndLoadRefusesWhatIsNoTable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.csv")
	factory := ocv.Factory.Text(ocv.CSV, plain)
	for want, text := range map[string]string{
		"point 3 is not above point 2": strings.Replace(factory, "3.7524", "3.6000", 1),
		`line 2 has "n/a"`:             strings.Replace(factory, "\n0,", "\nn/a,", 1),
		"has 10 samples":               factory + "95,4.1\n",
		"fixed at 0 and 100":           strings.Replace(factory, "100,", "98,", 1),
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ocv.Load(path, plain); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
	if err := os.WriteFile(path, []byte("a day's measurements"), 0o600); err != nil {
		t.Fatal(err)
	}
	if err := ocv.Factory.Save(path, ocv.CSV, plain, false); err == nil {
		t.Error("it replaced a file that is no table")
	}
}

func TestExports(t *testing.T) {
	for format, wants := range map[ocv.Format][]string{
		ocv.C:          {"[25]", "0x0A,       /* point 1: 5.0 % */", "0xA3, 0x20, /* point 0", "0xD5, 0x90, /* point 8"},
		ocv.DeviceTree: {"<4171143 100>,", "<3833740 53>,", "<3186035 0>;"}, // 53 % is 1/55 of the way from point 4 to 5
	} {
		for _, want := range wants {
			if text := ocv.Factory.Text(format, plain); !strings.Contains(text, want) {
				t.Errorf("no %q in:\n%s", want, text)
			}
		}
	}
}

func BenchmarkFitAMillionRows(b *testing.B) {
	const rows = 1_000_000
	path := filepath.Join(b.TempDir(), "log.csv")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	out := bufio.NewWriter(file)
	_, _ = fmt.Fprintln(out, "Data_Point,Test_Time(s),Step_Index,Current(A),Voltage(V)")
	for i := range rows {
		_, _ = fmt.Fprintf(out, "%d,%.2f,3,-0.10000,%.5f\n", i, float64(i)*0.072, lithium(100-100*float64(i)/rows))
	}
	if err := out.Flush(); err != nil || file.Close() != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		curve, err := cycler.ReadFile(path, cycler.Options{})
		if err != nil {
			b.Fatal(err)
		}
		if r, err := ocv.FitCurve(curve, plain); err != nil || r.Error > 1 {
			b.Fatal(r, err)
		}
	}
}
