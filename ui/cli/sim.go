package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/adapters/sim"
	"github.com/packscope/packscope/adapters/wire"
)

func scenarioNames() (names []string) {
	for _, s := range sim.Scenarios() {
		names = append(names, s.Name)
	}
	return names
}

func (p *program) simCommand() *cobra.Command {
	var help strings.Builder
	help.WriteString("Serve the virtual bench on a pseudo-terminal, as a DS2480B that any 1-Wire\nprogram can open. The first line of output is the path.\n\nScenarios, which --demo=SCENARIO takes too:\n")
	for _, s := range sim.Scenarios() {
		fmt.Fprintf(&help, "  %-16s %s\n", s.Name, s.About)
	}
	return &cobra.Command{
		Use: "sim [SCENARIO]", Short: "Serve the virtual bench on a pseudo-terminal", Long: help.String(),
		Args: asInUse, ValidArgs: scenarioNames(),
		RunE: func(cmd *cobra.Command, args []string) error {
			scenario, err := sim.FindScenario(cmp.Or(append(args, p.flags.connect.Demo, sim.DefaultScenario)...))
			if err != nil {
				return usageError{err}
			}
			clk, err := p.benchClock(p.flags.connect)
			if err != nil {
				return err
			}
			virtual := scenario.Build(clk, p.flags.connect.Seed)
			terminal, err := virtual.Terminal()
			if err != nil {
				return err
			}
			if err := p.say("%s", terminal.Path()); err != nil {
				return err
			}
			try := "packscope --serial " + terminal.Path()
			for address := range virtual.Chargers() {
				try += " --leds " + wire.Format(address)
			}
			p.progress("SIMULATED: %s. Try '%s'; Ctrl-C ends it.", scenario.About, try)
			err = terminal.Serve(cmd.Context())
			for _, violation := range virtual.Violations() {
				p.progress("a client broke the protocol at %s", violation)
			}
			return err
		},
	}
}
