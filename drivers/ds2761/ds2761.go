package ds2761

import (
	"time"

	"periph.io/x/conn/v3/onewire"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
)

// Chip describes the DS2761.
var Chip = &drivers.Chip{
	Name: "DS2761", About: "battery monitor with a Li+ protector", Family: 0x30,
	Areas: areas, Registers: registers,
	Settings: []drivers.Setting{drivers.SenseResistorSetting(0.025), drivers.PartSetting(), drivers.DividerSetting(), ds27xx.CapacitySetting},
	Polls: []drivers.Poll{
		{Span: drivers.Span{First: 0x0C, Last: 0x0D}, Every: 3400 * time.Microsecond},
		{Span: drivers.Span{First: 0x0C, Last: 0x11}, Every: 88 * time.Millisecond},
		{Span: drivers.Span{First: 0x0C, Last: 0x19}, Every: 220 * time.Millisecond},
		{Span: drivers.Span{First: 0x00, Last: 0x0D}, Every: 220 * time.Millisecond},
		ds27xx.TablePoll,
	},
	Gauges:     gauges,
	NewDecoder: func(s drivers.Settings) drivers.Decoder { return decoder{settings: s} },
}

// These refer back to Chip.
func init() { Chip.OnWire, Chip.Actions = New, actions }

// New returns a handle to a DS2761. It does not touch the bus.
func New(bus onewire.Bus, address onewire.Address, opts drivers.Opts) drivers.Device {
	return ds27xx.New(Chip, bus, address, opts)
}

func gauges(s drivers.Settings) []drivers.Gauge {
	tripVolts := [...]float64{drivers.PartA: 4.275, drivers.PartB: 4.35}[s.Choice(drivers.Part)]
	return drivers.CellGauges(s, current,
		[]drivers.Limit{{Name: "UV", Amount: 2.6}, {Name: "OV", Amount: tripVolts}},
		[]drivers.Limit{{Name: "DOC", Amount: -0.0475}, {Name: "COC", Amount: 0.0475}},
		nil)
}

type decoder struct {
	settings         drivers.Settings
	state            drivers.State
	conversions      [3]int
	awakeWithBothOff bool
	load             drivers.Load
}

func (d decoder) Decode(at time.Time, im *drivers.Image) (drivers.Reading, drivers.Decoder) {
	r := drivers.Reading{
		State: drivers.Flow(current.Counts(im), d.state),
		Flags: []drivers.Flag{
			overvoltage.Flag(im, "overvoltage", true),
			undervoltage.Flag(im, "undervoltage", true),
			chargeOvercurrent.Flag(im, "charge overcurrent", true),
			dischargeOvercurrent.Flag(im, "discharge overcurrent", true),
			{Name: powerSwitch.Name, Meaning: "the power switch was pressed", Raised: !powerSwitch.IsSet(im)},
		},
		Switches: []drivers.Switch{
			{Key: "charge_fet", Label: "charge FET", Short: "chg FET", On: !chargePin.IsSet(im)},
			{Key: "discharge_fet", Label: "discharge FET", Short: "dis FET", On: !dischargePin.IsSet(im)},
		},
	}
	r.Measure(im, d.settings, ds27xx.Voltage, current, ds27xx.Accumulator, ds27xx.Temperature)
	conversions := [...]int{ds27xx.Voltage.Counts(im), current.Counts(im), ds27xx.Temperature.Counts(im)}
	bothOff := chargePin.IsSet(im) && dischargePin.IsSet(im)
	// A trip outlasts its flag if that is cleared, and a register that moves proves the chip awake.
	stillAwake := d.awakeWithBothOff || d.state == drivers.Asleep && conversions != d.conversions
	sleeping := asleep(im, stillAwake)
	if d.conversions, d.awakeWithBothOff = conversions, bothOff && !sleeping; sleeping {
		r.State, r.Held = drivers.Asleep, drivers.SetOf(drivers.Voltage, drivers.Current, drivers.Temperature)
		r.Note = "not measuring; touch a charger to the pack or pull PS low to wake it"
		if swapEnable.IsSet(im) {
			r.Note = "not measuring; SWEN is set, so only SWAP or the PS pin wakes it"
		}
	}
	d.state, d.load = r.State, ds27xx.AddRemaining(&r, at, im, d.settings, d.load)
	return r, d
}

// asleep infers sleep, for which there is no bit: both FETs are off, and
// nothing that an awake chip could be doing accounts for that.
func asleep(im *drivers.Image, stillAwake bool) bool {
	const highestUndervoltage = 553 // counts: 2.7 V
	volts := ds27xx.Voltage.Counts(im)
	if volts == 0 { // never converted since power-up
		return true
	}
	if !chargePin.IsSet(im) || !dischargePin.IsSet(im) {
		return false
	}
	chargeExplained := overvoltage.IsSet(im) || !chargeEnable.IsSet(im)
	dischargeExplained := dischargeOvercurrent.IsSet(im) || !dischargeEnable.IsSet(im)
	explained := stillAwake || chargeOvercurrent.IsSet(im) || chargeExplained && dischargeExplained
	return !explained || undervoltage.IsSet(im) && volts <= highestUndervoltage
}
