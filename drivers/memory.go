package drivers

import "fmt"

// Addr is an address in a chip's memory.
type Addr uint8

func (a Addr) String() string { return fmt.Sprintf("%02Xh", uint8(a)) }

// Span is a run of addresses, both ends included.
type Span struct{ First, Last Addr }

// Len is the number of bytes.
func (s Span) Len() int { return int(s.Last) - int(s.First) + 1 }

// Has reports whether an address is in the span.
func (s Span) Has(a Addr) bool { return a >= s.First && a <= s.Last }

// Covers reports whether all of another span is in this one.
func (s Span) Covers(other Span) bool { return s.Has(other.First) && s.Has(other.Last) }

// Addrs yields each address in turn.
func (s Span) Addrs(yield func(Addr) bool) {
	for i := range s.Len() {
		if !yield(s.First + Addr(i)) {
			return
		}
	}
}

func (s Span) String() string {
	if s.First == s.Last {
		return s.First.String()
	}
	return fmt.Sprintf("%02X-%v", uint8(s.First), s.Last)
}

// Image is a copy of a chip's address space.
type Image [256]byte

// Bytes is the part of the image that a span names.
func (im *Image) Bytes(s Span) []byte { return im[s.First : int(s.Last)+1] }

// AreaKind says what kind of memory an address is.
type AreaKind uint8

// The kinds of memory.
const (
	Reserved AreaKind = iota
	Live              // a register of the running chip
	SRAM
	EEPROM // reached through its shadow RAM
)

// Area is general-purpose memory: SRAM, or one block of EEPROM.
type Area struct {
	Span Span
	Kind AreaKind
	// Lock is the field that says whether an EEPROM block is locked, if it can be.
	Lock *Field
	// Reloads are the live fields that a Recall of the block loads from their defaults.
	Reloads []*Field
	// LoadedBy names the action that puts the block's defaults into effect, if Recall does not.
	LoadedBy string
}

// Blocks lists the EEPROM blocks; a block's number is its index.
func (c *Chip) Blocks() []Area {
	var blocks []Area
	for _, a := range c.Areas {
		if a.Kind == EEPROM {
			blocks = append(blocks, a)
		}
	}
	return blocks
}

// BlockAt returns the number of the EEPROM block that holds an address.
func (c *Chip) BlockAt(addr Addr) (block int, ok bool) {
	for i, b := range c.Blocks() {
		if b.Span.Has(addr) {
			return i, true
		}
	}
	return 0, false
}

// KindAt says what kind of memory an address is.
func (c *Chip) KindAt(addr Addr) AreaKind {
	for _, a := range c.Areas {
		if a.Span.Has(addr) {
			return a.Kind
		}
	}
	if c.RegisterAt(addr) != nil {
		return Live
	}
	return Reserved
}

// HasMemory reports whether there are bytes to look at and to change.
func (c *Chip) HasMemory() bool { return c != nil && len(c.Areas) > 0 }

// Spans lists the part of each 16-byte row that is not reserved.
func (c *Chip) Spans() (spans []Span) {
	for addr := range (Span{0x00, 0xFF}).Addrs {
		switch last := len(spans) - 1; {
		case c.KindAt(addr) == Reserved:
		case last >= 0 && spans[last].First/16 == addr/16:
			spans[last].Last = addr
		default:
			spans = append(spans, Span{addr, addr})
		}
	}
	return spans
}

// FieldsAt lists the fields that have bits in a byte.
func (c *Chip) FieldsAt(addr Addr) []*Field {
	if r := c.RegisterAt(addr); r != nil {
		return r.Fields
	}
	return nil
}

// AddrSet is a set of addresses.
type AddrSet [4]uint64

// Has reports whether an address is in the set.
func (s *AddrSet) Has(a Addr) bool { return s[a/64]>>(a%64)&1 == 1 }

// Add puts a span's addresses in the set.
func (s *AddrSet) Add(span Span) {
	for a := range span.Addrs {
		s[a/64] |= 1 << (a % 64)
	}
}

// Covers reports whether all of a span is in the set.
func (s *AddrSet) Covers(span Span) bool {
	for a := range span.Addrs {
		if !s.Has(a) {
			return false
		}
	}
	return true
}
