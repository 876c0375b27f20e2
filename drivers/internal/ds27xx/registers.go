package ds27xx

import (
	"fmt"
	"slices"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/drivers/unit"
)

// ChargeScale is the scale of the accumulator.
var ChargeScale = drivers.Scale{Step: 6.25e-6, Unit: unit.AmpHour, Via: drivers.SenseResistor}

// The measurement registers of all three chips.
var (
	Voltage = &drivers.Field{
		Name: "VOLTAGE", Place: drivers.Word(0x0C, 5), Signed: true, Measures: drivers.Voltage,
		Scale: drivers.Scale{Step: 4.88e-3, Unit: unit.Volt, Via: drivers.VoltageDivider},
		Help:  "Voltage at the VIN pin.",
	}
	Accumulator = &drivers.Field{
		Name: "ACR", Place: drivers.Word(0x10, 0), Signed: true, Measures: drivers.Charge,
		Scale: ChargeScale, Access: drivers.ReadWrite,
		Help: "Net charge that has gone into the cell.",
	}
	Temperature = &drivers.Field{
		Name: "TEMPERATURE", Place: drivers.Word(0x18, 5), Signed: true, Measures: drivers.Temperature,
		Scale: drivers.Scale{Step: 0.125, Unit: unit.Celsius},
		Help:  "Temperature of the chip itself.",
	}
)

// CurrentScale is a scale in volts across the sense resistor.
func CurrentScale(volts float64) drivers.Scale {
	return drivers.Scale{Step: volts, Unit: unit.Ampere, Via: drivers.SenseResistor}
}

// Current declares the current register.
func Current(undefinedBits uint8, volts float64, help string) *drivers.Field {
	return &drivers.Field{
		Name: "CURRENT", Place: drivers.Word(0x0E, undefinedBits), Signed: true, Measures: drivers.Current,
		Scale: CurrentScale(volts), Help: help,
	}
}

// The bits of the EEPROM register that all three have.
var (
	copying = &drivers.Field{
		Name: "EEC", Place: drivers.Bit(0x07, 7), Meanings: []string{"ready", "copying"},
		Help: "A copy to EEPROM is running; writes to shadow RAM are dropped meanwhile.",
	}
	lockArmed = &drivers.Field{
		Name: "LOCK", Place: drivers.Bit(0x07, 6), Access: drivers.Sequence, Meanings: []string{"not armed", "armed"},
		Help: "Arms the Lock command. Only the lock operation sets it.",
	}
)

// EEPROM declares the blocks, and the register that holds their lock bits.
func EEPROM(blocks ...drivers.Area) ([]drivers.Area, drivers.Register) {
	var locks []*drivers.Field
	for n := range blocks {
		blocks[n].Kind, blocks[n].Lock = drivers.EEPROM, &drivers.Field{
			Name: fmt.Sprintf("BL%d", n), Place: drivers.Bit(0x07, uint8(n)), Meanings: []string{"unlocked", "locked"},
			Help: fmt.Sprintf("Block %d (%v) can never be written again.", n, blocks[n].Span),
		}
		locks = append(locks, blocks[n].Lock)
	}
	slices.Reverse(locks)
	return blocks, drivers.Register{Name: "EEPROM control", Fields: append([]*drivers.Field{copying, lockArmed}, locks...)}
}

// Defaults declares the EEPROM byte from which some fields are loaded, at the
// same bits, and ties each field to its default.
func Defaults(name string, addr drivers.Addr, fields ...*drivers.Field) drivers.Register {
	register := drivers.Register{Name: name}
	for _, f := range fields {
		register.Fields = append(register.Fields, f.StoredAt(drivers.Place{Addr: addr, Size: 1, Shift: f.Shift, Width: f.Width}))
	}
	return register
}

// ReadROMOpcode declares the RNAOP bit of the status register.
func ReadROMOpcode(access drivers.Access) *drivers.Field {
	return &drivers.Field{
		Name: "RNAOP", Place: drivers.Bit(0x01, 4), Access: access, Meanings: []string{"Read ROM is 33h", "Read ROM is 39h"},
		Help: "Which opcode makes the chip send its address.",
	}
}

// PIO is the general-purpose pin of the DS2755 and DS2761.
var PIO = &drivers.Field{
	Name: "PIO", Place: drivers.Bit(0x08, 6), Access: drivers.Pin, Meanings: []string{"low", "high"},
	Help: "Reads the PIO pin. Writing 0 pulls it low; 1 lets it go.",
}
