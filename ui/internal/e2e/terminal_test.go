//go:build linux

package e2e

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/packscope/packscope/ui/internal/stage"
)

func TestATerminalThatGoesWithoutASignal(t *testing.T) {
	t.Parallel()
	port := simCommand(t, "ds2761")
	cmd := packscope(t, "--serial", port)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true} // no controlling terminal, so no SIGHUP
	p := onTerminal(t, cmd, 80, 24)
	must(t, p.WaitFor("discharging"))
	must(t, p.Type("2 "))
	must(t, p.WaitFor("HELD"))
	must(t, errors.Join(p.HangUp(), p.Wait()))
	expect(t, output(t, packscope(t, "--serial", port, "scan"), 0), "DS2761")
}

func TestAStalledTerminalStallsNoRecording(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "run.db")
	p := onTerminal(t, packscope(t, "--demo=ds2770", "--record", path), 200, 60)
	must(t, p.WaitFor("REC"))
	p.Stall.Lock()
	for range 60 { // each new theme is a whole frame, and together they fill the terminal's buffer
		must(t, p.Type("t"))
		time.Sleep(20 * time.Millisecond)
	}
	since := float64(time.Now().Unix())
	eventually(t, "more samples", func() bool { return sqlite(t, path, "SELECT max(unix_time_s) FROM readings") > since+3 })
	p.Stall.Unlock()
	must(t, errors.Join(p.Type("q"), p.Wait()))
	if sqlite(t, path, "SELECT count(*) FROM gaps") != 0 || !p.IsRestored() {
		t.Error("there is a gap, or the terminal was not restored")
	}
}

func TestWithoutUTF8EveryByteIsASCII(t *testing.T) {
	t.Parallel()
	cmd := packscope(t, "--demo=ds2786b")
	cmd.Env = append(cmd.Env, "LANG=C")
	p := onTerminal(t, cmd, 80, 24)
	must(t, p.WaitFor("discharging"))
	for screen := range "123456" {
		must(t, errors.Join(p.Type(fmt.Sprint(screen+1)), p.WaitFor(fmt.Sprintf(`\[%d \w+\]`, screen+1))))
	}
	if slices.Max(p.Received()) > '~' {
		t.Errorf("%q", p.Received())
	}
}

// startSSHD runs a server of its own on loopback, and returns a client's arguments.
func startSSHD(t *testing.T) []string {
	t.Helper()
	sshd, keygen, folder := need(t, "sshd", "openssh-server"), need(t, "ssh-keygen", "openssh-client"), t.TempDir()
	hostKey, userKey, address := filepath.Join(folder, "host"), filepath.Join(folder, "user"), freeLoopbackAddress(t)
	for _, key := range []string{hostKey, userKey} {
		output(t, exec.Command(keygen, "-q", "-t", "ed25519", "-N", "", "-f", key), 0)
	}
	if os.Geteuid() == 0 {
		must(t, os.MkdirAll("/run/sshd", 0o755)) // which its service would have made
	}
	background(t, exec.Command(sshd, "-D", "-f", os.DevNull, "-h", hostKey, "-o", "ListenAddress="+address, "-o", "PidFile=none",
		"-o", "AuthorizedKeysFile="+userKey+".pub", "-o", "StrictModes=no", "-o", "PasswordAuthentication=no", "-o", "KbdInteractiveAuthentication=no", "-o", "UsePAM=yes"))
	eventually(t, "sshd", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return []string{"-tt", "-F", os.DevNull, "-i", userKey, "-o", "StrictHostKeyChecking=no", "-o", "UserKnownHostsFile=" + os.DevNull, "ssh://" + address}
}

func TestThroughSSHAndTmuxAndBackAfterADroppedConnection(t *testing.T) {
	t.Parallel()
	ssh, client, home := need(t, "ssh", "openssh-client"), startSSHD(t), t.TempDir()
	socket := filepath.Join(home, "tmux")
	tmux := fmt.Sprintf("env HOME=%s LANG=C.UTF-8 %s -S %s -f /dev/null ", home, need(t, "tmux", "tmux"), socket)
	t.Cleanup(func() { _ = exec.Command("tmux", "-S", socket, "kill-server").Run() }) // it has ended if all went well
	logIn := func(command string) *stage.Program {
		return onTerminal(t, exec.Command(ssh, append(slices.Clone(client), tmux+command)...), 80, 25)
	}
	first := logIn(strings.Join([]string{"new", program, "--serial", simCommand(t, "ds2770")}, " "))
	must(t, first.WaitFor("DS2770"))
	must(t, errors.Join(first.Type("3"), first.WaitFor(`~PULSE +duty \d\d\.\d %`), first.Cmd.Process.Kill()))

	second := logIn("attach")
	must(t, second.WaitFor(`(?s)\[3 Charge\].*~PULSE.*[⠁-⣿]`))
	must(t, errors.Join(second.Type("q"), second.Wait()))
}
