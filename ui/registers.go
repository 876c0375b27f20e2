package ui

import (
	"fmt"
	"image"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/history"
	memory "github.com/packscope/packscope/model/image"
	"github.com/packscope/packscope/themes"
	"github.com/packscope/packscope/ui/widget"
)

func (a *app) bytesPerRow() int {
	if a.width >= widget.HexGridWidth(16)+46 {
		return 16
	}
	return 8
}

func (a *app) drawRegisters(c widget.Canvas, d *history.Device) {
	perRow := a.bytesPerRow()
	c = c.Part(1, 0, c.Width-1, c.Height)
	left := c.TakeLeft(widget.HexGridWidth(perRow))
	rows := a.hexRows(d, perRow)
	legend := widget.Flow(a.hexLegend(d), left.Width-1)
	if len(rows)+1+len(legend) > left.Height {
		legend = legend[:1]
	}
	left.TakeBottom(len(legend)).Lines(legend)
	widget.HexGrid(left, rows, perRow, int(a.Hex.Cursor), func(address int, digits widget.Canvas) {
		a.onClick(digits, func(image.Point) tea.Msg { return model.PointAtByte(address) })
	})

	c = c.Part(0, 0, min(c.Width, 72), min(c.Height, 26))
	blocks := a.blockLines(d)
	c.TakeBottom(len(blocks)+2).Box(widget.Say(themes.Strong, "EEPROM"), themes.Border).Lines(blocks)
	a.drawRegister(c, d)
}

// memoryLook names the kind of memory at an address, and gives it a role.
func memoryLook(d *history.Device, addr drivers.Addr) (tag, name string, role themes.Role) {
	block, _ := d.Chip.BlockAt(addr)
	switch kind := d.Chip.KindAt(addr); {
	case kind == drivers.Reserved:
		return "", "reserved", themes.Border
	case kind == drivers.SRAM:
		return "SRAM", "SRAM", themes.Charge
	case kind == drivers.EEPROM && edit.IsLocked(d.Chip.Blocks()[block], &d.Image):
		return "LOCK", fmt.Sprintf("block %d, locked", block), themes.Temperature
	case kind == drivers.EEPROM:
		return fmt.Sprintf("EE %d", block), fmt.Sprintf("EEPROM block %d", block), themes.Voltage
	case edit.WritableBits(d.Chip, addr) == 0:
		return "live", "read-only", themes.Dim
	}
	return "live", "live", themes.Strong
}

func (a *app) hexRows(d *history.Device, perRow int) (rows []widget.HexRow) {
	shown, next := a.Draft().Staged.Over(&d.Image), 0
	fold := func(until int) {
		if until > next {
			span := drivers.Span{First: drivers.Addr(next), Last: drivers.Addr(until - 1)}
			rows = append(rows, widget.HexRow{Tag: widget.Say(themes.Border, "·· "+span.String()+" reserved")})
		}
	}
	for _, first := range model.Rows(d.Chip, perRow) {
		fold(int(first))
		row := widget.HexRow{Address: int(first)}
		for addr := range (drivers.Span{First: first, Last: first + drivers.Addr(perRow-1)}).Addrs {
			row.Cells = append(row.Cells, a.hexCell(d, addr, shown[addr]))
			if tag, _, role := memoryLook(d, addr); tag == "live" {
				row.Tag = widget.Say(themes.Dim, tag)
			} else if tag != "" {
				row.Tag = widget.Say(role, tag)
			}
		}
		rows, next = append(rows, row), int(first)+perRow
	}
	fold(256)
	return rows
}

func (a *app) hexCell(d *history.Device, addr drivers.Addr, value byte) widget.HexCell {
	_, _, role := memoryLook(d, addr)
	cell := widget.HexCell{Digits: fmt.Sprintf("%02X", value), Character: rune(memory.Character(value)), Mark: ' ', Role: role}
	switch draft := a.Draft(); {
	case addr == a.Hex.Cursor && a.Hex.Half != "":
		cell.Digits = a.Hex.Half + "_"
	case d.Chip.KindAt(addr) == drivers.Reserved:
		cell.Digits, cell.Character = "··", ' '
	case draft.Staged.Mask[addr] != 0:
		cell.Mark, cell.Role = '*', themes.Edited
	case !d.Known.Has(addr) || d.Absent:
		cell.Digits, cell.Character, cell.Role = "??", ' ', themes.Dim
	case draft.IsUncommitted(addr, &d.Image):
		cell.Mark = '+'
	}
	if a.Hex.Glow[addr] > 0 && cell.Mark != '*' {
		cell.Role = themes.Changed
	}
	return cell
}

func (a *app) hexLegend(d *history.Device) []widget.Line {
	staged := widget.Say(themes.Warning, "*").And(themes.Dim, " staged")
	if n := len(a.Draft().Staged.Addrs()); n > 0 {
		staged = widget.Say(themes.Warning, "* "+count(n, "byte")+" staged")
	}
	return append([]widget.Line{
		staged, widget.Say(themes.Warning, "+").And(themes.Dim, " not committed"),
		widget.Say(themes.Dim, "read-only"), widget.Say(themes.Strong, "writable"), widget.Say(themes.Changed, "changed"),
	}, settingLines(d)[:1]...)
}

