//go:build linux

package e2e

import (
	"cmp"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func TestATableGoesFromAGaugeToCompilersAndBack(t *testing.T) {
	port, folder := simCommand(t, "ds2786b"), t.TempDir()
	ocv := func(status int, args ...string) string {
		return output(t, packscope(t, append([]string{"--serial", port, "ocv"}, args...)...), status)
	}
	in := func(name string) string { return filepath.Join(folder, name) }
	for _, name := range []string{"t.csv", "t.dts", "t.c"} {
		expect(t, ocv(0, "show", "ds2786b", "-o", in(name)), `4  52\.5 %  3\.831 V`)
	}
	output(t, exec.Command(need(t, "dtc", "device-tree-compiler"), "-o", in("t.dtb"), in("t.dts")), 0)
	expect(t, output(t, exec.Command(need(t, "fdtget", "device-tree-compiler"), in("t.dtb"), "/battery", "ocv-capacity-table-0"), 0), `^4171143 100 .* 3186035 0\n$`)
	output(t, exec.Command(need(t, "gcc", "gcc"), "-fsyntax-only", "-Werror", "-pedantic", in("t.c")), 0)

	ocv(0, "set", "ds2786b", "--point", "4", "--voltage", "3840 mV", "--soc", "55")
	expect(t, ocv(0, "show", "ds2786b"), `4  55\.0 %  3\.840 V`)
	expect(t, ocv(1, "burn", "ds2786b"), "--confirm")
	ocv(0, "load", "ds2786b", in("t.csv"))
	expect(t, ocv(0, "show", "ds2786b", "--json"), `\{"soc_percent":52.5,"voltage_v":3.830566\}`)
}

// The measured curves are other people's data, and are not in this repository.
// The limits are the errors of a search that kept its points on the curve.
func TestMeasuredCells(t *testing.T) {
	folder := cmp.Or(os.Getenv("PACKSCOPE_CURVES"), "../../../../shared/curves")
	if _, err := os.Stat(folder); err != nil {
		lack(t, "the measured curves, in a folder that PACKSCOPE_CURVES names")
	}
	for name, limit := range map[string]float64{
		"ocv_nmc_molicel_p42a.csv": 1, "ocv_nmc_lg_m50t.csv": 0.8, "ocv_lfp_lithiumwerks_m1b.csv": 1.8, "c20_nca_panasonic_18650pf.csv": 0.8,
		"c30_lco_google_g20m7.bdf.csv": 1, "c10_lco_enertech.txt": 1.2, "biologic_pocv_tesla4680_decimalcomma.txt": 1.2, "digatron_18650pf_semicolon.csv": 1,
	} {
		var fit struct {
			Error float64 `json:"max_error_percent"`
		}
		out, err := packscope(t, "ocv", "fit", "--json", filepath.Join(folder, name)).Output()
		if err != nil || json.Unmarshal(out, &fit) != nil || fit.Error <= 0 || fit.Error >= limit {
			t.Errorf("%s: %v, %s", name, err, out)
		}
	}
	for name, cause := range map[string]string{"arbin_bom_short.csv": "too short", "biologic_btlab_header103.txt": "too short", "neware_halfcell_uio.csv": "half cell"} {
		expect(t, output(t, packscope(t, "ocv", "fit", filepath.Join(folder, name)), 1), cause)
	}
}
