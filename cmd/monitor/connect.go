package main

import (
	"time"

	"go.uber.org/zap"

	"cotail/internal/config"
	"cotail/internal/service"
	"cotail/stream"
)

// connectTimeout is how long a command waits for Kafka. A wrong address should fail
// soon, but a broker started just before needs a moment.
const connectTimeout = 15 * time.Second

// brokersFlag is the flag of every command that reaches Kafka.
type brokersFlag struct {
	Brokers []string `placeholder:"HOST:PORT" help:"Kafka brokers (default: 127.0.0.1:9092)."`
}

func (f brokersFlag) connect(cfg *config.Config, log *zap.Logger) (*stream.Client, error) {
	kafka, err := service.StreamConfig(cfg, f.Brokers)
	if err != nil {
		return nil, usageIfFlag(err)
	}
	return stream.NewClient(kafka, log)
}

// connectByFile connects as the kafka section of a config says, if path names one.
func (f brokersFlag) connectByFile(path string, con console) (*stream.Client, error) {
	cfg, err := config.LoadKafka(path)
	if err != nil {
		return nil, err
	}
	return f.connect(cfg, con.warnings())
}
