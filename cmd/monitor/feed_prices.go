package main

import (
	"context"
	"errors"
	"fmt"

	"cotail/internal/config"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/feed"
	"cotail/internal/marketdata/pricefile"
	"cotail/internal/prices/publish"
	"cotail/internal/service"
)

// feedPrices is monitor feed --prices.
func (c *feedCmd) feedPrices(ctx context.Context, con console, cfg *config.Config, client *kafka.Client) error {
	if err := cfg.CheckPriceTopic(c.Prices); err != nil {
		return usageIfFlag(err)
	}
	if c.MaxGap != "" {
		return usageError{errors.New("--max-gap drops returns, and --prices sends prices; keep one")}
	}
	h, err := c.load(ctx, con, cfg, c.Files)
	if err != nil {
		return err
	}
	series, err := h.Prepared()
	if err != nil {
		return usageIfFlag(err)
	}
	total, err := feed.CountPrices(series)
	if err != nil {
		return err
	}

	if err := c.createPriceTopic(ctx, con, cfg, client); err != nil {
		return err
	}
	options := publish.Options{Topic: c.Prices, WarmUp: c.WarmUp, PerSecond: float64(c.Rate)}
	sent, err := publish.Prices(ctx, client, feed.Prices(series), options)
	if err != nil {
		return fmt.Errorf("stopped after %d of %d prices; feed again to send the rest", sent, total)
	}
	symbols := make([]string, len(series))
	for i, s := range series {
		symbols[i] = humanize.Name(s.Name)
	}
	fmt.Fprintf(con.out, "Sent %s of %s to %s.\n", humanize.Counted(sent, "price"), pricefile.List(symbols), c.Prices)
	return nil
}

func (c *feedCmd) createPriceTopic(ctx context.Context, con console, cfg *config.Config, client *kafka.Client) error {
	settings, err := service.StreamConfig(cfg, c.Brokers)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	spec := kafka.TopicSpec{Name: c.Prices, Partitions: settings.Partitions, Replication: settings.Replication}
	created, err := publish.CreateTopic(ctx, client, spec)
	if created {
		con.notice("created the topic %s, with %s", spec.Name, humanize.Counted(spec.Partitions, "partition"))
	}
	return err
}
