package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"

	"cotail/internal/config"
	"cotail/internal/format/humanize"
	"cotail/internal/notify"
	"cotail/internal/service"
	"cotail/stream"
)

func init() {
	register("check", groupLive, "Validate a config, and try its brokers and channels.", &checkCmd{})
}

type checkCmd struct {
	Config  string   `required:"" placeholder:"PATH" help:"The YAML config."`
	Connect bool     `help:"Reach the brokers, and report each missing right and wrong topic setting. It changes nothing."`
	Brokers []string `placeholder:"HOST:PORT" help:"Kafka's addresses, in place of the config's."`
	Send    bool     `help:"Send a test alert to every channel, whatever its routes. It may page someone."`
	Channel []string `placeholder:"NAME" sep:"none" help:"With --send, try only this channel. Repeatable."`
}

func (*checkCmd) Help() string {
	return `Reads a config as "monitor run" would, and says what it understood. It reaches no broker without --connect, and no channel without --send.

Example:

    monitor check --config cotail.yaml
    monitor check --config cotail.yaml --connect
    monitor check --config cotail.yaml --send --channel desk`
}

func (c *checkCmd) Run(ctx context.Context, con console) error {
	switch {
	case c.Config == "":
		return usageError{errors.New("--config is empty; give the path of a YAML file")}
	case c.Channel != nil && !c.Send:
		return usageError{errors.New("--channel chooses where a test alert goes; add --send")}
	}
	cfg, err := config.Load(c.Config, config.Settings{})
	if err != nil {
		return err
	}
	channels, err := c.chosenChannels(cfg)
	if err != nil {
		return err
	}
	kafka, err := service.StreamConfig(cfg, c.Brokers)
	if err != nil {
		return err
	}
	connections, err := describeConnections(cfg, kafka)
	if err != nil {
		return err
	}
	if _, err := service.PricesConfig(ctx, cfg); err != nil {
		return err
	}
	sections, doubts, err := cfg.Describe()
	if err != nil {
		return err
	}
	fmt.Fprintf(con.out, "%s is valid.\n", humanize.Name(c.Config))
	if err := printSections(con.out, append([]config.Section{connections}, sections...)...); err != nil {
		return err
	}
	for _, doubt := range doubts {
		con.notice("%s", doubt)
	}
	var kafkaErr, channelErr error
	if c.Connect {
		kafkaErr = tryKafka(ctx, con.out, cfg, kafka)
	}
	if c.Send {
		channelErr = tryChannels(ctx, con.out, channels)
	}
	return errors.Join(kafkaErr, channelErr)
}

func (c *checkCmd) chosenChannels(cfg *config.Config) ([]notify.Channel, error) {
	channels, err := service.Channels(cfg)
	if err != nil {
		return nil, err
	}
	if c.Send && len(channels) == 0 {
		return nil, fmt.Errorf("--send: %s has no channels; add one under channels", humanize.Name(c.Config))
	}
	var names []string
	for _, channel := range channels {
		names = append(names, channel.Name)
	}
	for _, name := range c.Channel {
		if !slices.Contains(names, name) {
			return nil, usageError{fmt.Errorf("--channel: there is no channel %q; use one of %s", name, strings.Join(names, ", "))}
		}
	}
	return slices.DeleteFunc(channels, func(ch notify.Channel) bool { return c.Channel != nil && !slices.Contains(c.Channel, ch.Name) }), nil
}

// describeConnections also makes the checks that "monitor run" leaves until after
// loading.
func describeConnections(cfg *config.Config, kafka stream.Config) (config.Section, error) {
	dashboard, err := cfg.HTTP.Resolve("")
	if err != nil {
		return config.Section{}, err
	}
	brokers := strings.Join(kafka.Brokers, ", ")
	if kafka.TLS != nil {
		brokers += ", with TLS"
	}
	if cfg.Kafka.SASL != nil {
		brokers += ", with SASL " + cfg.Kafka.SASL.Mechanism
	}
	access := "no password"
	if dashboard.HasSecret() {
		access = "with a password or token"
	}
	if dashboard.WritePassword != "" {
		access += "; the write password allows muting"
	}
	t := kafka.Topics
	topics := []string{t.Ticks, t.Estimates, t.Alerts, t.Rejected, t.State}
	if len(cfg.Books) > 0 {
		topics = cfg.Kafka.Topics.Names()
	}
	section := config.Section{Title: "Service", Rows: [][]string{
		{"brokers", brokers},
		{"group", humanize.Name(kafka.Group)},
		{"topics", strings.Join(topics, ", ")},
		{"dashboard", dashboard.Listen + ", " + access},
		{"links", cmp.Or(dashboard.PublicURL, "none in messages; http.public_url would add them")},
	}}
	if every := kafka.EstimateEvery; every > 0 {
		section.Rows = append(section.Rows, []string{"estimates", "one every " + humanize.Duration(every) + " of tick time, and one with each alert"})
	}
	return section, nil
}

func tryChannels(ctx context.Context, out io.Writer, channels []notify.Channel) error {
	results := config.Section{Title: "Test alerts", Rows: make([][]string, len(channels))}
	errs := make([]error, len(channels))
	var attempts sync.WaitGroup
	for i, channel := range channels {
		attempts.Go(func() {
			defer channel.Sender.Close()
			errs[i] = channel.Try(ctx)
		})
	}
	attempts.Wait()

	var failed []string
	for i, channel := range channels {
		results.Rows[i] = []string{channel.Name, "delivered"}
		if errs[i] != nil {
			results.Rows[i][1], failed = "FAILED: "+errs[i].Error(), append(failed, fmt.Sprintf("%s (%v)", channel.Name, errs[i]))
		}
	}
	if err := printSections(out, results); err != nil || failed == nil {
		return err
	}
	return fmt.Errorf("the test alert did not reach %s", strings.Join(failed, ", "))
}

func printSections(out io.Writer, sections ...config.Section) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, section := range sections {
		fmt.Fprintf(table, "\n%s\n", section.Title)
		for _, row := range section.Rows {
			fmt.Fprintf(table, "  %s\n", strings.Join(row, "\t"))
		}
		if len(section.Rows) == 0 {
			fmt.Fprintln(table, "  none")
		}
	}
	return table.Flush()
}
