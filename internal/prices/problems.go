package prices

import (
	"context"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka"
)

const (
	// A problem must last this long to be logged, as statuses arrive at different times.
	problemLasts      = 1500 * time.Millisecond
	problemCheckEvery = time.Second
	repeatProblem     = 15 * time.Minute
)

type problemKey struct{ kind, subject string }

// logProblems warns of each of the feed's problems when it appears, and then rarely.
func (p *Pipeline) logProblems(ctx context.Context) error {
	due := make(map[problemKey]time.Time)
	for kafka.Sleep(ctx, problemCheckEvery) {
		now, feed := time.Now(), p.Feed()
		stillDue := make(map[problemKey]time.Time)
		for _, problem := range feed.Problems() {
			key := problemKey{problem.Kind, problem.Subject}
			at, known := due[key]
			switch {
			case !known:
				at = now.Add(problemLasts)
			case now.After(at):
				at = now.Add(repeatProblem)
				fields := []zap.Field{zap.String("problem", problem.Kind)}
				if s := problem.Sample; s != nil {
					var paths []string
					for _, f := range s.Fields {
						paths = append(paths, f.Path)
					}
					fields = append(fields, zap.String("sample", s.Message), zap.Strings("fields", paths))
				}
				p.log.Warn(problem.Text, fields...)
			}
			stillDue[key] = at
		}
		due = stillDue
	}
	return ctx.Err()
}
