package record

import (
	"encoding/json"
	"strings"
	"unicode"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

// remarks are what a device's last reading said beyond its registers.
type remarks struct {
	Note    string   `json:"note,omitempty"`
	Details []detail `json:"details,omitempty"`
	// Settings are those with which the details were worked out.
	Settings []string `json:"settings,omitempty"`
	Errors   int      `json:"errors"`
	Rate     float64  `json:"samples_per_s"`
}

type detail struct {
	Key    string  `json:"key"`
	Label  string  `json:"label"`
	Amount float64 `json:"amount"`
	Unit   string  `json:"unit"`
}

func remarksOf(s *subject) remarks {
	r := remarks{Note: s.latest.Note, Errors: s.latest.Errors, Rate: s.rate}
	if info := s.latest.Device; info.Chip != nil {
		r.Settings = info.Settings().Describe()
	}
	for _, d := range s.latest.Details {
		r.Details = append(r.Details, detail{d.Key, d.Label, d.Value.Amount, d.Value.Unit.Symbol()})
	}
	return r
}

func (r remarks) encode() string {
	text, err := json.Marshal(r)
	if err != nil { // an amount that is not a number
		return "{}"
	}
	return string(text)
}

func (r remarks) details() (details []drivers.Detail) {
	for _, d := range r.Details {
		details = append(details, drivers.Detail{Key: plain(d.Key), Label: plain(d.Label), Value: unit.BySymbol(d.Unit).Of(d.Amount)})
	}
	return details
}

// plain disarms text from a file, which anyone may have written to.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r) && unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r):
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
