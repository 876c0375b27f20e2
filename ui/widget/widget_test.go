package widget

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/packscope/packscope/themes"
)

func drawn(width, height int, draw func(Canvas)) []string {
	c := NewCanvas(width, height)
	draw(c)
	return strings.Split(strings.TrimSuffix(c.String(), "\n"), "\n")
}

func isBraille(r rune) bool { return r > 0x2800 && r <= 0x28FF }

func TestAConstantLiesOnItsOwnLabelsRow(t *testing.T) {
	for _, value := range []float64{3.9, 4.2, -0.5, 0, 24} {
		for height := 1; height < 14; height++ {
			chart := Chart{Columns: slices.Repeat([]Extent{{value, value}}, 20), MinStep: 0.01}
			traces := 0
			for _, row := range drawn(Gutter+10, height, chart.Draw) {
				labelled := strings.HasPrefix(strings.TrimSpace(row), fmt.Sprintf("%.2f", value))
				if strings.ContainsFunc(row, isBraille) != labelled {
					t.Errorf("%v in %d rows: %q", value, height, row)
				} else if labelled {
					traces++
				}
			}
			if traces != 1 {
				t.Errorf("%v in %d rows is on %d rows", value, height, traces)
			}
		}
	}
}

func TestAChartShowsSpikesAndGaps(t *testing.T) {
	flat, gap := Extent{0, 0}, Extent{1, 0}
	got := drawn(Gutter+4, 2, Chart{Name: "A", Columns: []Extent{flat, flat, {0, 1}, flat, gap, gap, flat, flat}, MinStep: 1}.Draw)
	if want := []string{" A       1┐ ⡆", "         0┤⠒⠓ ⠒"}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func TestLabelsArePossibleAndApartFromTheName(t *testing.T) {
	percent := Chart{Name: "duty %", Columns: []Extent{{0, 100}}, MinStep: 5, Possible: Extent{0, 100}}
	for rows, want := range map[int]string{5: "duty % 90 60 30 0", 6: "duty % 80 60 40 20 0"} {
		labels := regexp.MustCompile(`[a-z%0-9]+`).FindAllString(strings.Join(drawn(Gutter+1, rows, percent.Draw), " "), -1)
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("%d rows: %q, want %q", rows, got, want)
		}
	}
}

func TestADialogDimsAllButAnAlarm(t *testing.T) {
	c := NewCanvas(20, 9)
	c.Line(0, 0, Say(themes.Good, "a").And(themes.Alarm, "!"))
	c.Dialog("Title", themes.Key, 8, 1)
	if dimmed, alarm := c.At(0, 0).Role, c.At(1, 0).Role; dimmed != themes.Border || alarm != themes.Alarm {
		t.Errorf("the roles are %v and %v", dimmed, alarm)
	}
}

func TestBars(t *testing.T) {
	for want, bar := range map[string]Bar{
		"█████▌░░┊░": {Max: 10, Value: 5.5, Known: true, Limits: []float64{8}},
		"░░███│░░░░": {Min: -5, Max: 5, Value: -3, Known: true},
		"░░░░░█████": {Min: -5, Max: 5, Value: 99, Known: true},
		"░░░░░░░░░░": {Max: 10, Value: 5},
	} {
		if got := drawn(10, 1, bar.Draw)[0]; got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"a\x1b[2Jb\a": "a·[2Jb·", "電池 e\u0301": "電池 e\u0301", "0123456789x": "012345678…", "\u009b1m": "·1m",
	} {
		if got := drawn(10, 1, func(c Canvas) { c.Text(0, 0, text, themes.Text) })[0]; got != want {
			t.Errorf("%q is drawn as %q", text, got)
		}
	}
}
