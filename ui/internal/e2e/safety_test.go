//go:build linux

package e2e

import (
	"errors"
	"syscall"
	"testing"

	"github.com/packscope/packscope/adapters/sim"
)

func TestASignalWaitsForACommit(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGHUP, syscall.SIGTERM} {
		bench, port := serve(t)
		pack := bench.AddDS2755(1, steady(0.5, 25, -0.1))
		cmd := packscope(t, "--serial", port, "set", "ds2755", "0x40=0x42", "--commit")
		must(t, cmd.Start())
		eventually(t, "the first recall", func() bool { return pack.Commands(0xB8) > 0 })
		must(t, errors.Join(cmd.Process.Signal(signal), cmd.Wait()))
		if pack.EEPROM(1)[0] != 0x42 {
			t.Errorf("after %v the EEPROM holds % X", signal, pack.EEPROM(1))
		}
	}
}

func TestLockAsksOnATerminalAndIgnoresWhatWasTypedAhead(t *testing.T) {
	bench, port := serve(t)
	pack := bench.AddDS2761(0x034A5A5D, sim.GradeB, steady(0.5, 25, -0.1))
	for _, answer := range []string{"", "30.5D5A4A030000"} {
		p := onTerminal(t, packscope(t, "--serial", port, "lock", "ds2761", "1"), 100, 24)
		must(t, p.Type("30.5D5A4A030000\r\r"))
		must(t, p.WaitFor(`(?s)30: 03 00.*CE_DEFAULT=1.*cannot be undone.*Type the chip's address`))
		must(t, p.Type(answer+"\r"))
		if err := p.Wait(); (err == nil) != (answer != "") || (pack.Peek(0x07) == 0b10) != (answer != "") {
			t.Errorf("%q: %v, locks %02b\n%s", answer, err, pack.Peek(0x07), p.Text())
		}
	}
}
