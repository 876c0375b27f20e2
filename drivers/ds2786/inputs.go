package ds2786

import (
	"fmt"
	"math"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

// How an auxiliary input is shown.
const (
	asRatio = iota
	asResistance
	as103AT
)

func inputSettingNames(n int) (kind, top drivers.SettingName) {
	kind = drivers.SettingName(fmt.Sprintf("ain%d", n))
	return kind, kind + "-top"
}

func inputSettings() (settings []drivers.Setting) {
	for n := range 2 {
		kind, top := inputSettingNames(n)
		settings = append(settings,
			drivers.Setting{
				Name: kind, Label: inputs[n].Name + " as", Optional: true, Choices: []string{asRatio: "ratio", asResistance: "resistance", as103AT: "103AT"},
				Help: fmt.Sprintf("show a DS2786B's AIN%d as ratio, resistance or 103AT", n),
			},
			drivers.Setting{
				Name: top, Label: inputs[n].Name + " top", Optional: true, NeededBy: kind, Unit: unit.Ohm, Min: 100, Max: 1e7, Default: 10_000,
				Help: fmt.Sprintf("the resistor from VOUT to AIN%d, such as 10k", n),
			})
	}
	return settings
}

// semitec103AT is the maker's table. The B value alone is 2.5 °C out at -20 °C.
var semitec103AT = []struct{ celsius, ohms float64 }{
	{-20, 67770}, {-15, 53410}, {-10, 42470}, {-5, 33900}, {0, 27280}, {5, 22050}, {10, 17960}, {15, 14690}, {20, 12090}, {25, 10000},
	{30, 8313}, {35, 6940}, {40, 5827}, {45, 4911}, {50, 4160}, {55, 3536}, {60, 3020}, {65, 2588}, {70, 2228}, {85, 1451},
}

// celsiusOf103AT interpolates the logarithm of the resistance against 1/T, on
// which a thermistor is nearly straight.
func celsiusOf103AT(ohms float64) (celsius float64, inTable bool) {
	const kelvin = 273.15
	for i := 1; i < len(semitec103AT); i++ {
		if cold, warm := semitec103AT[i-1], semitec103AT[i]; ohms <= cold.ohms && ohms >= warm.ohms {
			share := math.Log(cold.ohms/ohms) / math.Log(cold.ohms/warm.ohms)
			return 1/((1-share)/(cold.celsius+kelvin)+share/(warm.celsius+kelvin)) - kelvin, true
		}
	}
	return 0, false
}
