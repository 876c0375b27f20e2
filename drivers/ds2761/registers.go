package ds2761

import (
	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/internal/ds27xx"
)

const currentStep = 15.625e-6

func fault(name string, bit uint8, help string) *drivers.Field {
	return &drivers.Field{Name: name, Place: drivers.Bit(0x00, bit), Access: drivers.Latch, Meanings: []string{"clear", "tripped"}, Help: help}
}

var (
	overvoltage          = fault("OV", 7, "The cell has been over the overvoltage threshold for a second.")
	undervoltage         = fault("UV", 6, "The cell has been under 2.6 V, which put the chip to sleep.")
	chargeOvercurrent    = fault("COC", 5, "The charge current has been too high.")
	dischargeOvercurrent = fault("DOC", 4, "The discharge current has been too high, or the pack was shorted.")

	chargePin = &drivers.Field{
		Name: "CC", Place: drivers.Bit(0x00, 3), Meanings: []string{"charge FET on", "charge FET off"},
		Help: "Level of the CC pin, which drives the charge FET.",
	}
	dischargePin = &drivers.Field{
		Name: "DC", Place: drivers.Bit(0x00, 2), Meanings: []string{"discharge FET on", "discharge FET off"},
		Help: "Level of the DC pin, which drives the discharge FET.",
	}
	chargeEnable = &drivers.Field{
		Name: "CE", Place: drivers.Bit(0x00, 1), Access: drivers.ReadWrite, Meanings: []string{"charging blocked", "charging allowed"},
		Switches: true, Help: "Lets the charge FET turn on. Waking from sleep sets it.",
	}
	dischargeEnable = &drivers.Field{
		Name: "DE", Place: drivers.Bit(0x00, 0), Access: drivers.ReadWrite, Meanings: []string{"discharging blocked", "discharging allowed"},
		Switches: true, Help: "Lets the discharge FET turn on. Waking from sleep sets it.",
	}

	sleepEnable = &drivers.Field{
		Name: "PMOD", Place: drivers.Bit(0x01, 5), Meanings: []string{"stays awake when DQ is low", "sleeps when DQ is low for 2 s"},
		Help: "Whether the chip sleeps, with both FETs off, when the pack is unplugged.",
	}
	readROMOpcode = ds27xx.ReadROMOpcode(drivers.ReadOnly)
	swapEnable    = &drivers.Field{
		Name: "SWEN", Place: drivers.Bit(0x01, 3), Meanings: []string{"ignores SWAP", "obeys SWAP"},
		Help:   "Whether the SWAP command can switch this pack on and off.",
		Hazard: "with SWEN set, a sleeping pack no longer wakes for a charger or for DQ, only for SWAP or the PS pin", SafeAtZero: true,
	}

	powerSwitch = &drivers.Field{
		Name: "PS", Place: drivers.Bit(0x08, 7), Access: drivers.Rearm, Meanings: []string{"has been low", "armed"},
		Help: "Remembers that the PS pin has been low, until 1 is written.",
	}
	swapMaster = &drivers.Field{
		Name: "MSTR", Place: drivers.Bit(0x08, 5), Meanings: []string{"not chosen", "chosen by SWAP"},
		Help: "The last SWAP command named this pack.",
	}

	current = ds27xx.Current(3, currentStep, "Current, the mean of 88 ms. Positive charges the cell.")
	offset  = &drivers.Field{
		Name: "OFFSET", Place: drivers.Byte(0x33), Signed: true, Scale: ds27xx.CurrentScale(currentStep), Access: drivers.ReadWrite,
		Help: "Subtracted from every current measurement.",
	}

	blocks, eepromControl = ds27xx.EEPROM(
		drivers.Area{Span: drivers.Span{First: 0x20, Last: 0x2F}},
		drivers.Area{Span: drivers.Span{First: 0x30, Last: 0x3F}, Reloads: []*drivers.Field{chargeEnable, dischargeEnable, sleepEnable, readROMOpcode, swapEnable}})

	areas = append(blocks, drivers.Area{Span: drivers.Span{First: 0x80, Last: 0x8F}, Kind: drivers.SRAM})

	registers = []drivers.Register{
		{Name: "Protection", Fields: []*drivers.Field{
			overvoltage, undervoltage, chargeOvercurrent, dischargeOvercurrent, chargePin, dischargePin, chargeEnable, dischargeEnable,
		}},
		{Name: "Status", Fields: []*drivers.Field{sleepEnable, readROMOpcode, swapEnable}},
		eepromControl,
		{Name: "Special features", Fields: []*drivers.Field{powerSwitch, ds27xx.PIO, swapMaster}},
		drivers.Single("Voltage", ds27xx.Voltage),
		drivers.Single("Current", current),
		drivers.Single("Accumulator", ds27xx.Accumulator),
		drivers.Single("Temperature", ds27xx.Temperature),
		ds27xx.Defaults("Protection defaults", 0x30, chargeEnable, dischargeEnable),
		ds27xx.Defaults("Status defaults", 0x31, sleepEnable, readROMOpcode, swapEnable),
		drivers.Single("Current offset", offset),
	}
)
