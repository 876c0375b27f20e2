package conformance

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/adapters/gpio"
	"github.com/packscope/packscope/adapters/i2cdev"
	"github.com/packscope/packscope/adapters/lines"
	"github.com/packscope/packscope/adapters/w1"
	"github.com/packscope/packscope/adapters/wire"
)

func shell(t *testing.T, command string) string {
	t.Helper()
	out, err := exec.Command("/bin/sh", "-c", "PATH=/bin; "+command).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return string(out)
}

func TestAMissingMasterAndAMissingBus(t *testing.T) {
	attach(t, newWorld(t))
	if _, err := w1.Open(7); !errors.Is(err, w1.ErrNoMaster) {
		t.Error(err)
	}
	if _, err := i2cdev.Open(7, 0x36); !errors.Is(err, i2cdev.ErrNoBus) {
		t.Error(err)
	}
	if masters, buses := w1.Masters(os.DirFS("/")), i2cdev.Buses(os.DirFS("/")); len(masters) != 1 || len(buses) != 1 || buses[0].Name != "rigfwd" {
		t.Errorf("listed %v and %v", masters, buses)
	}
}

func TestOurSearchLeavesTheKernelsBatteryDriverIdle(t *testing.T) {
	w := newWorld(t)
	master := kernelW1(t, w).(*w1.Dev)
	if master.Warnings() != nil {
		t.Errorf("warned of nothing: %v", master.Warnings())
	}
	shell(t, "insmod /mod/ds2760_battery.ko")
	defer shell(t, "rmmod ds2760_battery")
	checkSearch(t, w, master)
	if attached, _ := filepath.Glob("/sys/bus/w1/devices/30-*"); attached != nil || len(master.Warnings()) != 1 {
		t.Errorf("attached %v, warned %v", attached, master.Warnings())
	}
}

// Any other command disarms a DS2770's lock, so each lock proves a whole sequence.
func TestASequenceStaysWholeUnderOtherTraffic(t *testing.T) {
	w := newWorld(t)
	master, rival := kernelW1(t, w), kernelW1(t, w)
	chip := &onewire.Dev{Bus: rival, Addr: w.chips[2].Address()}
	ctx, stop := context.WithCancel(t.Context())
	var traffic sync.WaitGroup
	traffic.Go(func() {
		for ctx.Err() == nil {
			_ = chip.Tx([]byte{0x69, 0x0C}, make([]byte, 2))
		}
	})
	match := append([]byte{0x55}, wire.Bytes(chip.Addr)...)
	for _, block := range []byte{0x20, 0x30, 0x40} {
		if err := wire.Sequence(master, append(match[:9:9], 0x6C, 0x07, 0x40), append(match[:9:9], 0x6A, block)); err != nil {
			t.Error(err)
		}
		w.clock.Sleep(10 * time.Millisecond)
	}
	stop()
	traffic.Wait()
	var locks [1]byte
	if err := chip.Tx([]byte{0x69, 0x07}, locks[:]); err != nil || locks[0]&7 != 7 {
		t.Errorf("locks %03b, %v", locks[0]&7, err)
	}
}

func TestAnI2CAddressThatAKernelDriverOwns(t *testing.T) {
	attach(t, newWorld(t))
	writeFile(t, "/sys/bus/i2c/devices/i2c-0/new_device", "dummy 0x36")
	defer writeFile(t, "/sys/bus/i2c/devices/i2c-0/delete_device", "0x36")
	if _, err := i2cdev.Open(0, 0x36); !errors.Is(err, i2cdev.ErrOwned) || !strings.Contains(err.Error(), "dummy") {
		t.Error(err)
	}
}

func TestAnSMBusOnlyAdapter(t *testing.T) {
	attach(t, newWorld(t))
	shell(t, "insmod /mod/i2c-stub.ko chip_addr=0x36")
	defer shell(t, "rmmod i2c-stub")
	if _, err := i2cdev.Open(1, 0x36); err == nil || !strings.Contains(err.Error(), "SMBus") {
		t.Error(err)
	}
}

// Go may move a stack that grows in the middle of the call.
func TestI2CAtEveryStackDepth(t *testing.T) {
	bus := kernelI2C(t, newWorld(t))
	var descend func(depth int) bool
	descend = func(depth int) bool {
		if depth > 0 {
			return descend(depth - 1)
		}
		var point [2]byte
		return bus.Tx(0x36, []byte{0x68}, point[:]) == nil && point == [2]byte{0xA3, 0x20}
	}
	for depth := range 600 {
		right := make(chan bool)
		go func() { right <- descend(depth) }()
		if !<-right {
			t.Errorf("wrong at depth %d", depth)
		}
	}
}

func TestAPinThatIsTooSlowBusyOrMissing(t *testing.T) {
	r := attach(t, newWorld(t))
	if _, err := gpio.Open("RIG0"); !errors.Is(err, gpio.ErrTooSlow) || r.drivenHigh.Load() {
		t.Errorf("%v; driven high: %v", err, r.drivenHigh.Load())
	}
	held := must(lines.Watch("gpiochip0:0"))(t) // so the refusal let the line go
	defer func() { _ = held.Close() }()
	_, asPin := gpio.Open("rig0")
	_, asInput := lines.Watch("RIG0")
	_, missing := gpio.Open("gpiochip0:8")
	if !errors.Is(asPin, lines.ErrBusy) || !errors.Is(asInput, lines.ErrBusy) || !strings.Contains(asPin.Error(), "packscope") || !errors.Is(missing, lines.ErrNoLine) {
		t.Errorf("%v; %v; %v", asPin, asInput, missing)
	}
}

func TestEdgesCarryTheKernelsTimeAndTheLevelSurvivesABurst(t *testing.T) {
	r := attach(t, newWorld(t))
	in := must(lines.Watch("RIG1"))(t)
	defer func() { _ = in.Close() }()
	before := time.Now()
	r.setLine(t, 1, 1, 0)
	after := time.Now()
	time.Sleep(300 * time.Millisecond)
	levels, err := in.Levels()
	const slack = 50 * time.Millisecond
	if err != nil || len(levels) != 2 || levels[0].High || !levels[1].High || levels[1].AfterLoss || levels[1].At.Before(before.Add(-slack)) || levels[1].At.After(after.Add(slack)) {
		t.Fatalf("%v, %v; the edge was between %v and %v", levels, err, before, after)
	}
	r.setLine(t, 1, 0, 100) // ends low
	for range 3 {
		time.Sleep(100 * time.Millisecond)
		more, _ := in.Levels()
		levels = append(levels, more...)
	}
	if levels[len(levels)-1].High {
		t.Errorf("after the burst: %v", levels)
	}
}

func TestTheProgramOnTheKernelsBuses(t *testing.T) {
	w := newWorld(t)
	r := attach(t, w)
	r.setLine(t, 2, 1, 0)
	r.setLine(t, 3, 0, 0)
	w.chips[3].Plug(false)
	out := shell(t, "packscope --w1 1 --i2c 0 --leds RIG2,RIG3 --cc RIG4 read --json --wait 30s")
	for _, want := range []string{
		`"chip":"DS2755","state":"discharging"`, `"chip":"DS2761","state":"discharging"`, `"chip":"DS2770","state":"no-source"`,
		`"id":"i2c-0:36","chip":"DS2786B","state":"discharging"`, `"id":"leds:RIG2","chip":"DS2715","state":"done"`,
	} {
		if !strings.Contains(out, want) {
			t.Errorf("no %s in:\n%s", want, out)
		}
	}
}
