package main

import (
	"context"
	"errors"
	"sync"

	"cotail/internal/codec/price"
	"cotail/internal/config"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/marketdata/recording"
	"cotail/internal/marketdata/table"
)

// recordingFlags say how to read the files that are recordings of a topic.
type recordingFlags struct {
	Feed   string `placeholder:"NAME" help:"A built-in mapping: alpaca, binance, coinbase, cryptofeed, databento, kraken or polygon."`
	Source string `placeholder:"TOPIC" help:"The topic that was recorded, to choose among the sources of --config."`
}

// recordings reads the recordings among the files of one command.
type recordings struct {
	flags recordingFlags
	cfg   *config.Config

	mu      sync.Mutex
	sources map[int]recording.Source // by their index in the config
}

func (r *recordings) read(ctx context.Context, path string, in table.Input) (*pricefile.Table, error) {
	return recording.Read(ctx, path, in, r.source)
}

func (r *recordings) source(topic string) (recording.Source, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	i, err := r.cfg.RecordedSource(r.flags.Source, topic, r.flags.Feed)
	if err != nil {
		return recording.Source{}, usageIfFlag(err)
	}
	if known, ok := r.sources[i]; ok {
		return known, nil
	}
	spec, name, err := r.cfg.RecordingSpec(i, r.flags.Feed)
	if err != nil {
		return recording.Source{}, usageIfFlag(err)
	}
	mapping, err := price.Compile(spec)
	if err != nil {
		return recording.Source{}, err
	}
	r.sources[i] = recording.Source{Mapping: mapping, Name: name, Topic: r.flags.Source}
	return r.sources[i], nil
}

// checkUsed fails if the flags were given, and no file was a recording.
func (r *recordings) checkUsed() error {
	if r.flags != (recordingFlags{}) && len(r.sources) == 0 {
		return usageError{errors.New("--feed and --source are for recordings, with one JSON message a line, and no file is one")}
	}
	return nil
}
