package cli

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/packscope/packscope/drivers"
	"github.com/packscope/packscope/model/bench"
)

func (p *program) scanCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "scan", Short: "List what is on the buses", Args: asInUse}
	asCSV := declareCSV(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := p.checkFormat(*asCSV); err != nil {
			return err
		}
		table := newCSV(p.Out, []string{"id", "chip", "name", "link", "state", "simulated"})
		return p.withSurvey(cmd.Context(), nil, func(s *survey) (err error) {
			for _, sample := range s.latest() {
				switch d := sample.Device; {
				case p.flags.json:
					err = errors.Join(err, scanObject(sample).writeLine(p.Out))
				case *asCSV:
					err = errors.Join(err, table.write([]string{string(d.ID), d.ChipName(), spreadsheetText(d.Name), d.Link, string(sample.State), fmt.Sprint(d.Simulated)}))
				default:
					err = errors.Join(err, p.say("%s", scanLine(sample)))
				}
			}
			return errors.Join(err, s.silence())
		})
	}
	return cmd
}

func scanObject(s bench.Sample) *object {
	o := new(object)
	o.identify(s.Device)
	o.text("link", s.Device.Link)
	o.text("state", string(s.State))
	o.markSimulated(s.Device)
	return o
}

func scanLine(s bench.Sample) string {
	d := s.Device
	about := d.About()
	if s.State == drivers.Absent {
		about = "absent: it does not answer"
	}
	parts := []string{fmt.Sprintf("%-15s  %-7s", d.ID, d.ChipName()), d.Link}
	if d.Simulated {
		parts = append(parts, "SIMULATED")
	}
	if d.Name != "" {
		parts = append(parts, d.Name)
	}
	return strings.Join(append(parts, about), "  ")
}

func (p *program) readCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "read [DEVICE]", Short: "Take one reading of each device", Args: asInUse}
	asCSV := declareCSV(cmd)
	patience := duration(8 * time.Second)
	cmd.Flags().Var(&patience, "wait", "how long to watch for a DS2715's state or a DS2770's duty")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := p.checkFormat(*asCSV); err != nil {
			return err
		}
		write := p.newSampleWriter(*asCSV, sampleBlock)
		return p.withSurvey(cmd.Context(), args, func(s *survey) error {
			s.settle(cmd.Context(), time.Duration(patience))
			samples, err := s.readings()
			for _, sample := range samples {
				err = errors.Join(err, write(sample))
			}
			return errors.Join(err, s.silence())
		})
	}
	return cmd
}
