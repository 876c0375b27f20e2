package ds2755

import (
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
	"github.com/packscope/packscope/drivers/unit"
)

const (
	currentStep = 15.625e-6
	fineStep    = currentStep / 8
)

func status(name string, bit uint8, off, on, help string) *drivers.Field {
	return &drivers.Field{Name: name, Place: drivers.Bit(0x01, bit), Access: drivers.ReadWrite, Meanings: []string{off, on}, Help: help}
}

func threshold(name string, place drivers.Place, scale drivers.Scale, help string) *drivers.Field {
	return &drivers.Field{Name: name, Place: place, Signed: true, Scale: scale, Access: drivers.ReadWrite, Help: help}
}

var (
	suspendPeriod = &drivers.Field{
		Name: "PIE", Place: drivers.Bits(0x01, 7, 6), Access: drivers.ReadWrite,
		Help: "Only on the DS2756, where anything but 0 turns on its suspend mode.",
	}
	sleepEnable       = status("PMOD", 5, "never sleeps", "may sleep", "Whether the chip sleeps when DQ is low for 2 s, or on undervoltage.")
	readROMOpcode     = ds27xx.ReadROMOpcode(drivers.ReadWrite)
	undervoltageSleep = status("UVEN", 3, "ignores undervoltage", "sleeps under 2.5 V", "Whether undervoltage puts the chip to sleep. It needs PMOD too.")
	interruptOutput   = status("IOS", 2, "alarms on PIO", "alarms on DQ", "Which pin signals an alarm.")
	offsetBlanking    = status("OBEN", 1, "counts all current", "ignores tiny charge currents", "Keeps charge currents under 62.5 µV out of the accumulator.")
	overdrive         = &drivers.Field{
		Name: "OVD", Place: drivers.Bit(0x01, 0), Access: drivers.ReadWrite, Meanings: []string{"standard speed", "overdrive speed"},
		Help:   "The speed at which the chip talks.",
		Hazard: "with OVD set, the chip talks only at overdrive speed and vanishes from a standard-speed bus; only a DS2480B with --overdrive reaches it again", SafeAtZero: true,
	}

	powerOnReset = &drivers.Field{
		Name: "POR", Place: drivers.Bit(0x08, 7), Access: drivers.Latch, Meanings: []string{"clear", "has been reset"},
		Help: "The chip has lost power since this was last cleared.",
	}
	interruptEnable = &drivers.Field{
		Name: "IE", Place: drivers.Bit(0x08, 2), Access: drivers.Sequence, Meanings: []string{"off", "on"},
		Help: "Lets alarms signal. Every bus reset clears it, so it cannot stay set while the chip is polled.",
	}
	snapshotHeld = &drivers.Field{
		Name: "SNAP", Place: drivers.Bit(0x08, 0), Access: drivers.ClearOnly, Meanings: []string{"measuring", "holding a snapshot"},
		Help: "Voltage and current stand still until 0 is written.",
	}

	current        = ds27xx.Current(3, currentStep, "Current, the mean of 88 ms. Positive charges the cell.")
	accumulator    = ds27xx.Accumulator.WithEffect("The DS2755 stores its accumulator in EEPROM by itself.")
	averageCurrent = &drivers.Field{
		Name: "AVERAGE_CURRENT", Place: drivers.Word(0x1A, 0), Signed: true, Measures: drivers.AverageCurrent,
		Scale: ds27xx.CurrentScale(fineStep), Help: "Current, the mean of 2.8 s.",
	}
	bias = &drivers.Field{
		Name: "BIAS", Place: drivers.Byte(0x33), Signed: true, Scale: ds27xx.CurrentScale(fineStep), Access: drivers.ReadWrite,
		Help: "Added to the current that the accumulator counts. The current registers do not show it.",
	}

	wholeDegrees    = drivers.Scale{Step: 1, Unit: unit.Celsius}
	chargeHigh      = threshold("ACR_HIGH", drivers.Word(0x80, 0), ds27xx.ChargeScale, "Alarm when the accumulator is above this.")
	chargeLow       = threshold("ACR_LOW", drivers.Word(0x82, 0), ds27xx.ChargeScale, "Alarm when the accumulator is below this.")
	temperatureHigh = threshold("TEMP_HIGH", drivers.Byte(0x84), wholeDegrees, "Alarm when the temperature is above this.")
	temperatureLow  = threshold("TEMP_LOW", drivers.Byte(0x85), wholeDegrees, "Alarm when the temperature is below this.")

	blocks, eepromControl = ds27xx.EEPROM(
		drivers.Area{Span: drivers.Span{First: 0x20, Last: 0x3F}, Reloads: statusFields},
		drivers.Area{Span: drivers.Span{First: 0x40, Last: 0x5F}},
		drivers.Area{Span: drivers.Span{First: 0x60, Last: 0x7F}})

	areas = append(blocks, drivers.Area{Span: drivers.Span{First: 0x80, Last: 0x87}, Kind: drivers.SRAM})

	statusFields = []*drivers.Field{suspendPeriod, sleepEnable, readROMOpcode, undervoltageSleep, interruptOutput, offsetBlanking, overdrive}

	registers = []drivers.Register{
		{Name: "Status", Fields: statusFields},
		eepromControl,
		{Name: "Special features", Fields: []*drivers.Field{powerOnReset, ds27xx.PIO, interruptEnable, snapshotHeld}},
		drivers.Single("Voltage", ds27xx.Voltage),
		drivers.Single("Current", current),
		drivers.Single("Accumulator", accumulator),
		drivers.Single("Temperature", ds27xx.Temperature),
		drivers.Single("Average current", averageCurrent),
		ds27xx.Defaults("Status defaults", 0x31, statusFields...),
		drivers.Single("Accumulation bias", bias),
		drivers.Single("Accumulator alarm, high", chargeHigh),
		drivers.Single("Accumulator alarm, low", chargeLow),
		drivers.Single("Temperature alarm, high", temperatureHigh),
		drivers.Single("Temperature alarm, low", temperatureLow),
	}
)
