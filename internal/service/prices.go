package service

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"cotail/internal/codec/price"
	"cotail/internal/config"
	"cotail/internal/marketdata/positions"
	"cotail/internal/prices"
	"cotail/internal/prices/health"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"
)

// PricesConfig returns the config of the price stages, with the mappings compiled
// and the positions files read.
func PricesConfig(ctx context.Context, cfg *config.Config) (prices.Config, error) {
	if err := cfg.CheckLive(); err != nil {
		return prices.Config{}, err
	}
	s, err := StreamConfig(cfg, nil)
	if err != nil {
		return prices.Config{}, err
	}
	topics := cfg.Kafka.Topics.WithDefaults()
	p := prices.Config{
		Group: s.Group, Topics: prices.Topics{Bars: topics.Bars, Books: topics.Books, Positions: topics.Positions},
		Partitions: s.Partitions, Replication: s.Replication, SessionTimeout: s.SessionTimeout, CheckpointEvery: s.CheckpointEvery,
		Limits: prices.Limits{Symbols: cfg.Limits.MaxSymbols(), NameBytes: s.Limits.NameBytes, Future: s.Limits.Future},
	}
	for i := range cfg.Sources {
		source, err := newSource(cfg, i)
		if err != nil {
			return p, err
		}
		p.Sources = append(p.Sources, source)
	}
	for i := range cfg.Books {
		b, err := newBook(ctx, cfg, &cfg.Books[i])
		if err != nil {
			return p, fmt.Errorf("book %s: %w", cfg.Books[i].Name, err)
		}
		p.Books = append(p.Books, b)
	}
	return p, nil
}

func newSource(cfg *config.Config, i int) (prices.Source, error) {
	s := &cfg.Sources[i]
	spec, err := cfg.SourceSpec(i)
	if err != nil {
		return prices.Source{}, err
	}
	mapping, err := price.Compile(spec)
	if err != nil {
		return prices.Source{}, err
	}
	written, err := json.Marshal([]any{s.Feed, s.Mapping, s.Aliases, s.Format})
	fingerprint := fmt.Sprintf("%.8x", sha256.Sum256(written))
	return prices.Source{Name: s.String(), Matches: s.Matches, Mapping: mapping, Fingerprint: fingerprint}, err
}

func newBook(ctx context.Context, cfg *config.Config, b *config.Book) (prices.Book, error) {
	live := prices.Book{
		Name: b.Name, X: b.X, Wants: b.Y.Match, Reads: b.Topics.Match, Every: time.Duration(b.Every),
		Hours: b.Hours.Calendar(), DropSpikes: b.DropSpikes, FeedsPairs: b.FeedsPairs(),
	}
	for i := range cfg.Sources {
		grace, idleAfter := b.TimingOf(&cfg.Sources[i])
		live.Timings = append(live.Timings, prices.Timing{Grace: grace, IdleAfter: idleAfter})
	}
	var err error
	if live.Settings, err = cfg.BookSettings(b.Name, b.X); err != nil || b.Positions == "" {
		return live, err
	}
	file, err := positions.ReadFile(ctx, cfg.Path(b.Positions), b.Name)
	live.Positions, live.Notes = file.Positions, file.Notes
	return live, err
}

// startPrices runs the price stages while the config has books, and restarts them
// on every reload. The pairs' topics exist by now.
func (s *Service) startPrices(ctx context.Context, tasks *errgroup.Group) error {
	return s.restartOnReload(ctx, tasks, func(cfg *config.Config) (task, error) {
		// These sections keep the values that they had at the start.
		next := *cfg
		next.Kafka, next.Limits = s.Config.Kafka, s.Config.Limits
		settings, err := PricesConfig(ctx, &next)
		return func(ctx context.Context) error { return s.runPrices(ctx, settings) }, err
	})
}

func (s *Service) runPrices(ctx context.Context, settings prices.Config) error {
	if len(settings.Books) == 0 {
		s.prices.Store(nil)
		return nil
	}
	for _, b := range settings.Books {
		for _, note := range b.Notes {
			s.Log.Warn(note, zap.String("book", b.Name))
		}
	}
	pipeline := prices.New(settings, s.Kafka, s.Log)
	s.prices.Store(pipeline)
	return pipeline.Run(ctx)
}

// Feed returns the health of the live prices on all instances. It is empty
// without books.
func (s *Service) Feed() health.Feed {
	if p := s.prices.Load(); p != nil {
		return p.Feed()
	}
	return health.Feed{}
}

// OwnFeed is Feed for this instance's partitions and books alone.
func (s *Service) OwnFeed() health.Feed {
	if p := s.prices.Load(); p != nil {
		return p.OwnFeed()
	}
	return health.Feed{}
}

// Ready returns nil while the service is at work, or else why it is not.
func (s *Service) Ready() error {
	if err := s.Monitor.Ready(); err != nil {
		return err
	}
	if p := s.prices.Load(); p != nil {
		return p.Ready()
	}
	if len(s.currentConfig().Books) > 0 {
		return errors.New("starting to read prices")
	}
	return nil
}
