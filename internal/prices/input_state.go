package prices

import (
	"context"
	"maps"
	"strings"
	"time"

	"go.uber.org/zap"

	"cotail/internal/kafka/checkpoint"
	"cotail/internal/prices/bars"
	"cotail/internal/prices/health"
)

// inputState is an input as a checkpoint holds it.
type inputState struct {
	Fingerprint string           `json:"fingerprint"`
	Bars        bars.InputState  `json:"bars"`
	Counts      health.Counts    `json:"counts"`
	Budget      rejectionLimiter `json:"budget"`
	Lost        int64            `json:"lost"`
}

// fingerprint changes with the mapping, and with the books that read the topic.
func (in *input) fingerprint() string {
	parts := []string{in.source.Fingerprint}
	for _, r := range in.reporters {
		parts = append(parts, r.id)
	}
	return strings.Join(parts, " ")
}

// Restore implements [stage.Processor]. A partition is read again if the config has
// changed and no book of the new one has had a price from it. So nothing is lost
// to a wrong mapping or a wrong X.
func (in *input) Restore(ctx context.Context, saved []checkpoint.Saved) (rewind bool, err error) {
	if err := in.openQueues(ctx); err != nil {
		return false, err
	}
	in.lastActive = time.Now()
	if len(saved) == 0 {
		return false, nil
	}
	var state inputState
	if err := decodeState(saved[0].Snapshot, &state); err != nil {
		return false, err
	}
	if state.Fingerprint != in.fingerprint() && !state.Bars.Serves(in.books()) {
		in.pipeline.sampledLog.Info("the mapping or the books have changed; reading the prices again", zap.String("input", in.name()))
		in.active = true // the books must wait for it
		return true, nil
	}
	in.bars.Restore(state.Bars)
	in.counts, in.budget, in.lost = state.Counts, state.Budget, state.Lost
	return false, nil
}

func (in *input) openQueues(ctx context.Context) error {
	p := in.pipeline
	topic, err := p.client.Topic(ctx, p.config.Topics.Bars)
	if err != nil {
		return err
	}
	for _, r := range in.reporters {
		r.address = p.addressOf(r.book, topic.Partitions())
	}
	if in.reports, err = in.output.Queue(ctx, p.config.Topics.Bars); err != nil {
		return err
	}
	in.rejected, err = in.output.Queue(ctx, p.client.Topics().Rejected)
	return err
}

// Snapshots implements [stage.Processor].
func (in *input) Snapshots() []checkpoint.Pair {
	snapshot := func() ([]byte, error) {
		return encodeState(inputState{in.fingerprint(), in.bars.State(), in.counts, in.budget, in.lost})
	}
	return []checkpoint.Pair{{Name: "input", Revision: in.counts.Messages + in.lost, Snapshot: snapshot}}
}

// Release implements [stage.Processor].
func (in *input) Release() { in.pipeline.statuses.release(inputKey(in.name())) }

// setStatus completes a status, and hands it over to be published.
func (in *input) setStatus(s health.Input, now time.Time) {
	const unwantedShown = 10
	s.Topic, s.Partition, s.Counts, s.Lost = in.Topic, in.Partition, in.counts, in.lost
	s.Rejected = maps.Clone(s.Rejected)
	s.Symbols, s.Unwanted = in.bars.Health(), in.bars.Unwanted(unwantedShown)
	in.pipeline.statuses.set(inputKey(in.name()), status{Input: &s})
	in.nextStatus = now.Add(statusGap(len(s.Symbols)))
}