func (a *app) blockLines(d *history.Device) (lines []widget.Line) {
	for n, block := range d.Chip.Blocks() {
		line := widget.Say(themes.Text, fmt.Sprintf("%d  %v  ", n, block.Span))
		switch {
		case edit.IsLocked(block, &d.Image):
			line = line.And(themes.Temperature, "LOCKED")
		case slices.ContainsFunc(slices.Collect(block.Span.Addrs), func(addr drivers.Addr) bool { return a.Draft().IsUncommitted(addr, &d.Image) }):
			line = line.And(themes.Warning, "+ not committed")
		case block.Lock == nil:
			line = line.And(themes.Dim, "needs VPROG")
		case !d.Known.Has(block.Lock.Addr):
			line = line.And(themes.Dim, "not read yet")
		default:
			line = line.And(themes.Dim, "unlocked")
		}
		lines = append(lines, line)
	}
	hint := func(key, text string) widget.Line { return widget.Say(themes.Key, key).And(themes.Dim, " "+text+"  ") }
	if d.Chip.Blocks()[0].Lock == nil {
		return append(lines, slices.Concat(hint("r", "recall"), hint("6 B", "burn")))
	}
	return append(lines, slices.Concat(hint("c", "commit"), hint("r", "recall"), hint("L", "lock")))
}

// drawRegister explains the byte under the cursor.
func (a *app) drawRegister(c widget.Canvas, d *history.Device) {
	addr := a.Hex.Cursor
	_, kind, role := memoryLook(d, addr)
	title := widget.Say(themes.Strong, addr.String())
	if r := d.Chip.RegisterAt(addr); r != nil {
		title = widget.Say(themes.Strong, r.Span().String()+" "+r.Name)
	}
	c = c.Box(title, themes.Border)
	switch {
	case d.Chip.KindAt(addr) == drivers.Reserved:
		c.Lines(widget.Wrap(themes.Dim, "Reserved: it reads as anything, and cannot be written.", c.Width))
		return
	case !d.Known.Has(addr) || d.Absent:
		c.Text(0, 0, kind+"; not read", themes.Dim)
		return
	}
	shown, marked, s := a.Draft().Staged.Over(&d.Image), a.MarkedField(), d.Settings()
	top := c.TakeTop(1)
	top.Text(0, 0, kind, role)
	for bit := range uint8(8) {
		digitRole := themes.Text
		if bit == a.Hex.Bit {
			digitRole = themes.Selected
		}
		top.Set(top.Width-1-int(bit+bit/4), 0, rune('0'+shown[addr]>>bit&1), digitRole)
	}
	var lines []widget.Line
	for _, f := range d.Chip.FieldsAt(addr) {
		if f.AppliesTo(shown) {
			lines = append(lines, fieldLine(d, f, shown, f == marked))
		}
	}
	if shown[addr] != d.Image[addr] {
		lines = append(lines, widget.Say(themes.Warning, fmt.Sprintf("chip %02Xh → staged %02Xh", d.Image[addr], shown[addr])))
	}
	help := fmt.Sprintf("%d in decimal. The chip gives this byte no meaning.", shown[addr])
	if marked.Help != "" {
		help = marked.Help
		if meaning := marked.Meaning(marked.Counts(shown)); meaning != "" {
			lines = append(lines, widget.Wrap(themes.Strong, marked.Name+": "+meaning, c.Width)...)
		}
		if marked.Scale.Step != 0 && !marked.Scale.Inverse {
			help += " One count is " + marked.Value(1, s).Digits(5) + "."
		}
	} else if len(lines) > 0 && d.Chip.FieldsAt(addr) != nil {
		help = fmt.Sprintf("Bit %d is reserved.", a.Hex.Bit)
	}
	c.Lines(append(lines, widget.Wrap(themes.Dim, help, c.Width)...))
}

func fieldLine(d *history.Device, f *drivers.Field, shown *drivers.Image, marked bool) widget.Line {
	pointer, nameRole, valueRole := " ", themes.Text, themes.Text
	if marked {
		pointer, nameRole = "▸", themes.Key
	}
	counts := f.Counts(shown)
	value := f.Text(counts, d.Settings())
	if counts != f.Counts(&d.Image) {
		valueRole = themes.Edited
	}
	if f.Measures != drivers.NoQuantity && d.Reading.Held.Has(f.Measures) {
		value += " stale"
	}
	width := 0
	for _, sibling := range d.Chip.FieldsAt(f.Addr) {
		width = max(width, len(sibling.Name))
	}
	return widget.Say(themes.Key, pointer).And(themes.Dim, fmt.Sprintf("%-4s ", f.BitRange())).
		And(nameRole, fmt.Sprintf("%-*s ", width, f.Name)).And(valueRole, value).And(themes.Dim, " "+f.Meaning(counts))
}
