package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"cotail/internal/config"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/filename"
	"cotail/internal/offline/replay"
)

// loadJobs reads the files into pairs, and resolves each pair's settings. It
// fails if no pair is long enough to give an estimate.
func loadJobs(ctx context.Context, con console, settings settingsFlags, input inputFlags, files []string) ([]replay.Job, error) {
	cfg, err := settings.loadOffline()
	if err != nil {
		return nil, err
	}
	pairs, err := input.pairs(ctx, con, cfg, files)
	if err != nil {
		return nil, err
	}
	return jobsOf(con, cfg, pairs)
}

func jobsOf(con console, cfg *config.Config, pairs []marketdata.Pair) ([]replay.Job, error) {
	jobs, enough := make([]replay.Job, len(pairs)), false
	for i, pair := range pairs {
		ticks := len(pair.Times)
		s, fitted, err := cfg.EngineForHistory(pair.Name, ticks)
		if err != nil {
			return nil, usageIfFlag(err)
		}
		if fitted && ticks >= s.TicksToFill() {
			con.notice("%s has only %s, so its window is %s; --window chooses another",
				humanize.Name(pair.Name), humanize.Counted(ticks, "tick"), humanize.Count(s.Size))
		}
		checkTails(con, &pair, s.Tails)
		jobs[i], enough = replay.Job{Pair: pair, Settings: s}, enough || ticks >= s.TicksToFill()
	}
	if first := jobs[0]; !enough {
		return nil, fmt.Errorf("%s has %s, and a window of %s needs %s; give more history or a smaller --window",
			humanize.Name(first.Pair.Name), humanize.Counted(len(first.Pair.Times), "tick"),
			humanize.Count(first.Settings.Size), humanize.Count(first.Settings.TicksToFill()))
	}
	return jobs, nil
}

func pairsOf(jobs []replay.Job) []marketdata.Pair {
	pairs := make([]marketdata.Pair, len(jobs))
	for i, job := range jobs {
		pairs[i] = job.Pair
	}
	return pairs
}

func ticksIn(jobs []replay.Job) (ticks int64) {
	for _, job := range jobs {
		ticks += int64(len(job.Pair.Times))
	}
	return ticks
}

// refuseOverwrite fails if the output that a flag names is one of the inputs, or would be read as one.
func refuseOverwrite(flag, output string, inputs []string) error {
	for _, input := range inputs {
		if isSameFile(input, output) {
			return usageError{fmt.Errorf("%s: %s is also an input, and would be lost; choose another name", flag, output)}
		}
		if filename.MayHoldPrices(output) && isInFolder(output, input) {
			return usageError{fmt.Errorf("%s: %s is in the folder %s, whose files are read as prices; choose another place", flag, output, input)}
		}
	}
	return nil
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

func isInFolder(path, folder string) bool {
	path, err := filepath.Abs(path)
	for err == nil && path != filepath.Dir(path) {
		path = filepath.Dir(path)
		if isSameFile(path, folder) {
			return true
		}
	}
	return false
}
