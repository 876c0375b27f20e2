package edit

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/packscope/packscope/drivers"
)

// Patch is staged changes: the bits in Mask are to become those of Value. All
// other bits are left as the chip has them when the patch is written.
type Patch struct{ Mask, Value drivers.Image }

var everywhere = drivers.Span{First: 0x00, Last: 0xFF}

// IsEmpty reports whether nothing is staged.
func (p *Patch) IsEmpty() bool { return p.Mask == drivers.Image{} }

// SetBits stages some bits of a byte.
func (p *Patch) SetBits(addr drivers.Addr, mask, value byte) {
	p.Mask[addr] |= mask
	p.Value[addr] = p.Value[addr]&^mask | value&mask
}

// SetField stages a field.
func (p *Patch) SetField(f *drivers.Field, counts int) {
	for addr := range f.Span().Addrs {
		p.Mask[addr] |= f.MaskAt(addr)
	}
	f.Put(&p.Value, counts)
}

// Touches reports whether any bit of a field is staged.
func (p *Patch) Touches(f *drivers.Field) bool {
	return p.Mask[f.Addr]&f.MaskAt(f.Addr) != 0 || p.Mask[f.Span().Last]&f.MaskAt(f.Span().Last) != 0
}

// Over returns an image with the patch applied.
func (p *Patch) Over(im *drivers.Image) *drivers.Image {
	after := *im
	for i := range after {
		after[i] = after[i]&^p.Mask[i] | p.Value[i]&p.Mask[i]
	}
	return &after
}

// Addrs lists the bytes that have staged bits.
func (p *Patch) Addrs() (addrs []drivers.Addr) {
	for addr := range everywhere.Addrs {
		if p.Mask[addr] != 0 {
			addrs = append(addrs, addr)
		}
	}
	return addrs
}

// Blocks lists the EEPROM blocks that the patch touches.
func (p *Patch) Blocks(chip *drivers.Chip) (blocks []int) {
	for _, addr := range p.Addrs() {
		if block, inEEPROM := chip.BlockAt(addr); inEEPROM {
			blocks = append(blocks, block)
		}
	}
	return slices.Compact(blocks)
}

// Target is the field that an edit of a field really changes: a read-only bit
// that is loaded from EEPROM is edited through its default.
func Target(f *drivers.Field) *drivers.Field {
	if f.Access == drivers.ReadOnly && f.Default != nil {
		return f.Default
	}
	return f
}

// Stage adds NAME=VALUE, where NAME is a field or an address such as 0x20.
func (p *Patch) Stage(chip *drivers.Chip, s drivers.Settings, name, value string) error {
	f, err := Find(chip, name)
	if err != nil {
		return err
	}
	f = Target(f)
	counts, err := f.Parse(value, s)
	if err != nil {
		return err
	}
	if chip.Field(f.Name) == f && f.Access == drivers.ReadOnly {
		return fmt.Errorf("%s is read-only", f.Name)
	}
	p.SetField(f, counts)
	return nil
}

// Find returns the field with a name or, for an address, the byte as a field.
func Find(chip *drivers.Chip, name string) (*drivers.Field, error) {
	if f := chip.Field(strings.ReplaceAll(strings.TrimSpace(name), "-", "_")); f != nil {
		return f, nil
	}
	if addr, isHex := drivers.ParseHex(name); isHex && addr <= 0xFF {
		return ByteField(drivers.Addr(addr)), nil
	} else if isHex {
		return nil, fmt.Errorf("%s is beyond the last address, FFh", name)
	}
	if _, err := strconv.ParseUint(name, 16, 8); err == nil {
		return nil, fmt.Errorf("write the address %s as 0x%s", name, name)
	}
	var names []string
	for _, f := range chip.Fields() {
		names = append(names, f.Name)
	}
	return nil, fmt.Errorf("the %s has no field %q. It has %s", chip.Name, name, strings.Join(names, ", "))
}

// ByteField is a whole byte as a field.
func ByteField(addr drivers.Addr) *drivers.Field {
	return &drivers.Field{Name: addr.String(), Place: drivers.Byte(addr), Access: drivers.ReadWrite}
}

// WritableBits are the bits of a byte that a user may write.
func WritableBits(chip *drivers.Chip, addr drivers.Addr) (mask byte) {
	if kind := chip.KindAt(addr); kind == drivers.SRAM || kind == drivers.EEPROM {
		return 0xFF
	}
	for _, f := range chip.FieldsAt(addr) {
		if f.Access != drivers.ReadOnly && f.Access != drivers.Sequence {
			mask |= f.MaskAt(addr)
		}
	}
	return mask
}

