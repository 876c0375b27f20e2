// Package cli is packscope's command line. Results go to standard output,
// progress and errors to standard error. The exit status is 0 when done, 1 when
// something failed or was refused, and 2 for bad usage.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/charmbracelet/x/term"
	"github.com/spf13/cobra"

	"github.com/packscope/packscope/adapters/clock"
	"github.com/packscope/packscope/model/connect"
	"github.com/packscope/packscope/themes"
)

// Env is the program's surroundings.
type Env struct {
	Args     []string
	In       io.Reader
	Out, Err io.Writer
	Getenv   func(string) string
	Clock    clock.Clock
	// HungUp ends when the terminal hangs up, which ends every command but record.
	HungUp context.Context
	// Version overrides the version that the Go toolchain recorded.
	Version string
}

// program is one run of the command line.
type program struct {
	Env
	flags flags
	trace *connect.Trace
	// untilStopped outlasts a hang-up.
	untilStopped context.Context
}

// usageError is a mistake on the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errSilent fails a command that has said all there is to say.
var errSilent = errors.New("failed")

// Run runs a command line and returns its exit status.
func Run(ctx context.Context, env Env) int {
	p := &program{Env: env, untilStopped: ctx}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if env.HungUp != nil {
		defer context.AfterFunc(env.HungUp, cancel)()
	}
	root := p.rootCommand()
	root.SetArgs(append([]string{}, env.Args...))
	cmd, err := root.ExecuteContextC(ctx)
	err = errors.Join(err, p.trace.Close())
	var usage usageError
	switch {
	case err == nil, errors.Is(err, syscall.EPIPE): // the reader has seen enough
		return 0
	case errors.Is(err, errSilent):
	case errors.As(err, &usage):
		p.progress("packscope: %v\nSee '%s --help'.", err, cmd.CommandPath())
		return 2
	case errors.Is(err, context.Canceled):
		p.progress("packscope: interrupted")
	default:
		p.progress("packscope: %v", err)
	}
	return 1
}

// Commands describes the command line, for manual pages and completions.
func Commands() *cobra.Command { return new(program).rootCommand() }

func (p *program) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "packscope",
		Short: "A battery bench monitor for the terminal",
		Long: `packscope watches and programs Maxim's battery chips.

With no command it is a full-screen monitor. A DEVICE is a chip's name where
only one is present (ds2761), an address (30.5D5A4A030000), or a given name.`,
		Example: `  packscope --demo
  packscope --serial /dev/ttyUSB0
  packscope --serial /dev/ttyUSB0 --rsense 20m watch ds2761 --csv`,
		Version:       p.version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          noSuchCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return p.monitor(cmd.Context()) },
	}
	cobra.EnableCommandSorting = false
	root.SuggestionsMinimumDistance = 2
	root.SetOut(p.Out)
	root.SetErr(p.Err)
	root.SetVersionTemplate("packscope {{.Version}}\n")
	root.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return usageError{err} })
	p.flags.declare(root)
	root.AddCommand(p.scanCommand(), p.readCommand(), p.watchCommand(), p.dumpCommand(), p.getCommand(), p.setCommand(),
		p.commitCommand(), p.recallCommand(), p.lockCommand(), p.backupCommand(), p.diffCommand(), p.restoreCommand(), p.doCommand(), p.ocvCommand(),
		p.recordCommand(), p.openCommand(), p.exportCommand(), p.simCommand())
	return root
}

func noSuchCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if similar := cmd.SuggestionsFor(args[0]); len(similar) > 0 {
		return usagef("there is no command %q; did you mean %s?", args[0], strings.Join(similar, " or "))
	}
	if cmd.Flags().Changed("demo") {
		return usagef("there is no command %q; for a scenario write --demo=%s", args[0], args[0])
	}
	return usagef("there is no command %q", args[0])
}

// asInUse checks the number of arguments against the command's usage line, in
// which [THIS] is optional and THIS... may repeat.
func asInUse(cmd *cobra.Command, args []string) error {
	names := strings.Fields(cmd.Use)[1:]
	if len(args) < len(names)-strings.Count(cmd.Use, "[") || len(args) > len(names) && !strings.Contains(cmd.Use, "...") {
		return usagef("the form is: %s %s", cmd.Parent().CommandPath(), cmd.Use)
	}
	return nil
}

func (p *program) version() string {
	if p.Version != "" {
		return p.Version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// spell keeps text for people within ASCII if the user asked for that, or their
// terminal has no UTF-8.
func (p *program) spell(to io.Writer, text string) string {
	if _, isTerminal := terminalFile(to); p.flags.ascii || isTerminal {
		return p.abilities().Glyphs.Spell(text)
	}
	return text
}

func (p *program) abilities() themes.Abilities {
	a := themes.Detect(p.Getenv)
	if p.flags.ascii {
		a.Glyphs = themes.ASCII
	}
	return a
}

// say writes a line of a result.
func (p *program) say(format string, args ...any) error {
	_, err := io.WriteString(p.Out, p.spell(p.Out, fmt.Sprintf(format, args...))+"\n")
	return err
}

// progress writes a line to standard error.
func (p *program) progress(format string, args ...any) {
	_, _ = io.WriteString(p.Err, p.spell(p.Err, fmt.Sprintf(format, args...))+"\n") // nowhere is left to report to
}

func terminalFile[Stream any](stream Stream) (*os.File, bool) {
	file, isFile := any(stream).(*os.File)
	return file, isFile && term.IsTerminal(file.Fd())
}
