package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/history"
)

// Hex is the state of the register editor.
type Hex struct {
	Cursor drivers.Addr
	Bit    uint8
	// Typing is set while keys are hex digits; Half holds a byte's first digit.
	Typing bool
	Half   string
	// Glow counts down the refreshes for which a changed byte stays lit.
	Glow [256]uint8
}

// follow lights the bytes that have changed, and keeps the cursor on a row that is shown.
func (h *Hex) follow(before, after *history.Device) {
	const glow = uint8(750 * time.Millisecond / Refresh)
	if after == nil || !after.Chip.HasMemory() {
		return
	}
	same := before != nil && before.ID == after.ID
	for i := range h.Glow {
		switch addr := drivers.Addr(i); {
		case !same:
			h.Glow[i] = 0
		case before.Known.Has(addr) && before.Image[i] != after.Image[i]:
			h.Glow[i] = glow
		case h.Glow[i] > 0:
			h.Glow[i]--
		}
	}
	if !same && after.Chip.KindAt(h.Cursor) == drivers.Reserved {
		h.Cursor, h.Typing, h.Half = after.Chip.Spans()[0].First, false, ""
	}
}

// Rows lists the first address of each row that is not wholly reserved.
func Rows(chip *drivers.Chip, bytesPerRow int) (rows []drivers.Addr) {
	for addr := range (drivers.Span{First: 0x00, Last: 0xFF}).Addrs {
		if chip.KindAt(addr) != drivers.Reserved {
			rows = append(rows, addr-addr%drivers.Addr(bytesPerRow))
		}
	}
	return slices.Compact(rows)
}

func (m *Model) moveCursor(by int) {
	width := m.room.BytesPerRow
	rows := Rows(m.Device().Chip, width)
	row, _ := slices.BinarySearch(rows, m.Hex.Cursor-m.Hex.Cursor%drivers.Addr(width))
	if place := row*width + int(m.Hex.Cursor)%width + by; place >= 0 && place < len(rows)*width {
		m.Hex.Cursor = rows[place/width] + drivers.Addr(place%width)
	}
	m.Hex.Half = ""
}

// MarkedField is the field that has the marked bit, or else the byte as a field.
func (m *Model) MarkedField() *drivers.Field {
	d, h := m.Device(), &m.Hex
	fields := d.Chip.FieldsAt(h.Cursor)
	for _, f := range fields {
		if f.AppliesTo(&d.Image) && (f.MaskAt(h.Cursor)>>h.Bit&1 == 1 || len(fields) == 1) {
			return f
		}
	}
	return edit.ByteField(h.Cursor)
}

func (m *Model) onRegisters(i Intent) {
	h, draft := &m.Hex, m.draftOf(m.Device().ID)
	switch i {
	case Up, Down, Left, Right:
		m.moveCursor(map[Intent]int{Up: -m.room.BytesPerRow, Down: m.room.BytesPerRow, Left: -1, Right: 1}[i])
	case Accept, Back:
		h.Typing, h.Half = i == Accept, ""
	case NextBit:
		h.Bit = (h.Bit + 7) % 8
	case PreviousBit:
		h.Bit = (h.Bit + 1) % 8
	case ToggleBit:
		m.toggleBit()
	case EnterValue:
		m.askValue(m.MarkedField())
	case GoTo:
		m.askPlace()
	case Erase, Undo:
		m.undo(draft)
	case Discard:
		draft.stage(edit.Patch{})
	case Review:
		m.review((*edit.Editor).Write)
	case Commit, Recall, Lock:
		m.onBlock(i)
	default:
	}
}

// undo takes back half a byte, or else the last edit, and goes to where it was.
func (m *Model) undo(draft *Draft) {
	undone := draft.Staged
	if m.Hex.Half != "" {
		m.Hex.Half = ""
		return
	}
	if !draft.stepBack() {
		m.tell("There is nothing to undo.")
	}
	for _, addr := range slices.Concat(undone.Addrs(), draft.Staged.Addrs()) {
		if undone.Mask[addr] != draft.Staged.Mask[addr] || undone.Value[addr] != draft.Staged.Value[addr] {
			m.Hex.Cursor = addr
			return
		}
	}
}

// stage adds to what is staged, unless that is refused. Bits that end up as the
// chip has them are dropped, so that a flag which fires later is not written over.
func (m *Model) stage(change func(*edit.Patch)) error {
	d := m.Device()
	draft := m.draftOf(d.ID)
	var alone edit.Patch
	change(&alone)
	if err := alone.Forbidden(d.Chip, &d.Image); err != nil {
		return err
	}
	p := draft.Staged
	change(&p)
	for _, addr := range alone.Addrs() {
		p.Mask[addr] &= edit.WritableBits(d.Chip, addr)
		if fields := d.Chip.FieldsAt(addr); d.Known.Has(addr) && (len(fields) != 1 || d.Chip.KindAt(addr) != drivers.Live) {
			p.Mask[addr] &= p.Value[addr] ^ d.Image[addr]
		}
		p.Value[addr] &= p.Mask[addr]
	}
	draft.stage(p)
	return nil
}

