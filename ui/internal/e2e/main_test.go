//go:build linux

package e2e

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/ui/internal/stage"
)

const root = "../../.."

// program is the path of the built packscope.
var program string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "packscope-e2e")
	if err != nil {
		log.Fatal(err)
	}
	program = filepath.Join(folder, "packscope")
	build := exec.Command("go", "build", "-o", program, root)
	build.Env = append(os.Environ(), "CGO_ENABLED=0") // as it is released
	if out, err := build.CombinedOutput(); err != nil {
		log.Fatalf("%v\n%s", err, out)
	}
	status := m.Run()
	_ = os.RemoveAll(folder)
	os.Exit(status)
}

func lack(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("this test needs %s", what)
	}
	tb.Skipf("this test needs %s", what)
}

// need returns the path of a program from a Debian package.
func need(tb testing.TB, name, debianPackage string) string {
	tb.Helper()
	for _, candidate := range []string{name, "/usr/sbin/" + name} {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	lack(tb, fmt.Sprintf("%s, from Debian's %s", name, debianPackage))
	return ""
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// packscope is a command with a home folder of its own.
func packscope(tb testing.TB, args ...string) *exec.Cmd {
	tb.Helper()
	cmd := exec.Command(program, args...)
	cmd.Env = []string{"HOME=" + tb.TempDir()}
	return cmd
}

// output runs a command that must end with a status, and returns all it wrote.
func output(tb testing.TB, cmd *exec.Cmd, status int) string {
	tb.Helper()
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil || cmd.ProcessState.ExitCode() != status {
		tb.Fatalf("%v: %v, want exit %d\n%s", cmd.Args, err, status, out)
	}
	return string(out)
}

func expect(tb testing.TB, text string, patterns ...string) {
	tb.Helper()
	for _, p := range patterns {
		if !regexp.MustCompile(p).MatchString(text) {
			tb.Errorf("no %q in:\n%s", p, text)
		}
	}
}

// background starts a command and stops it when the test ends.
func background(tb testing.TB, cmd *exec.Cmd) {
	tb.Helper()
	must(tb, cmd.Start())
	tb.Cleanup(func() { _ = errors.Join(cmd.Process.Kill(), cmd.Wait()) })
}

// simCommand runs "packscope sim" and returns its port. The test fails if a
// client breaks the protocol.
func simCommand(tb testing.TB, args ...string) string {
	tb.Helper()
	cmd := packscope(tb, append([]string{"sim"}, args...)...)
	var complaints bytes.Buffer
	cmd.Stderr = &complaints
	out, err := cmd.StdoutPipe()
	must(tb, errors.Join(err, cmd.Start()))
	tb.Cleanup(func() {
		if err := errors.Join(cmd.Process.Signal(syscall.SIGTERM), cmd.Wait()); err != nil || strings.Contains(complaints.String(), "broke") {
			tb.Errorf("packscope sim: %v\n%s", err, &complaints)
		}
	})
	path, err := bufio.NewReader(out).ReadString('\n')
	must(tb, err)
	return strings.TrimSpace(path)
}

// serve puts a bench that the test keeps hold of on a pseudo-terminal.
func serve(tb testing.TB) (*sim.Bench, string) {
	tb.Helper()
	bench := sim.New(clock.Real{}, 1)
	terminal, err := bench.Terminal()
	must(tb, err)
	go func() { _ = terminal.Serve(tb.Context()) }()
	return bench, terminal.Path()
}

func onTerminal(tb testing.TB, cmd *exec.Cmd, width, height int) *stage.Program {
	tb.Helper()
	p, err := stage.Start(cmd, width, height)
	must(tb, err)
	tb.Cleanup(p.Close)
	return p
}

func freeLoopbackAddress(tb testing.TB) string {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	defer listener.Close()
	return listener.Addr().String()
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(stage.Patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}
