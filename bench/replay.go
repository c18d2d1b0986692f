package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"time"
)

// A contender is a whole process to time.
type contender struct {
	args, env []string

	seconds, peakMB float64 // the median run, and the most of any
}

// timeInTurn runs the contenders in turn several times, so that a busy spell on the
// machine slows them all.
func timeInTurn(ctx context.Context, contenders ...*contender) error {
	const rounds = 7
	times := make([][]float64, len(contenders))
	for range rounds {
		for i, c := range contenders {
			cmd := exec.CommandContext(ctx, c.args[0], c.args[1:]...)
			cmd.Env = append(os.Environ(), c.env...)
			began := time.Now()
			if _, err := output(cmd); err != nil {
				return err
			}
			times[i] = append(times[i], time.Since(began).Seconds())
			c.seconds, c.peakMB = median(times[i]), max(c.peakMB, peakMB(cmd.ProcessState))
		}
	}
	return nil
}

func measureReplay(ctx context.Context, w *workspace) ([]row, error) {
	file, err := w.market(ctx, 2, 1_000_000)
	if err != nil {
		return nil, err
	}
	script, err := w.peer(ctx, "pandas_quantile.py")
	if err != nil {
		return nil, err
	}
	cotail, pandas := &contender{args: []string{w.monitor, "replay", file}}, &contender{args: append(script, file)}
	if err := timeInTurn(ctx, cotail, pandas); err != nil {
		return nil, err
	}
	return []row{{
		"Replay of a million rows", fmt.Sprintf("%.2f s", cotail.seconds),
		fmt.Sprintf("pandas, one rolling quantile: %.2f s", pandas.seconds),
		fmt.Sprintf("%.1f× faster", pandas.seconds/cotail.seconds), "no slower", cotail.seconds <= pandas.seconds,
	}, {
		"Its peak memory", fmt.Sprintf("%.0f MB", cotail.peakMB), fmt.Sprintf("pandas: %.0f MB", pandas.peakMB),
		"", "under 500 MB", cotail.peakMB < 500,
	}}, nil
}

func measureCores(ctx context.Context, w *workspace) ([]row, error) {
	file, err := w.market(ctx, 21, 250_000)
	if err != nil {
		return nil, err
	}
	files, err := splitColumns(file)
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, input := range []struct {
		name  string
		files []string
	}{{"a file a series", files}, {"one wide file", []string{file}}} {
		args := append([]string{w.monitor, "replay"}, input.files...)
		one, two := &contender{args: args, env: []string{"GOMAXPROCS=1"}}, &contender{args: args, env: []string{"GOMAXPROCS=2"}}
		if err := timeInTurn(ctx, one, two); err != nil {
			return nil, err
		}
		gain := one.seconds / two.seconds
		rows = append(rows, row{
			"Replay of 20 pairs of 250,000 ticks, " + input.name,
			fmt.Sprintf("two cores: %.2f s", two.seconds), fmt.Sprintf("one core: %.2f s", one.seconds),
			fmt.Sprintf("%.2f× faster", gain), "1.7×", gain >= 1.7,
		})
	}
	return rows, nil
}

// splitColumns writes each series of a wide file to a file of its own.
func splitColumns(wide string) ([]string, error) {
	text, err := os.ReadFile(wide)
	if err != nil {
		return nil, err
	}
	header, _, _ := bytes.Cut(text, []byte("\n"))
	columns := make([][]byte, bytes.Count(header, []byte(",")))
	for line := range bytes.Lines(text) {
		cells := bytes.Split(bytes.TrimSpace(line), []byte(","))
		for i, cell := range cells[1:] {
			columns[i] = fmt.Appendf(columns[i], "%s,%s\n", cells[0], cell)
		}
	}
	files := make([]string, len(columns))
	for i, column := range columns {
		files[i] = fmt.Sprintf("%s.%d.csv", wide, i)
		if err := os.WriteFile(files[i], column, 0o600); err != nil {
			return nil, err
		}
	}
	return files, nil
}