func (m *Model) typeHex(r rune) {
	h := &m.Hex
	switch {
	case unicode.IsSpace(r), r == ',':
	case (r == 'x' || r == 'X') && h.Half == "0": // the 0x of pasted bytes
		h.Half = ""
	case !strings.ContainsRune("0123456789abcdefABCDEF", r):
		m.fail(fmt.Errorf("%q is not a hex digit; Enter ends the typing", r))
	case h.Half == "":
		h.Typing, h.Half = true, strings.ToUpper(string(r))
	default:
		value, _ := strconv.ParseUint(h.Half+string(r), 16, 8)
		h.Half = ""
		if err := m.stage(func(p *edit.Patch) { p.SetBits(h.Cursor, 0xFF, byte(value)) }); err != nil {
			m.fail(err)
			return
		}
		m.moveCursor(+1)
	}
}

// unread keeps a byte that is not known yet from passing for 00h.
func unread(d *history.Device, addrs ...drivers.Addr) error {
	for _, addr := range addrs {
		if !d.Known.Has(addr) && d.Chip.KindAt(addr) != drivers.Reserved {
			return fmt.Errorf("%v has not been read yet; try again when it shows", addr)
		}
	}
	return nil
}

func (m *Model) toggleBit() {
	d, addr, mask := m.Device(), m.Hex.Cursor, byte(1)<<m.Hex.Bit
	if f := m.MarkedField(); edit.Target(f) != f {
		addr = edit.Target(f).Addr
		m.tell(fmt.Sprintf("%s is read-only, so its default at %v is staged. It takes effect on commit.", f.Name, addr))
	}
	if err := unread(d, addr); err != nil {
		m.fail(err)
		return
	}
	shown := m.Draft().Staged.Over(&d.Image)[addr]
	if err := m.stage(func(p *edit.Patch) { p.SetBits(addr, mask, ^shown) }); err != nil {
		m.fail(err)
	}
}

func (m *Model) askValue(named *drivers.Field) {
	d, f := m.Device(), edit.Target(named)
	var probe edit.Patch
	probe.SetField(f, f.Counts(&d.Image))
	if err := cmp.Or(probe.Forbidden(d.Chip, &d.Image), unread(d, probe.Addrs()...)); err != nil {
		m.fail(err)
		return
	}
	s := d.Settings()
	body := slices.Concat(say(Plain, named.Help), say(Aside, fmt.Sprintf("Now %s. From %s, or raw as 0x1F.", f.Explain(f.Counts(&d.Image), s), f.RangeText(s))))
	for counts, meaning := range f.Meanings {
		body = append(body, Paragraph{fmt.Sprintf("%d  %s", counts, meaning), Data})
	}
	if f != named {
		body = append(body, say(Caution, fmt.Sprintf("This sets its default at %v, and takes effect on commit.", f.Addr))...)
	}
	m.ask("Set "+named.Name, named.Name, append(body, say(Caution, f.Effect)...), func(m *Model, text string) (tea.Cmd, error) {
		counts, err := f.Parse(text, s)
		if err != nil {
			return nil, err
		}
		return nil, m.stage(func(p *edit.Patch) { p.SetField(f, counts) })
	})
}

func (m *Model) askPlace() {
	m.ask("Go to", "Address or name", say(Aside, "Such as 31, 0x80 or PMOD."), func(m *Model, text string) (tea.Cmd, error) {
		chip := m.Device().Chip
		f, err := edit.Find(chip, text)
		if asAddress, hexErr := edit.Find(chip, "0x"+strings.TrimSpace(text)); err != nil && hexErr == nil {
			f, err = asAddress, nil
		}
		switch {
		case err != nil:
			return nil, err
		case chip.KindAt(f.Addr) == drivers.Reserved:
			return nil, fmt.Errorf("%v is reserved", f.Addr)
		}
		m.Hex.Cursor, m.Hex.Bit = f.Addr, (f.Shift+f.Width-1)%8
		return nil, nil
	})
}

func (m *Model) review(write func(*edit.Editor, *edit.Patch) error) {
	d, patch := m.Device(), m.Draft().Staged
	if patch.IsEmpty() {
		m.fail(errors.New("nothing is staged; ? lists the keys that edit"))
		return
	}
	if err := cmp.Or(unread(d, patch.Addrs()...), patch.Refusal(d.Chip, &d.Image)); err != nil {
		m.fail(err)
		return
	}
	body := say(Aside, "Live registers change at once. EEPROM bytes change only in shadow RAM.")
	for _, difference := range patch.Differences(d.Chip, d.Settings(), &d.Image) {
		body = append(body, Paragraph{difference.String(), Data})
	}
	op := operation{
		title: "Write", device: d.Info,
		run:  func(e *edit.Editor) error { return write(e, &patch) },
		then: func(m *Model) { m.draftOf(d.ID).sent(&patch) },
	}
	m.confirm("Write to "+d.String(), "Write", body, func(m *Model) tea.Cmd { return m.operate(op) })
}
