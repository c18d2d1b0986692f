package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"cotail/internal/config"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka/preflight"
	"cotail/internal/service"
	"cotail/stream"
)

// tryKafka prints what was found of the cluster, and fails if anything would keep
// the service from working.
func tryKafka(ctx context.Context, out io.Writer, cfg *config.Config, settings stream.Config) error {
	findings, err := service.CheckKafka(ctx, cfg, settings)
	if err != nil {
		return err
	}
	section, problems, fixes := config.Section{Title: "Kafka"}, 0, 0
	for _, f := range findings {
		section.Rows = append(section.Rows, []string{f.Severity.String(), humanize.Name(f.Subject) + ": " + f.Text})
		for line := range strings.Lines(f.Fix) {
			line = strings.TrimSpace(line)
			if !strings.HasPrefix(line, "or ") {
				line = "fix: " + line
			}
			section.Rows = append(section.Rows, []string{"", line})
			fixes += strings.Count(line, ".sh ")
		}
		if f.Severity == preflight.Problem {
			problems++
		}
	}
	if err := printSections(out, section); err != nil {
		return err
	}
	if fixes > 0 {
		fmt.Fprintf(out, "\nThe fixes use Kafka's own tools. Add --bootstrap-server %s, and an administrator's --command-config.\n", settings.Brokers[0])
	}
	if problems > 0 {
		return fmt.Errorf("found %s with Kafka; nothing was changed", humanize.Counted(problems, "problem"))
	}
	return nil
}
