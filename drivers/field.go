package drivers

import (
	"fmt"

	"github.com/packscope/packscope/drivers/unit"
)

// Register is one byte or word, and the fields in it.
type Register struct {
	Name   string
	Fields []*Field
}

// Single declares a register that is one field.
func Single(name string, f *Field) Register { return Register{name, []*Field{f}} }

// Span is the register's place in memory.
func (r *Register) Span() Span { return r.Fields[0].Span() }

// Field is a value in a register.
type Field struct {
	Name string
	Help string
	Place
	Signed bool
	Scale  Scale
	Access Access
	// Meanings says what each count stands for, where the field is a choice.
	Meanings []string
	// Measures is the quantity that a measurement register holds.
	Measures Quantity
	// While, if set, says when the field applies; at other times its bits are another's.
	While Condition
	// Default is the EEPROM field that this one is loaded from.
	Default *Field
	// Effect is what else happens when the field is written.
	Effect string
	// Switches marks a field that turns power on or off, which is therefore kept
	// as it is even when its default changes.
	Switches bool
	// Hazard, if set, says what can go wrong when the field is changed. With
	// SafeAtZero, only a change away from zero carries it.
	Hazard     string
	SafeAtZero bool
}

// Condition is that a field has certain counts.
type Condition struct {
	Field  *Field
	Counts int
}

// AppliesTo reports whether the field means anything in an image.
func (f *Field) AppliesTo(im *Image) bool {
	return f.While.Field == nil || f.While.Field.Counts(im) == f.While.Counts
}

// StoredAt declares the EEPROM field from which this one is loaded, and returns it.
func (f *Field) StoredAt(place Place) *Field {
	stored := *f
	stored.Name, stored.Place, stored.Access = f.Name+"_DEFAULT", place, ReadWrite
	stored.Help = "What " + f.Name + " is loaded with."
	stored.Switches, stored.Effect = false, ""
	f.Default = &stored
	return f.Default
}

// WithEffect returns a copy of the field that has a side effect.
func (f Field) WithEffect(effect string) *Field {
	f.Effect = effect
	return &f
}

// Flag turns a bit into a flag.
func (f *Field) Flag(im *Image, meaning string, isFault bool) Flag {
	return Flag{f.Name, meaning, isFault, f.IsSet(im)}
}

// Place is where a field's bits are. A word has its high byte first.
type Place struct {
	Addr         Addr
	Size         uint8 // of the register, in bytes
	Shift, Width uint8
}

// Bit is the place of a single bit.
func Bit(addr Addr, n uint8) Place { return Place{addr, 1, n, 1} }

// Bits is the place of bits high down to low of a byte.
func Bits(addr Addr, high, low uint8) Place { return Place{addr, 1, low, high - low + 1} }

// Byte is the place of a whole byte.
func Byte(addr Addr) Place { return Bits(addr, 7, 0) }

// Word is the place of a 16-bit register whose lowest bits are undefined.
func Word(addr Addr, undefinedBits uint8) Place {
	return Place{addr, 2, undefinedBits, 16 - undefinedBits}
}

// Span is the register that the place is in.
func (p Place) Span() Span { return Span{p.Addr, p.Addr + Addr(p.Size) - 1} }

func (p Place) mask() int { return (1<<p.Width - 1) << p.Shift }

// MaskAt returns the bits that the place takes of one byte.
func (p Place) MaskAt(addr Addr) byte {
	if !p.Span().Has(addr) {
		return 0
	}
	return byte(p.mask() >> (8 * (p.Span().Last - addr)))
}

// BitRange names the bits: "5", or "15-3".
func (p Place) BitRange() string {
	if p.Width == 1 {
		return fmt.Sprint(p.Shift)
	}
	return fmt.Sprintf("%d-%d", p.Shift+p.Width-1, p.Shift)
}

// Access says what a write does to a field.
type Access uint8

