package sim_test

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"go.bug.st/serial"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/adapters/sim"
)

func bytesOf(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

type uart struct {
	*sim.Port
	bench *sim.Bench
	clock *clock.Virtual
}

func newUART() uart {
	clk := new(clock.Virtual)
	bench := sim.New(clk, 1)
	u := uart{bench.Port(), bench, clk}
	_ = u.SetReadTimeout(time.Second)
	u.exchange("C1")
	return u
}

func (u uart) exchange(text string) []byte {
	_, _ = u.Write(bytesOf(text))
	answer := make([]byte, 300)
	n, _ := u.Read(answer)
	return answer[:n]
}

func (u uart) expect(t *testing.T, exchanges ...string) {
	t.Helper()
	for i := 0; i < len(exchanges); i += 2 {
		if got := u.exchange(exchanges[i]); !bytes.Equal(got, bytesOf(exchanges[i+1])) {
			t.Errorf("%s gave % X, want %s", exchanges[i], got, exchanges[i+1])
		}
	}
	if v := u.bench.Violations(); v != nil {
		t.Errorf("violations: %v", v)
	}
}

var zeros = strings.Repeat("00", 15)

// From the README of a public driver, traced on a real DS2480B.
func TestBridgeAgainstATrace(t *testing.T) {
	u := newUART()
	u.bench.AddStranger(0x28, 0x031700D0FCFF)
	u.expect(t,
		"E3 C5", "CD",
		"17 47 5F", "16 46 5E",
		"E1 F0 E3 B1 E1 00"+zeros+"E3 A1", "F0 80 08 AA AA A0 AA 00 A2 00 00 2A 02 0A 00 A8 88",
		"C5", "CD",
		"E1 CC B4 E3 95", "CC B4 97")
}

// The two chips of sigrok's owdir capture.
func TestAcceleratorAtAConflict(t *testing.T) {
	u := newUART()
	u.bench.AddStranger(0x28, 0xC8CF9B)
	u.bench.AddStranger(0x42, 0x03A6A8)
	u.expect(t,
		"C5", "CD", "E1 F0 E3 B5 E1 00"+zeros+"E3 A5", "F0 84 08 8A 82 AA A0 80 A0 00 00 00 00 00 00 AA 0A",
		"C5", "CD", "E1 F0 E3 B5 E1 08"+zeros+"E3 A5", "F0 0C 20 80 88 28 88 0A 00 00 00 00 00 00 00 2A 28")
}

func TestBridgeOnAnEmptyAndAShortedBus(t *testing.T) {
	u := newUART()
	u.expect(t,
		"17 45 5B 0F 91", "16 44 5A 00 93", // the start-up of Maxim's kit
		"C1", "CF",
		"E1 F0 E3 B1 E1 00"+zeros+"E3 A1", "F0"+strings.Repeat("FF", 16),
		"E1 E3 E3 E1 F1 E3 81", "E3 E1 F1 80",
		"3F ED", "3E", "F1", "EC")
	u.bench.Short(true)
	u.expect(t, "C1", "CC")
}

func TestBridgeCountsWhatIsForbidden(t *testing.T) {
	for want, send := range map[string]func(uart){
		"12 V":      func(u uart) { u.exchange("FF") },
		"illegal":   func(u uart) { u.exchange("C0") },
		"baud rate": func(u uart) { u.exchange("73 0F") },
		"overrun": func(u uart) { // flex 10 + 8 µs cannot keep up with 19200 baud
			u.exchange("45 5B A5 73")
			_ = u.SetMode(&serial.Mode{BaudRate: 19200})
			u.exchange("E1" + strings.Repeat("FF", 30))
			if len(u.bench.Violations()) == 0 {
				u.exchange(strings.Repeat("FF", 40))
			}
		},
	} {
		u := newUART()
		if send(u); len(u.bench.Violations()) == 0 || !strings.Contains(u.bench.Violations()[0], want) {
			t.Errorf("%s: %v", want, u.bench.Violations())
		}
	}
}

func TestAByteTakesItsTimeOnTheWire(t *testing.T) {
	u := newUART()
	u.Latency = 0
	start := u.clock.Now()
	u.exchange("E1" + strings.Repeat("FF", 100))
	// 101 characters out, then the last byte's slots and its answer.
	if took := u.clock.Now().Sub(start); (took - 106730*time.Microsecond).Abs() > 10*time.Microsecond {
		t.Errorf("took %v", took)
	}
}
