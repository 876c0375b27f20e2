package ds2770

import (
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
	"github.com/packscope/packscope/drivers/unit"
)

const currentStep = 1.5625e-6

// The counts of CSTAT.
const (
	statusNoSource = iota
	statusCharging
	statusSourcePresent
	statusDone
)

var (
	timerScale = drivers.Scale{Step: 3600.0 / 64, Unit: unit.Second}

	chargeStatus = &drivers.Field{
		Name: "CSTAT", Place: drivers.Bits(0x01, 7, 6), Meanings: []string{"no source", "charging", "source present", "done"},
		Help: "What the charger is doing. Done stays until any value is written to 01h.",
	}
	sleepEnable = &drivers.Field{
		Name: "PMOD", Place: drivers.Bit(0x01, 5), Meanings: []string{"stays awake when DQ is low", "sleeps when DQ is low for 2 s"},
		Help: "Whether the chip sleeps when the pack is unplugged.",
	}
	readROMOpcode = ds27xx.ReadROMOpcode(drivers.ReadOnly)
	selfStart     = &drivers.Field{
		Name: "CINI", Place: drivers.Bit(0x01, 1), Meanings: []string{"starts on command only", "starts when a source appears"},
		Help: "How a fast charge may start. At 0, DQ low for 2 s also stops it.",
	}
	chemistry = &drivers.Field{
		Name: "CTYPE", Place: drivers.Bit(0x01, 0), Meanings: []string{"lithium", "NiMH"},
		Help:   "The way to charge: pulses at a fixed voltage, or on until the cell warms.",
		Hazard: "CTYPE chooses how the cell is charged. NiMH mode has no voltage limit, so a lithium cell charged in it can catch fire; a NiMH pack in lithium mode ends its charge wrongly",
	}

	elapsed = &drivers.Field{
		Name: "ELAPSED", Place: drivers.Word(0x02, 0), Scale: timerScale, Access: drivers.ReadWrite,
		Help: "A clock that runs while the chip is awake, and wraps after 1024 h.",
	}
	chargeTimer = &drivers.Field{
		Name: "CHARGE_TIMER", Place: drivers.Byte(0x06), Scale: timerScale, Access: drivers.ReadWrite,
		Help: "Time until a fast charge is cut off. Each start reloads it from EEPROM.",
	}

	current = ds27xx.Current(0, currentStep, "Current, the mean of 3.52 s. Positive charges the cell.")
	offset  = &drivers.Field{
		Name: "OFFSET", Place: drivers.Word(0x32, 0), Signed: true, Scale: ds27xx.CurrentScale(currentStep), Access: drivers.ReadWrite,
		Help: "Subtracted from every current measurement.",
	}

	blocks, eepromControl = ds27xx.EEPROM(
		drivers.Area{Span: drivers.Span{First: 0x20, Last: 0x2F}},
		drivers.Area{Span: drivers.Span{First: 0x30, Last: 0x3F}, LoadedBy: "refresh"},
		drivers.Area{Span: drivers.Span{First: 0x40, Last: 0x47}})

	areas = append(blocks, drivers.Area{Span: drivers.Span{First: 0x80, Last: 0x8F}, Kind: drivers.SRAM})

	registers = []drivers.Register{
		{Name: "Status", Fields: []*drivers.Field{chargeStatus, sleepEnable, readROMOpcode, selfStart, chemistry}},
		drivers.Single("Elapsed time", elapsed),
		drivers.Single("Charge timer", chargeTimer),
		eepromControl,
		drivers.Single("Voltage", ds27xx.Voltage),
		drivers.Single("Current", current),
		drivers.Single("Accumulator", ds27xx.Accumulator),
		drivers.Single("Temperature", ds27xx.Temperature),
		ds27xx.Defaults("Status defaults", 0x31, sleepEnable, readROMOpcode, selfStart, chemistry),
		drivers.Single("Current offset", offset),
		ds27xx.Defaults("Charge timer default", 0x34, chargeTimer),
	}
)
