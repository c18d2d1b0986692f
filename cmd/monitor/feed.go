package main

import (
	"context"
	"fmt"

	"cotail/internal/config"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/feed"
)

func init() {
	register("feed", groupLive, "Publish price files to Kafka, as prices or ticks.", &feedCmd{})
}

type feedCmd struct {
	Files []string `arg:"" name:"file" help:"Price or return files."`
	brokersFlag
	Config string `placeholder:"PATH" help:"A YAML config, for its kafka section and the sources that read a recording."`
	Prices string `placeholder:"TOPIC" help:"Publish each series' prices to this topic, in place of ticks."`
	Rate   rate   `placeholder:"TICKS_PER_SECOND" help:"How many ticks or prices to publish a second, in all (default: full speed)."`
	WarmUp bool   `help:"Mark them as warm-up: they fill the windows and notify no one."`
	inputFlags
}

// A rate is in ticks a second; 0 leaves it to the command.
type rate float64

func (r rate) Validate() error {
	if r != 0 && !(r >= 0.001 && r <= 1e9) {
		return fmt.Errorf("%g is out of range; give ticks per second, from 0.001 up", float64(r))
	}
	return nil
}

func (*feedCmd) Help() string {
	return `Sends the same ticks that replay would use, oldest first, and creates the topics that are missing.
The service rejects ticks that a pair already has, so feeding twice does no harm.

With --prices it sends the prices themselves, under the names of their series, for a source to read.

Example:

    monitor feed SPY.csv TLT.csv --prices md.trades --warm-up
    monitor feed spy.csv tlt.csv --warm-up
    monitor feed prices.csv --brokers kafka:9092 --rate 100`
}

func (c *feedCmd) Run(ctx context.Context, con console) error {
	cfg, err := config.LoadKafka(c.Config)
	if err != nil {
		return err
	}
	client, err := c.connect(cfg, con.warnings())
	if err != nil {
		return err
	}
	defer client.Close()
	if c.Prices != "" {
		return c.feedPrices(ctx, con, cfg, kafka.ClientOf(client))
	}
	pairs, err := c.pairs(ctx, con, cfg, c.Files)
	if err != nil {
		return err
	}

	reaching, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	if err := client.CreateTopics(reaching); err != nil {
		return err
	}
	sent, err := client.Feed(ctx, feed.Ticks(pairs, c.WarmUp), float64(c.Rate))
	if err != nil {
		return fmt.Errorf("stopped after %d of %d ticks; feed again to send the rest", sent, feed.Count(pairs))
	}
	what := humanize.Name(pairs[0].Name)
	if len(pairs) > 1 {
		what = humanize.Counted(len(pairs), "pair")
	}
	fmt.Fprintf(con.out, "Sent %s of %s to %s.\n", humanize.Counted(sent, "tick"), what, client.Topics().Ticks)
	return nil
}
