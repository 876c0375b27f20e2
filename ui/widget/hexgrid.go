package widget

import (
	"fmt"

	"github.com/packscope/packscope/themes"
)

// HexCell is one byte of a hex grid.
type HexCell struct {
	Digits    string
	Character rune
	// Mark stands after the digits, so that no meaning rests on the role alone.
	Mark rune
	Role themes.Role
}

// HexRow is a row of a hex grid. One with no cells is a fold, which shows only its Tag.
type HexRow struct {
	Address int
	Cells   []HexCell
	Tag     Line
}

const hexTagWidth = 5

// HexGridWidth is the width of a grid with so many bytes to a row.
func HexGridWidth(bytesPerRow int) int { return 4 + 4*bytesPerRow + 1 + hexTagWidth }

// HexGrid draws a heading and as many rows as fit around the cursor's. It
// tells place where the digits of each byte went.
func HexGrid(c Canvas, rows []HexRow, bytesPerRow, cursor int, place func(address int, digits Canvas)) {
	heading := c.TakeTop(1)
	for i := range bytesPerRow {
		heading.Text(5+3*i, 0, fmt.Sprintf("%X", i), themes.Dim)
	}
	chosen := 0
	for i, row := range rows {
		if row.Cells != nil && row.Address <= cursor {
			chosen = i
		}
	}
	for y, row := range rows[Scroll(chosen, len(rows), c.Height):] {
		if row.Cells == nil {
			c.Line(4, y, row.Tag)
			continue
		}
		c.Text(0, y, fmt.Sprintf("%02X", row.Address), themes.Dim)
		for i, cell := range row.Cells {
			role := cell.Role
			if row.Address+i == cursor {
				role = themes.Selected
				c.Set(2, y, '▸', themes.Key)
				heading.Part(5+3*i, 0, 1, 1).Restyle(themes.Selected)
			}
			c.Text(4+3*i, y, cell.Digits, role)
			place(row.Address+i, c.Part(4+3*i, y, 3, 1))
			c.Set(6+3*i, y, cell.Mark, themes.Warning)
			c.Set(4+3*bytesPerRow+i, y, cell.Character, themes.Dim)
		}
		c.Line(5+4*bytesPerRow, y, row.Tag)
	}
}
