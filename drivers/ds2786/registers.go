package ds2786

import (
	"fmt"
	"slices"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

// voltageStep is the datasheet's 1.22 mV unrounded; only this gives the factory
// table's published voltages.
const voltageStep = 5.0 / 4096

// inputFullScale is what an auxiliary input reads at VOUT.
const inputFullScale = 2047

var (
	voltageScale = drivers.Scale{Step: voltageStep, Unit: unit.Volt, Via: drivers.VoltageDivider}
	currentScale = drivers.Scale{Step: 25e-6, Unit: unit.Ampere, Via: drivers.SenseResistor}
	percentScale = drivers.Scale{Step: 0.5, Unit: unit.Percent}
	inputScale   = drivers.Scale{Step: 100.0 / inputFullScale, Unit: unit.Percent}
	// A count is 78.125 % per volt-hour, so the capacity is 1.28 Vh over the counts.
	capacityScale = drivers.Scale{Step: 100 / 78.125, Unit: unit.AmpHour, Via: drivers.SenseResistor, Inverse: true}
)

func config(name string, bit uint8, off, on, help string) *drivers.Field {
	return &drivers.Field{Name: name, Place: drivers.Bit(0x01, bit), Access: drivers.ReadWrite, Meanings: []string{off, on}, Help: help}
}

func command(name string, bit uint8, help string) *drivers.Field {
	return &drivers.Field{Name: name, Place: drivers.Bit(0xFE, bit), Access: drivers.Sequence, Help: help}
}

func parameter(name string, place drivers.Place, scale drivers.Scale, help string) *drivers.Field {
	return &drivers.Field{Name: name, Place: place, Scale: scale, Access: drivers.ReadWrite, Help: help}
}

var (
	powerOnReset = &drivers.Field{
		Name: "PORF", Place: drivers.Bit(0x01, 6), Access: drivers.Latch, Meanings: []string{"clear", "has been reset"},
		Help: "The gauge has restarted since this was last cleared.",
	}
	sleepEnable    = config("SMOD", 5, "never sleeps", "sleeps when the bus is low", "Whether the gauge stops counting when SCL and SDA are both low for 2 s.")
	learnDisable   = config("LDIS", 4, "learns the capacity", "does not learn", "Whether the gauge may revise the cell's capacity.")
	outputDisable  = config("VODIS", 3, "VOUT on", "VOUT off", "Turns off the supply for the dividers on AIN0 and AIN1.")
	useTemperature = config("ITEMP", 2, "0Ah is AIN1", "0Ah is the temperature", "What the register at 0Ah measures.")
	inputValid     = [2]*drivers.Field{
		{Name: "AIN0_VALID", Place: drivers.Bit(0x01, 0), Meanings: []string{"not valid", "valid"}, Help: "AIN0 was converted with VOUT on."},
		{Name: "AIN1_VALID", Place: drivers.Bit(0x01, 1), Meanings: []string{"not valid", "valid"}, Help: "AIN1 was converted with VOUT on."},
	}

	relativeCapacity = &drivers.Field{
		Name: "SOC", Place: drivers.Byte(0x02), Scale: percentScale, Measures: drivers.StateOfCharge,
		Help: "The gauge's estimate of the charge that is left.",
	}
	inputs = [2]*drivers.Field{
		{Name: "AIN0", Place: drivers.Word(0x08, 4), Signed: true, Scale: inputScale, Help: "The AIN0 pin, as a share of VOUT."},
		{
			Name: "AIN1", Place: drivers.Word(0x0A, 4), Signed: true, Scale: inputScale, Help: "The AIN1 pin, as a share of VOUT.",
			While: drivers.Condition{Field: useTemperature, Counts: 0},
		},
	}
	temperature = &drivers.Field{
		Name: "TEMPERATURE", Place: drivers.Word(0x0A, 5), Signed: true, Measures: drivers.Temperature,
		Scale: drivers.Scale{Step: 0.125, Unit: unit.Celsius}, Help: "Temperature of the chip itself.",
		While: drivers.Condition{Field: useTemperature, Counts: 1},
	}
	voltage = &drivers.Field{
		Name: "VOLTAGE", Place: drivers.Word(0x0C, 3), Signed: true, Scale: voltageScale, Measures: drivers.Voltage,
		Help: "Voltage at the VIN pin.",
	}
	current = &drivers.Field{
		Name: "CURRENT", Place: drivers.Word(0x0E, 4), Signed: true, Scale: currentScale, Measures: drivers.Current,
		Help: "Current, the mean of 880 ms. Positive charges the cell.",
	}
	initialVoltage = &drivers.Field{
		Name: "INITIAL_VOLTAGE", Place: drivers.Word(0x14, 3), Signed: true, Scale: voltageScale,
		Help: "The voltage at power-up, from which the first estimate came.",
	}
	lastOCV = &drivers.Field{
		Name: "LAST_OCV", Place: drivers.Byte(0x16), Scale: percentScale,
		Help: "The charge that the table gave when the cell was last at rest.",
	}
	learnedCapacity = &drivers.Field{
		Name: "LEARNED_CAPACITY", Place: drivers.Byte(0x17), Scale: capacityScale,
		Help: "The capacity that the gauge has measured. Once there is one, it replaces CAPACITY.",
	}

	offset = &drivers.Field{
		Name: "OFFSET", Place: drivers.Byte(0x60), Signed: true, Scale: currentScale, Access: drivers.ReadWrite,
		Help: "Added to every current measurement.",
	}
	pointCharges, pointVoltages = tableFields()

	capacity       = parameter("CAPACITY", drivers.Byte(0x7A), capacityScale, "The cell's capacity, stored as a scaling factor.")
	restCurrent    = parameter("OCV_CURRENT", drivers.Byte(0x7B), currentScale, "Below this current the cell counts as resting.")
	restSlope      = parameter("OCV_DVDT", drivers.Bits(0x7C, 3, 0), drivers.Scale{Step: voltageStep / 2, Unit: unit.Volt, Via: drivers.VoltageDivider}, "A resting cell is relaxed once it moves less than this in 7.5 minutes.")
	learnThreshold = parameter("LEARN_THRESHOLD", drivers.Byte(0x7E), percentScale, "How far apart two rests must be for the gauge to learn from them.")
	userByte       = parameter("USER", drivers.Byte(0x7F), drivers.Scale{}, "Free for any use.")
	addressBits    = &drivers.Field{
		Name: "ADDRESS", Place: drivers.Bits(0x7D, 7, 4), Access: drivers.ReadWrite,
		Help:   "The I²C address is 30h plus this.",
		Hazard: "the gauge will answer at another I²C address, 30h plus ADDRESS, which must then be given with --i2c-address",
	}

	resetCommand      = command("POR", 7, "Restarts the gauge and reloads shadow RAM.")
	presentOCVCommand = command("POCV", 3, "Estimates the charge afresh from the present voltage.")
	storedOCVCommand  = command("SOCV", 2, "Estimates the charge afresh from the voltage at power-up.")
	recallCommand     = command("RCALL", 1, "Reloads shadow RAM from EEPROM.")
	copyCommand       = command("COPY", 0, "Programs the EEPROM for as long as it is set. It needs VPROG.")

	parameters = drivers.Span{First: 0x60, Last: 0x7F}
)

// tableFields declares the OCV table. Points 0 and 8 have no stored charge.
func tableFields() (charges, voltages [9]*drivers.Field) {
	for n := range drivers.Addr(9) {
		voltages[n] = parameter(fmt.Sprintf("OCV%d", n), drivers.Word(0x68+2*n, 4), voltageScale, fmt.Sprintf("Open-circuit voltage at point %d of the table.", n))
		if n >= 1 && n <= 7 {
			charges[n] = parameter(fmt.Sprintf("SOC%d", n), drivers.Byte(0x60+n), percentScale, fmt.Sprintf("Charge at point %d of the table.", n))
		}
	}
	return charges, voltages
}

func registers() []drivers.Register {
	single := drivers.Single
	all := []drivers.Register{
		{Name: "Status", Fields: []*drivers.Field{powerOnReset, sleepEnable, learnDisable, outputDisable, useTemperature, inputValid[1], inputValid[0]}},
		single("Relative capacity", relativeCapacity),
		single("Auxiliary input 0", inputs[0]),
		{Name: "Temperature or input 1", Fields: []*drivers.Field{temperature, inputs[1]}},
		single("Voltage", voltage),
		single("Current", current),
		single("Initial voltage", initialVoltage),
		single("Last OCV estimate", lastOCV),
		single("Learned scaling factor", learnedCapacity),
		single("Current offset", offset),
	}
	for _, f := range slices.Concat(pointCharges[1:8], pointVoltages[:]) {
		all = append(all, single("OCV table", f))
	}
	var defaults []*drivers.Field
	for _, f := range []*drivers.Field{sleepEnable, learnDisable, outputDisable, useTemperature} {
		defaults = append(defaults, f.StoredAt(drivers.Bit(0x7C, f.Shift+2)))
	}
	return append(all,
		single("Scaling factor", capacity),
		single("OCV current threshold", restCurrent),
		drivers.Register{Name: "Defaults and dV/dt", Fields: append(defaults, restSlope)},
		single("I²C address", addressBits),
		single("Learn threshold", learnThreshold),
		single("User byte", userByte),
		drivers.Register{Name: "Command", Fields: []*drivers.Field{resetCommand, presentOCVCommand, storedOCVCommand, recallCommand, copyCommand}},
	)
}
