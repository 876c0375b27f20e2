package cli

import (
	"encoding/json"
	"io"
	"strconv"

	"github.com/packscope/packscope/drivers/unit"
	"github.com/packscope/packscope/model/device"
)

// object is a JSON object whose keys keep the order in which they were added,
// since people read these lines too.
type object struct{ members []byte }

func (o *object) raw(key string, value []byte) {
	if len(o.members) > 0 {
		o.members = append(o.members, ',')
	}
	o.members = append(append(append(o.members, quote(key)...), ':'), value...)
}

func quote(text string) []byte {
	quoted, _ := json.Marshal(text) // a string always encodes
	return quoted
}

// text adds a string, unless it is empty.
func (o *object) text(key, value string) {
	if value != "" {
		o.raw(key, quote(value))
	}
}

func (o *object) texts(key string, values []string) {
	list, _ := json.Marshal(append([]string{}, values...))
	o.raw(key, list)
}

func (o *object) number(key string, value float64) { o.raw(key, []byte(numberText(value))) }

func (o *object) truth(key string, value bool) { o.raw(key, strconv.AppendBool(nil, value)) }

func (o *object) identify(d *device.Info) {
	o.text("id", string(d.ID))
	o.text("chip", d.ChipName())
	o.text("name", d.Name)
}

func (o *object) markSimulated(d *device.Info) {
	if d.Simulated {
		o.truth("simulated", true)
	}
}

func (o *object) bytes() []byte { return append(append([]byte{'{'}, o.members...), '}') }

func (o *object) writeLine(w io.Writer) error {
	_, err := w.Write(append(o.bytes(), '\n'))
	return err
}

func numberText(value float64) string { return strconv.FormatFloat(unit.Tidy(value), 'f', -1, 64) }
