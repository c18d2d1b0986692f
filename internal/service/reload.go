package service

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"cotail/internal/config"
)

// A reloadFunc prepares one part of the service for a config, and changes nothing.
// If every part succeeds, each apply is called.
type reloadFunc func(next *config.Config) (apply func(), err error)

// reloads is what a Service knows of its reloads.
type reloads struct {
	mu      sync.Mutex // held through a reload
	parts   []reloadFunc
	current atomic.Pointer[config.Config]
	last    atomic.Pointer[reloadOutcome] // nil before the first
}

// A reloadOutcome is how a reload went.
type reloadOutcome struct {
	time        time.Time
	refused     bool
	needRestart []string // keys
}

func (s *Service) lastReload() reloadOutcome {
	if last := s.reloads.last.Load(); last != nil {
		return *last
	}
	return reloadOutcome{}
}

// problem says why the config file is not wholly in force, if so. It leaves the
// error to the log, which fewer people may read.
func (o reloadOutcome) problem() string {
	switch {
	case o.refused:
		return fmt.Sprintf("This instance refused a new config at %s UTC, and runs with the old one. Its log gives the error.",
			o.time.UTC().Format(time.DateTime))
	case len(o.needRestart) > 0:
		return "This instance needs a restart for its config's changes to " + strings.Join(o.needRestart, ", ") + "."
	}
	return ""
}

// currentConfig returns the config in force, except for its keys that need a restart.
func (s *Service) currentConfig() *config.Config { return s.reloads.current.Load() }

// Reload replaces the config with the one that load returns, and logs the outcome.
// If that is refused, by load or by any part of the service, nothing changes. Keys
// that need a restart keep the values they had at the start.
func (s *Service) Reload(load func() (*config.Config, error)) {
	s.reloads.mu.Lock()
	defer s.reloads.mu.Unlock()
	outcome := reloadOutcome{time: time.Now(), needRestart: s.lastReload().needRestart}
	defer s.reloads.last.Store(&outcome)

	old := s.currentConfig()
	next, applies, err := s.prepareReload(load)
	if err != nil {
		outcome.refused = true
		s.Log.Error("the config was refused, and the old one stays in force", zap.Error(err))
		return
	}
	s.reloads.current.Store(next)
	for _, apply := range applies {
		apply()
	}
	s.Log.Info("reloaded the config", zap.Strings("changed", config.Compare(old, next).Live))
	outcome.needRestart = config.Compare(s.Config, next).Restart
	if len(outcome.needRestart) > 0 {
		s.Log.Warn("some changes need a restart, and are not in force", zap.Strings("keys", outcome.needRestart))
	}
}

func (s *Service) prepareReload(load func() (*config.Config, error)) (next *config.Config, applies []func(), err error) {
	next, err = load()
	if err != nil {
		return nil, nil, err
	}
	if next.IsEmpty() && !s.currentConfig().IsEmpty() { // as a pipe is, or a file that is being written
		return nil, nil, errors.New("the config is now empty; to run with no settings, rules or channels, restart")
	}
	// The address stays, so the next config must not leave that one unprotected.
	served := next.HTTP
	served.Listen = s.Config.HTTP.Listen
	if _, err := served.Resolve(""); err != nil {
		return nil, nil, err
	}
	for _, prepare := range s.reloads.parts {
		apply, err := prepare(next)
		if err != nil {
			return nil, nil, err
		}
		applies = append(applies, apply)
	}
	return next, applies, nil
}

// onReload applies the config in force to a part of the service, and then the
// config of every reload.
func (s *Service) onReload(prepare reloadFunc) error {
	s.reloads.mu.Lock()
	defer s.reloads.mu.Unlock()
	apply, err := prepare(s.currentConfig())
	if err != nil {
		return err
	}
	apply()
	s.reloads.parts = append(s.reloads.parts, prepare)
	return nil
}

// A task runs until its context ends.
type task func(context.Context) error

// restartOnReload runs the task that build makes of the config in force. On every
// reload it stops that task, and then runs a new one.
func (s *Service) restartOnReload(ctx context.Context, tasks *errgroup.Group, build func(*config.Config) (task, error)) error {
	next := make(chan task, 1)
	err := s.onReload(func(cfg *config.Config) (func(), error) {
		run, err := build(cfg)
		return func() {
			select {
			case <-next: // it never started
			default:
			}
			next <- run
		}, err
	})
	if err == nil {
		tasks.Go(func() error { return runLatest(ctx, next) })
	}
	return err
}

// runLatest runs one task at a time, each until the next arrives.
func runLatest(ctx context.Context, next <-chan task) error {
	for run := <-next; ; {
		running, stop := context.WithCancel(ctx)
		done := make(chan error, 1)
		go func(run task) {
			err := run(running)
			if err == nil {
				<-running.Done() // it had nothing to do
			}
			done <- err
		}(run)
		select {
		case err := <-done:
			stop()
			return err
		case run = <-next:
			stop()
			<-done //nolint:errcheck // it only says that it was stopped
		}
	}
}

// reloadPairs returns the reloadFunc of the monitor's pairs.
func (s *Service) reloadPairs(next *config.Config) (apply func(), err error) {
	if err := next.CheckWindowLimit(); err != nil {
		return nil, err
	}
	// Applying settings copies every pair's state, so it is skipped when none can differ.
	changed := config.Compare(s.currentConfig(), next).Live
	if !slices.ContainsFunc(changed, affectsPairs) {
		return func() {}, nil
	}
	for _, p := range s.Monitor.Arrivals() {
		if _, err := next.Engine(p.Pair); err != nil {
			return nil, fmt.Errorf("pair %q: %w", p.Pair, err)
		}
	}
	return func() { s.Monitor.Reload(next.Engine) }, nil
}

func affectsPairs(key string) bool {
	return !strings.HasPrefix(key, "channels") && !strings.HasPrefix(key, "http")
}