// The kinds of access.
const (
	ReadOnly Access = iota
	ReadWrite
	// Latch is set by the chip and cleared by writing 0.
	Latch
	// ClearOnly marks a mode that a command enters and writing 0 leaves.
	ClearOnly
	// Rearm is a latch that reads 0 when it has fired and is reset by writing 1.
	Rearm
	// Pin reads an open-drain pin's level; writing 0 pulls the pin low.
	Pin
	// Sequence is writable, but only as a step of a guarded operation.
	Sequence
)

func (a Access) String() string {
	return [...]string{"read-only", "read/write", "write 0 to clear", "write 0 to clear", "write 1 to re-arm", "pin", "by command"}[a]
}

// Scale turns counts into a unit. The zero value leaves a plain number.
type Scale struct {
	Step float64
	Unit unit.Unit
	Via  Via
	// Inverse makes the amount Step divided by the counts.
	Inverse bool
}

// Via names the outside part through which the chip sees a quantity.
type Via uint8

// The parts.
const (
	Directly Via = iota
	// SenseResistor means that Step is in volts or volt-hours across it.
	SenseResistor
	// VoltageDivider means that Step is in volts behind it.
	VoltageDivider
)

// PerCount is the step, given the parts around the chip.
func (s Scale) PerCount(settings Settings) float64 {
	switch {
	case s.Step == 0:
		return 1
	case s.Via == SenseResistor:
		return s.Step / settings.Amount(Rsense)
	case s.Via == VoltageDivider:
		return s.Step * settings.Amount(Divider)
	}
	return s.Step
}

// Range returns the lowest and highest counts that the field can hold.
func (f *Field) Range() (lowest, highest int) {
	if f.Signed {
		return -1 << (f.Width - 1), 1<<(f.Width-1) - 1
	}
	return 0, 1<<f.Width - 1
}

// Counts takes the field out of an image.
func (f *Field) Counts(im *Image) int {
	raw := int(im[f.Addr])
	if f.Size == 2 {
		raw = raw<<8 | int(im[f.Addr+1])
	}
	counts := raw & f.mask() >> f.Shift
	if _, highest := f.Range(); counts > highest {
		counts -= 1 << f.Width
	}
	return counts
}

// IsSet reports whether the field is not zero.
func (f *Field) IsSet(im *Image) bool { return f.Counts(im) != 0 }

// Put stores counts in an image and leaves all other bits alone.
func (f *Field) Put(im *Image, counts int) {
	for addr := range f.Span().Addrs {
		mask := f.MaskAt(addr)
		im[addr] = im[addr]&^mask | byte(counts<<f.Shift>>(8*(f.Span().Last-addr)))&mask
	}
}

// Value scales counts. An inverse scale gives 0 for no counts.
func (f *Field) Value(counts int, s Settings) unit.Value {
	if f.Scale.Inverse && counts != 0 {
		return f.Scale.Unit.Of(f.Scale.PerCount(s) / float64(counts))
	}
	return f.Scale.Unit.Of(f.Scale.PerCount(s) * float64(counts))
}

// Amount is the field's value in an image, in its unit.
func (f *Field) Amount(im *Image, s Settings) float64 { return f.Value(f.Counts(im), s).Amount }

// OverRange reports whether a measurement stands at its register's limit, so
// that the true value may be anywhere beyond.
func (f *Field) OverRange(counts int) bool {
	lowest, highest := f.Range()
	return f.Measures != NoQuantity && f.Signed && (counts == lowest || counts == highest)
}

// Meaning says what a choice stands for; it is empty for other fields.
func (f *Field) Meaning(counts int) string {
	if counts < 0 || counts >= len(f.Meanings) {
		return ""
	}
	return f.Meanings[counts]
}

// Text writes counts for people: in real units, or as a number.
func (f *Field) Text(counts int, s Settings) string {
	switch {
	case f.Scale.Inverse && counts == 0:
		return "none"
	case f.OverRange(counts):
		return "over range (" + f.Value(counts, s).String() + ")"
	}
	return f.Value(counts, s).String()
}
