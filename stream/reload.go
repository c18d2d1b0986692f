package stream

import (
	"bytes"
	"context"

	"go.uber.org/zap"

	"cotail/internal/engine"
	"cotail/internal/kafka/checkpoint"
)

// A settingsFunc returns a pair's settings.
type settingsFunc func(pair string) (engine.Settings, error)

// Reload makes the monitor take each pair's settings from settings. Every
// partition changes over between two ticks, with the same effect on its pairs as
// a restart. A tick that is sent after Reload returns meets the new settings.
func (m *Monitor) Reload(settings func(pair string) (Settings, error)) {
	m.settings.Store(new(settingsFunc(settings)))
}

// reload applies the monitor's settings if they are new. The pairs have had the
// ticks before at.
//
// It writes a checkpoint first, so that a recovery never reads a tick again under
// settings other than those it was first read with.
func (p *partition) reload(ctx context.Context, at checkpoint.Position) error {
	settings := p.monitor.settings.Load()
	if settings == p.settings {
		return nil
	}
	if at.Offset >= 0 && at != p.saved {
		if err := p.checkpoint(ctx, at); err != nil {
			return err
		}
	}
	p.settings, p.mustSave = settings, true
	effects := settingsEffects{}
	for _, pair := range p.pairs {
		if err := p.reloadPair(pair, effects); err != nil {
			p.monitor.sampledLog.Error("a pair keeps its old settings", zap.String("pair", pair.name), zap.Error(err))
		}
	}
	effects.log(p.log)
	return p.flush(ctx)
}

func (p *partition) reloadPair(pair *pair, effects settingsEffects) error {
	before, err := p.snapshot(pair.name)
	if err != nil {
		return err
	}
	e, changes, err := p.settings.restore(pair.name, before)
	if err != nil {
		return err
	}
	after, err := e.Snapshot()
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	pair.engine = e
	if !bytes.Equal(before, after) {
		p.revise(pair)
	}
	p.applyChanges(pair, changes, effects)
	return nil
}

func (f *settingsFunc) restore(pair string, snapshot []byte) (*engine.Engine, engine.Changes, error) {
	settings, err := (*f)(pair)
	if err != nil {
		return nil, engine.Changes{}, err
	}
	return engine.Restore(snapshot, settings)
}

// applyChanges publishes what new settings did to a pair, and adds it to effects.
func (p *partition) applyChanges(pair *pair, changes engine.Changes, effects settingsEffects) {
	p.markChanged(pair)
	for _, note := range changes.Notes {
		effects[note] = append(effects[note], pair.name)
	}
	for i := range changes.Alerts {
		p.publishAlert(&changes.Alerts[i])
	}
	p.mustSave = p.mustSave || len(changes.Notes)+len(changes.Alerts) > 0
}

// settingsEffects lists pairs by effect, since one setting may change thousands.
type settingsEffects map[string][]string

func (e settingsEffects) log(log *zap.Logger) {
	for effect, names := range e {
		log.Info("the settings have changed", zap.String("effect", effect),
			zap.Int("pairs", len(names)), zap.Strings("among_them", names[:min(len(names), 10)]))
	}
}
