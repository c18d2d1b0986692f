package service

import (
	"cmp"

	"cotail/internal/config"
	"cotail/internal/kafka/auth"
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
	if err := setCredentials(&s, cfg); err != nil {
		return s, err
	}
	s.ClientID = cmp.Or(section.ClientID, s.ClientID)
	s.Compression = cmp.Or(section.Compression, s.Compression)
	override(&s.DialTimeout, section.DialTimeout)
	override(&s.RequestTimeout, section.RequestTimeout)
	override(&s.EstimateEvery, section.EstimateEvery)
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

func setCredentials(s *stream.Config, cfg *config.Config) error {
	given := cfg.Kafka.SASL
	switch {
	case given == nil:
	case given.Mechanism == config.OAuthBearer:
		issuerTLS, err := cfg.TokenTLS()
		if err != nil {
			return err
		}
		client := auth.ClientCredentials{
			TokenURL: given.TokenURL, ID: given.ClientID, Secret: given.ClientSecret,
			Scope: given.Scope, Audience: given.Audience, TLS: issuerTLS,
		}
		s.SASL.Mechanism = config.OAuthBearer
		s.OAuth = stream.OAuth{Token: client.Source().Token, Extensions: given.Extensions}
	case given.Mechanism == config.MSKIAM:
		s.SASL.Mechanism = config.OAuthBearer
		s.OAuth.Token = auth.MSK{Region: given.Region, Profile: given.Profile, RoleARN: given.RoleARN}.Source().Token
	default:
		s.SASL = stream.SASL{Mechanism: given.Mechanism, Username: given.Username, Password: given.Password}
	}
	return nil
}

// override replaces a default with the config's value, if it has one.
func override[T any](setting, configured *T) {
	if configured != nil {
		*setting = *configured
	}
}
