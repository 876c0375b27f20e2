package catalog

import (
	"math"
	"testing"

	"github.com/packscope/packscope/drivers"
)

// Every figure here is printed in a datasheet, or is its LSB times a count.
func TestScales(t *testing.T) {
	for _, c := range []struct {
		chip, field string
		raw         uint16
		rsense      float64
		want        float64
		overRange   bool
	}{
		{"DS2761", "CURRENT", 0xFFF8, 0, -0.625e-3, false},
		{"DS2761", "CURRENT", 0xFFFF, 0, -0.625e-3, false},
		{"DS2761", "CURRENT", 0x0007, 0, 0, false},
		{"DS2761", "CURRENT", 0x8000, 0, -2.56, true},
		{"DS2761", "CURRENT", 0x7FF8, 0, 2.559375, true},
		{"DS2761", "TEMPERATURE", 0xFFE0, 0, -0.125, false},
		{"DS2761", "TEMPERATURE", 0x191F, 0, 25, false},
		{"DS2761", "VOLTAGE", 0x003F, 0, 4.88e-3, false},
		{"DS2761", "ACR", 0x0001, 0, 0.25e-3, false},
		{"DS2761", "ACR", 0x8000, 0, -8.192, true},
		{"DS2761", "OFFSET", 0xFF, 0, -0.625e-3, false},
		{"DS2770", "VOLTAGE", 0x7FE0, 0, 4.99224, true},
		{"DS2770", "CURRENT", 0x0001, 0, 62.5e-6, false},
		{"DS2770", "CURRENT", 0x8000, 0, -2.048, true},
		{"DS2770", "OFFSET", 0xFFFF, 0, -62.5e-6, false},
		{"DS2770", "ELAPSED", 0x8040, 0, 513 * 3600, false},
		{"DS2770", "CHARGE_TIMER", 0x01, 0, 0.015625 * 3600, false},
		{"DS2755", "CURRENT", 0x8000, 0, -3.2, true},
		{"DS2755", "AVERAGE_CURRENT", 0x8000, 0, -3.2, true},
		{"DS2755", "ACR", 0x0001, 0, 312.5e-6, false},
		{"DS2755", "ACR", 0x0001, 0.005, 1.25e-3, false},
		{"DS2755", "ACR", 0x8000, 0.010, -20.48, true},
		{"DS2755", "BIAS", 0x80, 0, -12.5e-3, false},
		{"DS2786B", "CURRENT", 0x0010, 0.020, 1.25e-3, false},
		{"DS2786B", "CURRENT", 0x8000, 0.005, -10.24, true},
		{"DS2786B", "OFFSET", 0x7F, 1, 3.175e-3, false},
		{"DS2786B", "OFFSET", 0x80, 1, -3.2e-3, false},
		{"DS2786B", "OCV_CURRENT", 0xFF, 1, 6.375e-3, false},
		{"DS2786B", "LEARN_THRESHOLD", 0x78, 0, 60, false},
		{"DS2786B", "TEMPERATURE", 0xFFE0, 0, -0.125, false},
		{"DS2755", "TEMP_LOW", 0xF6, 0, -10, false},
	} {
		chip := ByName(c.chip)
		f, given := chip.Field(c.field), drivers.Given{}
		if c.rsense != 0 {
			given[drivers.Rsense] = c.rsense
		}
		var im drivers.Image
		im[f.Addr] = byte(c.raw >> 8)
		im[f.Span().Last] = byte(c.raw)
		got, over := f.Amount(&im, chip.With(given)), f.OverRange(f.Counts(&im))
		if math.Abs(got-c.want) > 1e-9 || over != c.overRange {
			t.Errorf("%s %s %04Xh = %v (over range: %v), want %v", c.chip, c.field, c.raw, got, over, c.want)
		}
	}
}

// The names are those of the datasheets' figures, from bit 7 down.
func TestBitPositions(t *testing.T) {
	for _, c := range []struct {
		chip  string
		addr  drivers.Addr
		names [8]string
	}{
		{"DS2761", 0x00, [8]string{"OV", "UV", "COC", "DOC", "CC", "DC", "CE", "DE"}},
		{"DS2761", 0x01, [8]string{2: "PMOD", "RNAOP", "SWEN"}},
		{"DS2761", 0x07, [8]string{"EEC", "LOCK", 6: "BL1", "BL0"}},
		{"DS2761", 0x08, [8]string{"PS", "PIO", "MSTR"}},
		{"DS2761", 0x30, [8]string{6: "CE_DEFAULT", "DE_DEFAULT"}},
		{"DS2770", 0x01, [8]string{"CSTAT", "CSTAT", "PMOD", "RNAOP", 6: "CINI", "CTYPE"}},
		{"DS2770", 0x07, [8]string{"EEC", "LOCK", 5: "BL2", "BL1", "BL0"}},
		{"DS2755", 0x01, [8]string{"PIE", "PIE", "PMOD", "RNAOP", "UVEN", "IOS", "OBEN", "OVD"}},
		{"DS2786B", 0x01, [8]string{1: "PORF", "SMOD", "LDIS", "VODIS", "ITEMP", "AIN1_VALID", "AIN0_VALID"}},
		{"DS2786B", 0x7C, [8]string{"SMOD_DEFAULT", "LDIS_DEFAULT", "VODIS_DEFAULT", "ITEMP_DEFAULT", "OCV_DVDT", "OCV_DVDT", "OCV_DVDT", "OCV_DVDT"}},
		{"DS2786B", 0xFE, [8]string{"POR", 4: "POCV", "SOCV", "RCALL", "COPY"}},
		{"DS2755", 0x08, [8]string{"POR", "PIO", 5: "IE", 7: "SNAP"}},
	} {
		var got [8]string
		for _, f := range ByName(c.chip).RegisterAt(c.addr).Fields {
			for bit := range 8 {
				if f.MaskAt(c.addr)>>bit&1 == 1 {
					got[7-bit] = f.Name
				}
			}
		}
		if got != c.names {
			t.Errorf("%s %v: %q", c.chip, c.addr, got)
		}
	}
}

func TestTablesAreSound(t *testing.T) {
	for _, chip := range Chips() {
		var taken drivers.Image
		for _, f := range chip.Fields() {
			if chip.Field(f.Name) != f || f.Help == "" {
				t.Errorf("%s %s: its name is taken, or it has no help", chip.Name, f.Name)
			}
			if f.Meanings != nil && len(f.Meanings) != 1<<f.Width {
				t.Errorf("%s %s has %d meanings", chip.Name, f.Name, len(f.Meanings))
			}
			for addr := range f.Span().Addrs {
				if taken[addr]&f.MaskAt(addr) != 0 && f.While.Field == nil {
					t.Errorf("%s %s overlaps another field", chip.Name, f.Name)
				}
				taken[addr] |= f.MaskAt(addr)
			}
			lowest, highest := f.Range()
			for _, counts := range []int{lowest, highest, 0} {
				var im drivers.Image
				if f.Put(&im, counts); f.Counts(&im) != counts {
					t.Errorf("%s %s does not keep %d", chip.Name, f.Name, counts)
				}
			}
		}
	}
}
