package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/packscope/packscope/model/device"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/image"
)

// onBlock commits, recalls or locks the block under the cursor, or asks which.
func (m *Model) onBlock(i Intent) {
	chip := m.Device().Chip
	if i != Recall && chip.Blocks()[0].Lock == nil {
		m.fail(edit.ErrBurnOnly)
		return
	}
	block, inEEPROM := chip.BlockAt(m.Hex.Cursor)
	if inEEPROM || len(chip.Blocks()) == 1 {
		m.askAboutBlock(i, block)
		return
	}
	var items []Item
	for n, b := range chip.Blocks() {
		items = append(items, Item{fmt.Sprintf("block %d", n), b.Span.String()})
	}
	m.Dialog = &Dialog{Title: "Which block?", Items: items, accept: func(m *Model, d *Dialog) (tea.Cmd, error) {
		m.askAboutBlock(i, d.Index)
		return nil, nil
	}}
}

func (m *Model) askAboutBlock(i Intent, block int) {
	d, staged := m.Device(), &m.Draft().Staged
	switch err := unread(d, slices.Collect(d.Chip.Blocks()[block].Span.Addrs)...); {
	case err != nil:
		m.fail(err)
		return
	case i != Recall && edit.IsLocked(d.Chip.Blocks()[block], &d.Image):
		m.fail(fmt.Errorf("block %d is locked for good", block))
		return
	case i != Recall && slices.Contains(staged.Blocks(d.Chip), block):
		m.fail(fmt.Errorf("block %d has staged edits. Write them with w, or drop them with U", block))
		return
	}
	var stored edit.Contents
	var button, about string
	op := operation{device: d.Info}
	switch i {
	case Commit:
		op.title, button, op.run = fmt.Sprintf("Commit block %d", block), "Commit", func(e *edit.Editor) error { return e.Commit(block) }
		about = "Shadow RAM is copied to EEPROM and proved by a recall. What the EEPROM held is saved first."
	case Recall:
		op.title, button, op.run = fmt.Sprintf("Recall block %d", block), "Recall", func(e *edit.Editor) error { return e.Recall(block) }
		about = "Shadow RAM is reloaded from EEPROM. Edits that have not been committed are lost."
	default:
		op.title, button = fmt.Sprintf("Read block %d before locking", block), "Continue"
		op.run = func(e *edit.Editor) (err error) {
			stored, err = e.InspectForLock(block)
			return err
		}
		op.then = func(m *Model) { m.askToLock(d.Info, block, stored) }
		about = "To show what the EEPROM really holds, the block is recalled, and shadow RAM is then put back. Nothing is locked yet."
	}
	body := slices.Concat(say(Plain, d.String()), say(Data, image.Rows(&d.Image, d.Chip.Blocks()[block].Span)...),
		say(Plain, about), say(Caution, edit.RecallEffects(d.Chip, block)))
	m.confirm(op.title, button, body, func(m *Model) tea.Cmd { return m.operate(op) })
}

func (m *Model) askToLock(info *device.Info, block int, c edit.Contents) {
	body := slices.Concat(say(Plain, fmt.Sprintf("The EEPROM of %v holds:", info)), say(Data, image.Rows(c.Stored, info.Chip.Blocks()[block].Span)...))
	if frozen := edit.Frozen(info.Chip, info.Settings(), block, c.Stored); frozen != nil {
		body = append(body, Paragraph{"Frozen with it: " + strings.Join(frozen, ", "), Plain})
	}
	title := fmt.Sprintf("Lock block %d", block)
	body = append(body, Paragraph{"This cannot be undone: these bytes can never be written again.", Caution})
	m.askForAddress(title+" for ever", "Lock", body, info, func(typed string) operation {
		return operation{title: title, device: info, run: func(e *edit.Editor) error { return e.Lock(block, typed, c.Stored) }}
	})
}

// askForAddress opens a dialog that only the chip's address and a deliberate Enter can pass.
func (m *Model) askForAddress(title, button string, body []Paragraph, info *device.Info, confirmed func(typed string) operation) {
	m.Dialog = &Dialog{
		Title: title, Danger: true, Body: body, Input: &Input{Label: "Type " + string(info.ID)}, Confirm: button, deliberate: true,
		accept: func(m *Model, d *Dialog) (tea.Cmd, error) {
			if !edit.Confirms(d.Input.Text, info) {
				return nil, errors.New("that is not the chip's address")
			}
			return m.operate(confirmed(d.Input.Text)), nil
		},
	}
}
