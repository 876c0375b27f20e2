//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/packscope/packscope/ui/internal/stage"
)

func untilReceived(p *stage.Program, text string) {
	for deadline := time.Now().Add(stage.Patience); !strings.Contains(string(p.Received()), text) && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
}

// BenchmarkStart runs on a terminal that answers no query.
func BenchmarkStart(b *testing.B) {
	for _, c := range [][3]string{{"first-frame", "--demo", "quit"}, {"version", "--version", "packscope"}, {"help", "--help", "Flags"}} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				p := onTerminal(b, packscope(b, c[1]), 80, 24)
				untilReceived(p, c[2])
				b.StopTimer()
				p.Close()
				b.StartTimer()
			}
		})
	}
}

// cpuTime adds up the threads of a process, to the nanosecond.
func cpuTime(pid int) (total time.Duration) {
	paths, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", pid))
	for _, path := range paths {
		var ns time.Duration
		if text, err := os.ReadFile(path); err == nil {
			_, _ = fmt.Sscan(string(text), &ns)
		}
		total += ns
	}
	return total
}

func peakMegabytes(b *testing.B, pid int) float64 {
	b.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	must(b, err)
	kB, _ := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	return kB * 1024 / 1e6
}

// BenchmarkLiveScreen sets the Live screen of a pulsing DS2770 beside btop, both
// renewed four times a second. They run at once, so that a busy host costs them
// alike. The simulator is a process of its own.
func BenchmarkLiveScreen(b *testing.B) {
	for _, size := range [][2]int{{80, 24}, {120, 40}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			btop, home := exec.Command(need(b, "btop", "btop")), b.TempDir()
			btop.Env = []string{"HOME=" + home}
			must(b, errors.Join(os.MkdirAll(home+"/.config/btop", 0o700), os.WriteFile(home+"/.config/btop/btop.conf", []byte("update_ms = 250\n"), 0o600)))
			ours := onTerminal(b, packscope(b, "--serial", simCommand(b, "ds2770")), size[0], size[1])
			peer := onTerminal(b, btop, size[0], size[1])
			must(b, errors.Join(ours.WaitFor("pulse"), ours.Type("2")))
			time.Sleep(55 * time.Second) // until the charts are full
			reportOurs, reportPeer := meterCost(b, "packscope", ours), meterCost(b, "btop", peer)
			for b.Loop() {
				time.Sleep(time.Minute)
			}
			reportOurs()
			reportPeer()
		})
	}
}

// meterCost starts to count a program's bytes and CPU time.
func meterCost(b *testing.B, name string, p *stage.Program) (report func()) {
	b.Helper()
	pid := p.Cmd.Process.Pid
	bytes, cpu := len(p.Received()), cpuTime(pid)
	return func() {
		b.ReportMetric(float64(len(p.Received())-bytes)/1000/b.Elapsed().Seconds(), name+"-kB/s")
		b.ReportMetric(100*float64(cpuTime(pid)-cpu)/float64(b.Elapsed()), name+"-%CPU")
	}
}

// BenchmarkMemoryAfterADay runs the program sped up, with the simulator inside it.
func BenchmarkMemoryAfterADay(b *testing.B) {
	const speed = 600
	for _, scenario := range []string{"ds2770", "bench"} {
		b.Run(scenario, func(b *testing.B) {
			p := onTerminal(b, packscope(b, "--demo="+scenario, fmt.Sprint("--speed=", speed)), 120, 40)
			must(b, errors.Join(p.WaitFor("DS2770"), p.Type("2")))
			for b.Loop() {
				time.Sleep(24 * time.Hour / speed)
			}
			b.ReportMetric(peakMegabytes(b, p.Cmd.Process.Pid), "MB-resident")
		})
	}
}

// BenchmarkVoltagesASecond reads one DS2761 over the same simulated wire.
func BenchmarkVoltagesASecond(b *testing.B) {
	const reads, chip = 600, "30.5D5A4A030000"
	b.Run("packscope", func(b *testing.B) {
		port := simCommand(b, "ds2761")
		for b.Loop() {
			lines := strings.Fields(output(b, packscope(b, "--serial", port, "--rsense=25m", "--part=b", "watch", "--csv", "--interval=0", fmt.Sprint("--count=", reads)), 0))
			first, err := time.Parse(time.RFC3339, strings.Split(lines[1], ",")[0])
			last, err2 := time.Parse(time.RFC3339, strings.Split(lines[reads], ",")[0])
			must(b, errors.Join(err, err2))
			b.ReportMetric((reads-1)/last.Sub(first).Seconds(), "voltages/s")
		}
	})
	b.Run("OWFS", func(b *testing.B) {
		args := []string{"-s", startOWServer(b, simCommand(b, "ds2761"), chip)}
		for range reads {
			args = append(args, "/uncached/"+chip+"/volt")
		}
		for b.Loop() {
			output(b, exec.Command("owread", args...), 0)
		}
		b.ReportMetric(float64(reads*b.N)/b.Elapsed().Seconds(), "voltages/s")
	})
}
