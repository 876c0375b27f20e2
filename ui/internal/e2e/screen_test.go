//go:build linux

package e2e

import (
	"bytes"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/creack/pty"

	"github.com/packscope/packscope/adapters/sim"
)

func TestWatchAPackOnAServedBench(t *testing.T) {
	port := simCommand(t)
	p := onTerminal(t, packscope(t, "--serial", port), 80, 24)
	must(t, p.WaitFor(`DS2755 +35\.91E2C7010000 discharging +3\.\d{3} +-[01]\.\d{3} +2\d\.\d`))
	must(t, p.WaitFor("DS2786B"))
	must(t, p.Type("\t2"))
	must(t, p.WaitFor(`(?s)packscope  DS2761 30\.5D5A4A030000.*\[2 Live\].*3\.\d{3} V.*charge FET on.*q quit`))
	expect(t, output(t, packscope(t, "--serial", port, "scan"), 1), `in use by packscope \(process \d+\)`)
	must(t, p.Resize(120, 40))
	must(t, p.WaitFor(`(?m)^ mAh `))
	must(t, p.Type("q"))
	must(t, p.Wait())
	if !p.IsRestored() {
		t.Error("the terminal was not restored")
	}
	expect(t, output(t, packscope(t, "--serial", port, "scan"), 0), "DS2770")
}

// A query would cost five seconds on a terminal that does not answer.
func TestTheTerminalIsNeverAskedAnything(t *testing.T) {
	for args, wait := range map[string]string{"--demo": "DS2761", "--version": "packscope"} {
		p := onTerminal(t, packscope(t, args), 80, 24)
		must(t, p.WaitFor(wait))
		if got := p.Received(); bytes.Contains(got, []byte("\x1b]11;?")) || bytes.Contains(got, []byte("\x1b[6n")) {
			t.Errorf("%s sent a query: %q", args, got)
		}
	}
}

func TestAPortThatNeverAnswersAndOneThatIsForbidden(t *testing.T) {
	master, slave, err := pty.Open()
	must(t, err)
	defer master.Close()
	defer slave.Close()
	expect(t, output(t, packscope(t, "--serial", slave.Name(), "scan"), 1), "no DS2480B answers")

	must(t, slave.Chmod(0))
	cmd := packscope(t, "--serial", slave.Name(), "scan")
	if os.Geteuid() == 0 {
		must(t, os.Chmod(filepath.Dir(program), 0o755))
		cmd.Env, cmd.Dir, cmd.SysProcAttr = []string{}, "/", &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	}
	expect(t, output(t, cmd, 1), "no permission.*dialout")
}

func TestAnAdapterThatComesBackBehindTheSameSymlink(t *testing.T) {
	link := filepath.Join(t.TempDir(), "adapter")
	var p interface{ WaitFor(string) error }
	for _, round := range []struct {
		celsius float64
		shown   string
	}{{20, `20\.0 °C`}, {30, `30\.0 °C`}} {
		t.Run("", func(inner *testing.T) { // the adapter goes when this ends
			bench, port := serve(inner)
			bench.AddDS2761(1, sim.GradeB, steady(0.5, round.celsius, -0.1))
			_ = os.Remove(link)
			must(inner, os.Symlink(port, link))
			if p == nil {
				p = onTerminal(t, packscope(t, "--serial", link), 80, 24)
			}
			must(inner, p.WaitFor(round.shown))
		})
		must(t, p.WaitFor("absent"))
	}
}
