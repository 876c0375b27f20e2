package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMemoryCommands(t *testing.T) {
	for _, c := range []struct {
		line    string
		status  int
		pattern string
	}{
		{"dump ds2786b", 0, `(?m)^60: 00 0a 14 32 69 a0 aa b5 a3 20 b9 50 bc 10 c0 20    \.\?\?2i\?\?\?\? \?P\?\?\? $`},
		{"get ds2761 ce current 0x30", 0, `CE +1 \(charging allowed\)\nCURRENT +-(499|50)[.\d]* mA\n30h +0x03\n`},
		{"get ds2786b ocv4 --json", 0, `"field":"OCV4","address":112,"counts":3138,"value":3.8305\d+,"unit":"V","simulated":true`},
		{"get ds2786b ain1", 1, "only while ITEMP is 0"},
		{"get ds2761 nope", 2, `no field "nope". It has OV, UV`},
		{"get ds2715", 1, "has no memory"},
		{"set ds2761 ACR=1200 mAh", 0, "→ 1200 mAh"},
		{"set ds2761 CE", 2, "not NAME=VALUE"},
		{"set ds2761 CE=0 --commit", 1, "nothing to commit.*_DEFAULT"},
		{"set ds2770 CTYPE=1 --commit", 1, "--force"},
		{"set ds2770 CTYPE=1 --commit --force", 0, `CTYPE now reads 1 \(NiMH\)`},
		{"commit ds2761 2", 2, "the last is 1"},
		{"commit ds2786b 0", 1, "ocv burn"},
		{"recall ds2755 2 --json", 0, `"ok":true,"report":\["Block 2 is recalled`},
		{"lock ds2761 0", 1, "--confirm 30.5D5A4A030000"},
		{"lock ds2761 0 --confirm 30-0000034a5a5d", 0, "BL0 reads back as 1"},
		{"do ds2770", 0, "start-charge .*\nstop-charge"},
		{"do ds2770 explode", 2, "lists them"},
		{"do ds2770 set-elapsed", 2, "needs a value"},
		{"do ds2755 alarm-temp-low -- -10 C", 0, "→ -10 °C"},
		{"--demo=ds2755-overdrive scan", 1, "needs --overdrive"},
		{"--demo=ds2755-overdrive --overdrive set ds2755 0x31=0x6A --commit", 0, "proved"},
	} {
		t.Run(c.line, func(t *testing.T) { run(t, "--demo "+c.line).expect(t, c.status, c.pattern) })
	}
}

func TestBackupDiffRestore(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pack.txt")
	run(t, "--demo backup ds2761 "+path).expect(t, 0)
	run(t, "--demo diff ds2761 "+path).expect(t, 0, "the same")
	text, err := os.ReadFile(path)
	if err != nil || os.WriteFile(path, []byte(strings.Replace(string(text), "30: 03 00 00 00", "30: 03 20 00 FE", 1)), 0o644) != nil {
		t.Fatal(err)
	}
	run(t, "--demo diff ds2761 "+path).expect(t, 1, `31h PMOD_DEFAULT: 0 .*\n33h OFFSET: 0 A → -1.25 mA\n`)
	run(t, "--demo restore ds2761 --commit "+path).expect(t, 0, `(?s)OFFSET: 0 A → -1.25 mA.*Block 1 is in EEPROM`)
	run(t, "--demo restore ds2755 "+path).expect(t, 1, "from a DS2761, not a DS2755")
	run(t, "--demo backup ds2755 "+path).expect(t, 1, "not an image of this chip")
}
