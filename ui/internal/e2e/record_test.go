//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/sim"
)

// sqlite asks Debian's own SQLite, as a user would.
func sqlite(t *testing.T, path, query string) float64 {
	t.Helper()
	out, _ := exec.Command(need(t, "sqlite3", "sqlite3"), "-readonly", path, query).Output() // the file may not be there yet
	value, _ := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
	return value
}

func TestRecordOutlivesAHangUpAndAKill(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "run.db")
	newest := func() float64 { return sqlite(t, path, "SELECT max(unix_time_s) FROM readings") }
	growsPast := func(moment time.Time) {
		eventually(t, "the recording to grow", func() bool { return newest() > float64(moment.UnixMilli())/1000 })
	}
	first := packscope(t, "--demo", "record", path)
	screen := onTerminal(t, first, 80, 24)
	must(t, screen.WaitFor("5 of 5 devices answer"))
	must(t, screen.HangUp())
	must(t, first.Process.Signal(syscall.SIGHUP))
	growsPast(time.Now().Add(2 * time.Second))
	expect(t, output(t, packscope(t, "--demo", "record", path), 1), "another packscope")

	seen := newest()
	must(t, first.Process.Kill())
	expect(t, output(t, packscope(t, "export", path, "ds2770"), 0), `,pulse\n`)
	if newest() < seen || sqlite(t, path, "SELECT integrity_check = 'ok' FROM pragma_integrity_check") != 1 {
		t.Error("the kill did harm")
	}

	second := packscope(t, "--demo", "record", path)
	must(t, second.Start())
	growsPast(time.Now())
	must(t, errors.Join(second.Process.Signal(syscall.SIGTERM), second.Wait()))
	if sqlite(t, path, "SELECT count(*) FROM gaps") != 5 || sqlite(t, path, "SELECT sum(run * ended) FROM runs") != 2 {
		t.Error("the second run is not a clean continuation")
	}
}

func TestAHangUpSavesTheHistoryAndTheNextStartSaysWhere(t *testing.T) {
	t.Parallel()
	port := simCommand(t, "ds2761")
	first := packscope(t, "--serial", port)
	home := strings.TrimPrefix(first.Env[0], "HOME=")
	screen := onTerminal(t, first, 80, 24)
	must(t, screen.WaitFor("discharging"))
	must(t, screen.HangUp())
	var saved []string
	eventually(t, "the rescue", func() bool {
		saved, _ = filepath.Glob(filepath.Join(home, ".local/state/packscope/recordings/*.unseen"))
		return saved != nil
	})
	expect(t, output(t, packscope(t, "export", strings.TrimSuffix(saved[0], ".unseen")), 0), ",discharging\n")
	next := packscope(t, "--serial", port)
	next.Env = first.Env
	must(t, onTerminal(t, next, 80, 24).WaitFor("its history was saved"))
}

func get(address string) string {
	response, err := http.Get(address)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body) // a short answer fails what is asked of it
	return string(body)
}

func TestPrometheusScrapesABench(t *testing.T) {
	t.Parallel()
	prometheus, promtool, folder := need(t, "prometheus", "prometheus"), need(t, "promtool", "prometheus"), t.TempDir()
	bench, port := serve(t)
	pack := bench.AddDS2761(1, sim.GradeB, sim.Pack{Cell: sim.LithiumCell(2, 0.5), Load: sim.Steady(0.5)})
	target, server := freeLoopbackAddress(t), freeLoopbackAddress(t)
	background(t, packscope(t, "--serial", port, "--demo=ds2770", "record", filepath.Join(folder, "run.db"), "--metrics", strings.TrimPrefix(target, "127.0.0.1:")))
	config := filepath.Join(folder, "prometheus.yml")
	must(t, os.WriteFile(config, fmt.Appendf(nil, "scrape_configs:\n- job_name: bench\n  scrape_interval: 500ms\n  static_configs:\n  - targets: [%q]\n", target), 0o600))
	background(t, exec.Command(prometheus, "--config.file", config, "--storage.tsdb.path", folder+"/data", "--web.listen-address", server))
	holds := func(query string) {
		eventually(t, query, func() bool {
			return strings.Contains(get("http://"+server+"/api/v1/query?query="+url.QueryEscape(query)), `"value"`)
		})
	}
	holds(`abs(packscope_current_amperes{chip="DS2761"} + 0.5) < 0.01`)
	holds(`packscope_duty_ratio{simulated="true"} > 0 and on(id) packscope_state{state="pulse"}`)
	check := exec.Command(promtool, "check", "metrics")
	check.Stdin = strings.NewReader(get("http://" + target + "/metrics"))
	output(t, check, 0)

	pack.Plug(false)
	holds(`packscope_device_up{chip="DS2761"} == 0 unless on(id) (packscope_voltage_volts or packscope_state)`)
	holds(`packscope_link_errors_total > 0`)
}
