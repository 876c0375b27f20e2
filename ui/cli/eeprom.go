package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/edit"
	"github.com/packscope/packscope/model/image"
)

func (p *program) blockCommand(name, short string, run func(ctx context.Context, t *target, block int) error) *cobra.Command {
	return p.deviceCommand(name+" DEVICE BLOCK", short, func(ctx context.Context, t *target, args []string) error {
		block, err := strconv.Atoi(args[0])
		if last := len(t.Chip.Blocks()) - 1; err != nil || block < 0 || block > last {
			return usagef("the %s has no block %q: the first is 0 and the last is %d", t.Chip.Name, args[0], last)
		}
		return run(ctx, t, block)
	})
}

func (p *program) commitCommand() *cobra.Command {
	return withForce(p.blockCommand("commit", "Store a block's shadow RAM in EEPROM", func(_ context.Context, t *target, block int) error {
		return t.operate(func(e *edit.Editor) error { return e.Commit(block) })
	}))
}

func (p *program) recallCommand() *cobra.Command {
	return p.blockCommand("recall", "Drop a block's shadow edits", func(_ context.Context, t *target, block int) error {
		return t.operate(func(e *edit.Editor) error { return e.Recall(block) })
	})
}

func (p *program) lockCommand() *cobra.Command {
	var confirmation string
	cmd := p.blockCommand("lock", "Make a block read-only for ever", func(ctx context.Context, t *target, block int) error {
		var shown edit.Contents
		if confirmation == "" {
			var err error
			confirmation, err = t.ask(ctx, "A lock cannot be undone", func() (text string, err error) {
				err = t.look(func(e *edit.Editor) (err error) {
					shown, err = e.InspectForLock(block)
					return err
				})
				if err != nil {
					return "", err
				}
				return lockQuestion(t, block, shown.Stored), nil
			})
			if err != nil {
				return err
			}
		}
		return t.operate(func(e *edit.Editor) error { return e.Lock(block, confirmation, shown.Stored) })
	})
	cmd.Flags().StringVar(&confirmation, "confirm", "", "the chip's `ADDRESS`, in place of being asked for it")
	return withForce(cmd)
}

func lockQuestion(t *target, block int, stored *drivers.Image) string {
	lines := append([]string{fmt.Sprintf("The EEPROM of block %d of %v holds:", block, t.Info)}, image.Rows(stored, t.Chip.Blocks()[block].Span)...)
	if frozen := edit.Frozen(t.Chip, t.Settings(), block, stored); frozen != nil {
		lines = append(lines, "Frozen with it: "+strings.Join(frozen, ", "))
	}
	return strings.Join(append(lines, "A lock cannot be undone: these bytes can never be written again."), "\n")
}

// ask shows a question and has the user type the chip's address. Whatever was
// typed or pasted before the question appeared is thrown away.
func (t *target) ask(ctx context.Context, why string, question func() (string, error)) (string, error) {
	_, canRead := terminalFile(t.p.In)
	if _, canShow := terminalFile(t.p.Err); !canRead || !canShow {
		return "", fmt.Errorf("%s, so off a terminal it needs --confirm %s. Nothing was written", why, t.ID)
	}
	typed := make(chan string, 1024)
	go func() {
		defer close(typed)
		for lines := bufio.NewScanner(t.p.In); lines.Scan(); {
			typed <- lines.Text()
		}
	}()
	text, err := question()
	if err != nil {
		return "", err
	}
	for len(typed) > 0 {
		<-typed
	}
	t.p.progress("%s\nType the chip's address, %s, to go ahead; anything else cancels:", text, t.ID)
	select {
	case answer := <-typed:
		if edit.Confirms(answer, t.Info) {
			return answer, nil
		}
	case <-ctx.Done():
	}
	return "", errors.New("cancelled; the EEPROM is unchanged")
}

func (p *program) backupCommand() *cobra.Command {
	cmd := p.deviceCommand("backup DEVICE FILE", "Save a chip's memory as text; the chip is untouched", func(_ context.Context, t *target, args []string) error {
		if args[0] != "-" {
			return t.operate(func(e *edit.Editor) error {
				f, err := e.Backup()
				if err == nil {
					err = f.Save(args[0], t.Settings(), t.force)
				}
				if err == nil {
					e.Say("Saved %v in %s.", t.Info, args[0])
				}
				return err
			})
		}
		return t.look(func(e *edit.Editor) error {
			f, err := e.Backup()
			if err != nil {
				return err
			}
			return p.say("%s", strings.TrimSuffix(f.Text(t.Settings()), "\n"))
		})
	})
	cmd.Flags().Bool("force", false, "replace a file that is not an image of this chip")
	return cmd
}

// compare loads a file and shows how the chip differs from it.
func (t *target) compare(path string) (c *edit.Comparison, err error) {
	f, err := image.Load(path)
	if err != nil {
		return nil, err
	}
	err = t.look(func(e *edit.Editor) (err error) {
		c, err = e.Compare(f)
		return err
	})
	if err != nil {
		return nil, err
	}
	for i, d := range append(c.LockDifferences, c.Differences...) {
		if t.p.flags.json {
			o := t.object()
			o.number("address", float64(d.Addr))
			o.text("field", d.Name)
			o.text("in_chip", d.Before)
			o.text("in_file", d.After)
			err = errors.Join(err, t.writeObject(o))
			continue
		}
		if i == 0 {
			t.p.progress("From the chip → to the file:")
		}
		err = errors.Join(err, t.p.say("%v", d))
	}
	return c, err
}

func (p *program) diffCommand() *cobra.Command {
	return p.deviceCommand("diff DEVICE FILE", "Compare a chip's configuration with a file; exit 1 if they differ", func(_ context.Context, t *target, args []string) error {
		c, err := t.compare(args[0])
		switch {
		case err != nil:
			return err
		case len(c.Differences)+len(c.LockDifferences) > 0:
			return errSilent
		}
		p.progress("The EEPROM blocks, as shadow RAM has them, are the same as in %s.", args[0])
		return nil
	})
}

func (p *program) restoreCommand() *cobra.Command {
	var commit bool
	cmd := p.deviceCommand("restore DEVICE FILE", "Write a file's configuration to shadow RAM", func(_ context.Context, t *target, args []string) error {
		c, err := t.compare(args[0])
		if err != nil {
			return err
		}
		if c.LockDifferences != nil {
			p.progress("Locks are never restored.")
		}
		return t.operate(func(e *edit.Editor) error { return e.Restore(c, commit) })
	})
	cmd.Flags().BoolVar(&commit, "commit", false, "then store the blocks in EEPROM")
	return withForce(cmd)
}
