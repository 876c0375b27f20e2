package catalog

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/packscope/packscope/drivers"
)

var update = flag.Bool("update", false, "rewrite the manual's register pages")

func TestTheRegisterPagesAreCurrent(t *testing.T) {
	for _, chip := range Chips() {
		if !chip.HasMemory() {
			continue
		}
		path, want := "../../docs/registers/"+strings.ToLower(chip.Name)+".md", registerPage(chip)
		if *update {
			if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := os.ReadFile(path); err != nil || string(got) != want {
			t.Errorf("%s is out of date; run make pages (%v)", path, err)
		}
	}
}

func registerPage(chip *drivers.Chip) string {
	var page strings.Builder
	s := chip.With(nil)
	row := func(cells ...string) { page.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	table := func(title string, headings ...string) {
		page.WriteString("\n## " + title + "\n\n")
		row(headings...)
		page.WriteString(strings.Repeat("|---", len(headings)) + "|\n")
	}
	fmt.Fprintf(&page, "<!-- Made from the driver's table by `make pages`. -->\n# %s\n\nA %s. Steps and ranges are for %s.\n",
		chip.Name, chip.About, strings.TrimSuffix(s.Describe()[0], " (assumed)"))
	table("Memory", "Addresses", "What")
	for _, area := range chip.Areas {
		if block, isEEPROM := chip.BlockAt(area.Span.First); isEEPROM {
			row(area.Span.String(), fmt.Sprintf("EEPROM block %d", block))
		} else {
			row(area.Span.String(), "SRAM")
		}
	}
	table("Fields", "Address", "Bits", "Name", "Access", "Values", "Notes")
	for _, f := range chip.Fields() {
		row(f.Span().String(), f.BitRange(), "`"+f.Name+"`", f.Access.String(), fieldValues(f, s), fieldNotes(f))
	}
	table("Actions", "Name", "What it does")
	for _, a := range chip.Actions {
		name := a.Name
		if a.Takes != nil {
			name += " VALUE"
		}
		row("`"+name+"`", strings.TrimSpace(strings.ToUpper(a.Help[:1])+a.Help[1:]+". "+a.Caution))
	}
	return page.String()
}

func fieldValues(f *drivers.Field, s drivers.Settings) string {
	var values []string
	for counts, meaning := range f.Meanings {
		values = append(values, fmt.Sprintf("%d: %s", counts, meaning))
	}
	if values == nil {
		values = []string{f.RangeText(s)}
	}
	if f.Scale.Step != 0 && !f.Scale.Inverse {
		values = append(values, "steps of "+f.Value(1, s).Digits(5))
	}
	return strings.Join(values, "; ")
}

func fieldNotes(f *drivers.Field) string {
	notes := []string{f.Help, f.Effect}
	if f.Default != nil && f.Access == drivers.ReadOnly {
		notes = append(notes, "Setting it sets `"+f.Default.Name+"`, which takes effect on commit.")
	}
	if f.While.Field != nil {
		notes = append(notes, fmt.Sprintf("Only while `%s` is %d.", f.While.Field.Name, f.While.Counts))
	}
	if f.Hazard != "" && f.Access != drivers.ReadOnly {
		notes = append(notes, "**Needs `--force`:** "+f.Hazard+".")
	}
	return strings.Join(strings.Fields(strings.Join(notes, " ")), " ")
}
