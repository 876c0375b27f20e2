package stage

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"os"

	uv "github.com/charmbracelet/ultraviolet"
	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

const (
	cellWidth, cellHeight = 10, 20
	baseline              = 15
	margin                = 10
	fontFolder            = "/usr/share/fonts/truetype/dejavu/"
)

// Palette is a terminal's own colours.
type Palette struct{ Text, Background color.Color }

// The palettes of a dark and of a light terminal.
var (
	Dark  = Palette{color.RGBA{0xE0, 0xE0, 0xE0, 0xFF}, color.RGBA{0x14, 0x16, 0x1A, 0xFF}}
	Light = Palette{color.Black, color.White}
)

func loadFace(name string) (font.Face, error) {
	data, err := os.ReadFile(fontFolder + name)
	if err != nil {
		return nil, fmt.Errorf("%w (it comes with Debian's fonts-dejavu-core)", err)
	}
	parsed, err := opentype.Parse(data)
	if err != nil {
		return nil, err
	}
	return opentype.NewFace(parsed, &opentype.FaceOptions{Size: 16.6, DPI: 72})
}

// Picture draws the screen.
func (s *Screen) Picture(palette Palette) (image.Image, error) {
	regular, err := loadFace("DejaVuSansMono.ttf")
	if err != nil {
		return nil, err
	}
	bold, err := loadFace("DejaVuSansMono-Bold.ttf")
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	picture := image.NewRGBA(image.Rect(0, 0, s.emulator.Width()*cellWidth+2*margin, s.emulator.Height()*cellHeight+2*margin))
	fill(picture, picture.Bounds(), palette.Background)
	for y := range s.emulator.Height() {
		for x := range s.emulator.Width() {
			cell, face := s.emulator.CellAt(x, y), regular
			if cell == nil || cell.Content == "" {
				continue
			}
			if cell.Style.Attrs&uv.AttrBold != 0 && []rune(cell.Content)[0] < '─' {
				face = bold
			}
			drawCell(picture, image.Rect(0, 0, cellWidth, cellHeight).Add(image.Pt(margin+x*cellWidth, margin+y*cellHeight)), cell, face, palette)
		}
	}
	return picture, nil
}

func fill(picture draw.Image, area image.Rectangle, c color.Color) {
	draw.Draw(picture, area, image.NewUniform(c), image.Point{}, draw.Src)
}

func drawCell(picture draw.Image, box image.Rectangle, cell *uv.Cell, face font.Face, palette Palette) {
	ink, paper := cmp.Or(cell.Style.Fg, palette.Text), cmp.Or(cell.Style.Bg, palette.Background)
	if cell.Style.Attrs&uv.AttrReverse != 0 {
		ink, paper = paper, ink
		fill(picture, box, paper)
	}
	if cell.Style.Underline != 0 {
		fill(picture, image.Rect(box.Min.X, box.Max.Y-3, box.Max.X, box.Max.Y-2), ink)
	}
	r := []rune(cell.Content)[0]
	if r < 0x2800 || r > 0x28FF {
		(&font.Drawer{Dst: picture, Src: image.NewUniform(ink), Face: face, Dot: fixed.P(box.Min.X, box.Min.Y+baseline)}).DrawString(cell.Content)
		return
	}
	// The font has no braille.
	for bit, dot := range []image.Point{{0, 0}, {0, 1}, {0, 2}, {1, 0}, {1, 1}, {1, 2}, {0, 3}, {1, 3}} {
		if r>>bit&1 == 1 {
			fill(picture, image.Rect(1, 1, 4, 4).Add(box.Min).Add(image.Pt(dot.X*5, dot.Y*5)), ink)
		}
	}
}
