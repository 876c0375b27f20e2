package w1

import (
	"strings"
	"testing"
	"testing/fstest"
)

// The protocol is tested on a real kernel: see make test-kernel.
func TestTheKernelsBatteryDriverIsWarnedOf(t *testing.T) {
	for path, warned := range map[string]bool{
		"sys/module/ds2760_battery/refcnt": true, "sys/class/power_supply/ds2760-battery.0/type": true, "sys/module/wire/refcnt": false,
	} {
		warnings := (&Dev{number: 1, root: fstest.MapFS{path: {}}}).Warnings()
		if strings.Contains(strings.Join(warnings, ""), "blacklist ds2760_battery") != warned {
			t.Errorf("%s: %q", path, warnings)
		}
	}
}
