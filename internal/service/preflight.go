package service

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"go.uber.org/zap"

	"cotail/internal/config"
	"cotail/internal/kafka"
	"cotail/internal/kafka/preflight"
	"cotail/internal/notify"
	"cotail/internal/prices"
	"cotail/stream"
)

// CheckKafka finds what would keep the service from working on its cluster. It
// changes nothing there.
func CheckKafka(ctx context.Context, cfg *config.Config, settings stream.Config) ([]preflight.Finding, error) {
	client, err := stream.NewClient(settings, zap.NewNop())
	if err != nil {
		return nil, err
	}
	defer client.Close()
	findings, err := checkKafka(ctx, kafka.ClientOf(client), cfg, settings)
	if err != nil {
		return nil, fmt.Errorf("cannot use Kafka at %s: %w", strings.Join(settings.Brokers, ","), err)
	}
	return findings, nil
}

func checkKafka(ctx context.Context, client *kafka.Client, cfg *config.Config, s stream.Config) ([]preflight.Finding, error) {
	existing, err := client.Describe(ctx)
	if err != nil {
		return nil, client.Explain(err)
	}
	s.Partitions = cmp.Or(existing[s.Topics.Ticks].Partitions(), s.Partitions)
	plan := pairsPlan(cfg, s)
	if len(cfg.Books) > 0 {
		books, err := PricesConfig(ctx, cfg)
		if err != nil {
			return nil, err
		}
		addBooks(&plan, cfg, &books)
	}
	return preflight.Check(ctx, client, plan)
}

const read, write = kafka.Read, kafka.Write

func pairsPlan(cfg *config.Config, s stream.Config) preflight.Plan {
	needs := map[string]preflight.Topic{
		s.Topics.Ticks:     {Use: preflight.Ticks, Rights: []kafka.Right{read}},
		s.Topics.Estimates: {Use: preflight.Results, Rights: []kafka.Right{read, write}},
		s.Topics.Alerts:    {Use: preflight.Events, Rights: []kafka.Right{read, write}},
		s.Topics.Rejected:  {Use: preflight.Results, Rights: []kafka.Right{write}},
		s.Topics.State:     {Use: preflight.State, Rights: []kafka.Right{read, write}},
	}
	if len(cfg.Books) > 0 { // they turn prices into ticks
		needs[s.Topics.Ticks] = preflight.Topic{Use: preflight.Ticks, Rights: []kafka.Right{read, write}}
	}
	plan := preflight.Plan{User: s.SASL.Username, Groups: []string{s.Group}}
	addTopics(&plan, kafka.Topics(s.Topics).Specs(s.Partitions, s.Replication), needs)
	for _, channel := range cfg.Channels {
		plan.Groups = append(plan.Groups, kafka.RoleGroup(s.Group, notify.Role(channel.Name)))
	}
	return plan
}

func addBooks(plan *preflight.Plan, cfg *config.Config, books *prices.Config) {
	addTopics(plan, books.TopicSpecs(), map[string]preflight.Topic{
		books.Topics.Bars:      {Use: preflight.Events, Rights: []kafka.Right{read, write}},
		books.Topics.Books:     {Use: preflight.Results, Rights: []kafka.Right{read, write}},
		books.Topics.Positions: {Use: preflight.Positions, Rights: []kafka.Right{read}},
	})
	plan.Groups = append(plan.Groups, prices.InputGroup(books.Group), prices.BookGroup(books.Group))
	own := cfg.Kafka.Topics.Names()
	for i := range cfg.Sources {
		source := &cfg.Sources[i]
		matches := func(topic string) bool { return source.Matches(topic) && !slices.Contains(own, topic) }
		plan.Sources = append(plan.Sources, preflight.Source{Name: source.String(), Named: source.Names(), Matches: matches})
	}
}

func addTopics(plan *preflight.Plan, specs []kafka.TopicSpec, needs map[string]preflight.Topic) {
	for _, spec := range specs {
		topic := needs[spec.Name]
		topic.Spec = spec
		plan.Topics = append(plan.Topics, topic)
	}
}
