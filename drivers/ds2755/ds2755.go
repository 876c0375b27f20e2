package ds2755

import (
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
)

// Snapshot is the state of a DS2755 whose voltage and current stand still.
const Snapshot drivers.State = "snapshot"

// Chip describes the DS2755.
var Chip = &drivers.Chip{
	Name: "DS2755", About: "fuel gauge with snapshot and alarms", Family: 0x35,
	Areas: areas, Registers: registers,
	Settings: []drivers.Setting{drivers.SenseResistorSetting(0.020), drivers.DividerSetting(), ds27xx.CapacitySetting},
	Polls: []drivers.Poll{
		{Span: drivers.Span{First: 0x0C, Last: 0x0D}, Every: 3400 * time.Microsecond},
		{Span: drivers.Span{First: 0x0C, Last: 0x11}, Every: 88 * time.Millisecond},
		{Span: drivers.Span{First: 0x0C, Last: 0x1B}, Every: 220 * time.Millisecond},
		{Span: drivers.Span{First: 0x01, Last: 0x0D}, Every: 220 * time.Millisecond},
		{Span: drivers.Span{First: 0x80, Last: 0x85}, Every: 2 * time.Second},
		ds27xx.TablePoll,
	},
	States: map[drivers.State]drivers.StateInfo{Snapshot: {Tone: drivers.Stalled}},
	Gauges: func(s drivers.Settings) []drivers.Gauge {
		return drivers.CellGauges(s, current, []drivers.Limit{{Name: "UV", Amount: undervoltage}}, nil, nil)
	},
	NewDecoder: func(s drivers.Settings) drivers.Decoder { return decoder{settings: s} },
}

// These refer back to Chip.
func init() { Chip.OnWire, Chip.Actions = New, actions }

const undervoltage = 2.5

// New returns a handle to a DS2755. It does not touch the bus.
func New(bus onewire.Bus, address onewire.Address, opts drivers.Opts) drivers.Device {
	return ds27xx.New(Chip, bus, address, opts)
}

type decoder struct {
	settings drivers.Settings
	state    drivers.State
	load     drivers.Load
}

func (d decoder) Decode(at time.Time, im *drivers.Image) (drivers.Reading, drivers.Decoder) {
	r := drivers.Reading{
		State: drivers.Flow(current.Counts(im), d.state),
		Flags: []drivers.Flag{powerOnReset.Flag(im, "the chip has been without power", false)},
	}
	r.Measure(im, d.settings, ds27xx.Voltage, current, accumulator, ds27xx.Temperature, averageCurrent)
	d.alarms(&r, im, accumulator, chargeLow, chargeHigh, "charge")
	d.alarms(&r, im, ds27xx.Temperature, temperatureLow, temperatureHigh, "temperature")
	pinVolts := r.Measures[drivers.Voltage].Amount / d.settings.Amount(drivers.Divider)
	switch {
	case snapshotHeld.IsSet(im):
		r.State, r.Held = Snapshot, drivers.SetOf(drivers.Voltage, drivers.Current)
		r.Note = "voltage and current are frozen; set SNAP=0 to measure again"
	case sleepEnable.IsSet(im) && undervoltageSleep.IsSet(im) && pinVolts < undervoltage:
		r.State = drivers.Asleep
		r.Held = drivers.SetOf(drivers.Voltage, drivers.Current, drivers.Temperature, drivers.AverageCurrent)
		r.Note = "not measuring; it wakes when the cell is above 2.5 V"
	}
	d.state, d.load = r.State, ds27xx.AddRemaining(&r, at, im, d.settings, d.load)
	return r, d
}

// alarms compares as the chip would. The thresholds are SRAM, undefined after
// power-up, so a pair counts as set only when high is above low.
func (d decoder) alarms(r *drivers.Reading, im *drivers.Image, measured, low, high *drivers.Field, what string) {
	amount, floor, ceiling := measured.Amount(im, d.settings), low.Amount(im, d.settings), high.Amount(im, d.settings)
	if ceiling <= floor {
		return
	}
	r.Flags = append(r.Flags,
		drivers.Flag{Name: high.Name, Meaning: what + " above its alarm", IsFault: true, Raised: amount > ceiling},
		drivers.Flag{Name: low.Name, Meaning: what + " below its alarm", IsFault: true, Raised: amount < floor})
	r.AddDetail(what+"_alarm_low", "alarm below", low.Scale.Unit.Of(floor))
	r.AddDetail(what+"_alarm_high", "alarm above", high.Scale.Unit.Of(ceiling))
}