// Refusal says why a patch cannot be written over what a chip holds, or is nil.
func (p *Patch) Refusal(chip *drivers.Chip, im *drivers.Image) error {
	if err := p.Forbidden(chip, im); err != nil || chip.Check == nil || chip.Check(im) != nil {
		return err
	}
	return chip.Check(p.Over(im))
}

// Forbidden is the part of Refusal that no further edit could mend. Read-only
// bits in a byte that also has writable ones are passed over.
func (p *Patch) Forbidden(chip *drivers.Chip, im *drivers.Image) error {
	after := p.Over(im)
	for _, addr := range p.Addrs() {
		block, inEEPROM := chip.BlockAt(addr)
		switch {
		case inEEPROM && IsLocked(chip.Blocks()[block], im):
			return fmt.Errorf("%v is in block %d, which is locked for good", addr, block)
		case p.Mask[addr]&WritableBits(chip, addr) == 0:
			return unwritable(chip, addr, p)
		}
		for _, f := range chip.FieldsAt(addr) {
			sets := p.Touches(f) && f.IsSet(after) && !f.IsSet(im)
			switch {
			case sets && f.Access == drivers.Sequence:
				return fmt.Errorf("%s cannot be set by hand. %s", f.Name, strings.TrimSuffix(f.Help, "."))
			case sets && (f.Access == drivers.Latch || f.Access == drivers.ClearOnly):
				return fmt.Errorf("%s is set only by the chip; it can only be cleared", f.Name)
			case p.Touches(f) && f.Access == drivers.Rearm && f.IsSet(im) && !f.IsSet(after):
				return fmt.Errorf("%s is cleared only by the chip; it can only be re-armed with 1", f.Name)
			}
		}
	}
	return nil
}

func unwritable(chip *drivers.Chip, addr drivers.Addr, p *Patch) error {
	if chip.KindAt(addr) == drivers.Reserved {
		return fmt.Errorf("%v is reserved", addr)
	}
	why := fmt.Sprintf("%v is read-only", addr)
	if p.Mask[addr] != 0xFF {
		why = fmt.Sprintf("that bit of %v is read-only", addr)
	}
	for _, f := range chip.FieldsAt(addr) {
		switch {
		case !p.Touches(f):
		case f.Default != nil:
			return fmt.Errorf("%s; change %s by its name, or its default at %v", why, f.Name, f.Default.Addr)
		case f.Access == drivers.Sequence:
			return fmt.Errorf("%s at %v cannot be written by hand. %s", f.Name, addr, strings.TrimSuffix(f.Help, "."))
		}
	}
	return errors.New(why)
}

// hazardsOf says what a change from one image to another can do.
func hazardsOf(chip *drivers.Chip, before, after *drivers.Image) (hazards []string) {
	for _, f := range chip.Fields() {
		changed := f.Access != drivers.ReadOnly && f.Counts(before) != f.Counts(after)
		if f.Hazard != "" && changed && (!f.SafeAtZero || f.IsSet(after)) && !slices.Contains(hazards, f.Hazard) {
			hazards = append(hazards, f.Hazard)
		}
	}
	return hazards
}

// Difference is one field, or one plain byte, that differs between two images.
type Difference struct {
	Addr          drivers.Addr
	Name          string
	Before, After string
}

func (d Difference) String() string {
	return strings.Join(strings.Fields(fmt.Sprintf("%v %s: %s → %s", d.Addr, d.Name, d.Before, d.After)), " ")
}

// compare speaks of the differences within some spans, in names and units.
func compare(chip *drivers.Chip, s drivers.Settings, before, after *drivers.Image, spans ...drivers.Span) (differences []Difference) {
	for _, span := range spans {
		for addr := range span.Addrs {
			unnamed := before[addr] ^ after[addr]
			for _, f := range chip.FieldsAt(addr) {
				unnamed &^= f.MaskAt(addr)
				if was, is := f.Counts(before), f.Counts(after); was != is && f.Access != drivers.ReadOnly && addr == max(f.Addr, span.First) {
					differences = append(differences, Difference{f.Addr, f.Name, f.Explain(was, s), f.Explain(is, s)})
				}
			}
			if unnamed != 0 && chip.KindAt(addr) != drivers.Live {
				differences = append(differences, Difference{addr, "byte", fmt.Sprintf("%02Xh", before[addr]), fmt.Sprintf("%02Xh", after[addr])})
			}
		}
	}
	return differences
}

// Differences lists what the patch would change.
func (p *Patch) Differences(chip *drivers.Chip, s drivers.Settings, im *drivers.Image) []Difference {
	return compare(chip, s, im, p.Over(im), everywhere)
}
