package service

import (
	"cmp"

	"cotail/internal/config"
	"cotail/stream"
)

// StreamConfig returns how to use Kafka, with its certificates loaded. The
// addresses of the --brokers flag, if any, beat the file's.
func StreamConfig(cfg *config.Config, brokersFlag []string) (stream.Config, error) {
	s, section := stream.DefaultConfig(), &cfg.Kafka
	brokers, err := cfg.Brokers(brokersFlag)
	if err != nil {
		return s, err
	}
	if len(brokers) > 0 {
		s.Brokers = brokers
	}
	s.TLS, err = cfg.KafkaTLS()
	if err != nil {
		return s, err
	}
	if section.SASL != nil {
		s.SASL = stream.SASL(*section.SASL)
	}
	s.Group = cmp.Or(section.Group, s.Group)
	t := section.Topics.WithDefaults()
	s.Topics = stream.Topics{Ticks: t.Ticks, Estimates: t.Estimates, Alerts: t.Alerts, Rejected: t.Rejected, State: t.State}
	override(&s.Partitions, section.Partitions)
	override(&s.Replication, section.Replication)
	override(&s.SessionTimeout, section.SessionTimeout)
	override(&s.CheckpointEvery, section.CheckpointEvery)
	override(&s.Limits.Pairs, cfg.Limits.Pairs)
	override(&s.Limits.NameBytes, cfg.Limits.NameBytes)
	override(&s.Limits.MessageBytes, cfg.Limits.MessageBytes)
	override(&s.Limits.Future, cfg.Limits.Future)
	return s, cfg.CheckWindowLimit()
}

// override replaces a default with the config's value, if it has one.
func override[T any](setting, configured *T) {
	if configured != nil {
		*setting = *configured
	}
}
