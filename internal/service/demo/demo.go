// Package demo runs a broker, a feed and the service in one process, and tells
// the user what is going on.
package demo

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"time"

	"go.uber.org/zap"
	"golang.org/x/sync/errgroup"

	"cotail/internal/config"
	"cotail/internal/engine"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
	"cotail/internal/kafka/embedded"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/feed"
	"cotail/internal/service"
	"cotail/stream"
)

const (
	historyLasts = 20 * time.Second // files are played at the rate that takes this long
	retention    = 15 * time.Minute // bounds the memory of a demo that is left running
)

// Options say what to show, and where.
type Options struct {
	Config   *config.Config    // its kafka section, sources and books are overridden
	Pairs    []marketdata.Pair // nil for a simulated market
	Rate     float64           // ticks a second over all pairs; 0 picks one
	Listener net.Listener      // for the dashboard
	Out      io.Writer
	Log      *zap.Logger
}

type demo struct {
	Options
	client *stream.Client
	screen *screen
}

// Run shows the demo until ctx ends.
func Run(ctx context.Context, opts Options) error {
	opts.Config.Kafka, opts.Config.Sources, opts.Config.Books = config.Kafka{}, nil, nil
	settings, err := service.StreamConfig(opts.Config, nil)
	if err != nil {
		return err
	}
	b, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0", Retention: retention})
	if err != nil {
		return err
	}
	defer b.Close()
	settings.Brokers = []string{b.Addr()}
	client, err := stream.NewClient(settings, opts.Log)
	if err != nil {
		return err
	}
	defer client.Close()

	d := &demo{Options: opts, client: client, screen: &screen{out: opts.Out, began: time.Now(), ofBook: opts.Pairs == nil}}
	if opts.Pairs == nil {
		if err := d.configureBook(); err != nil {
			return err
		}
	}
	monitor := stream.NewMonitor(client, d.settings())
	d.introduce(b.Addr())

	tasks, running := errgroup.WithContext(ctx)
	tasks.Go(func() error { return service.New(opts.Config, client, monitor, opts.Log).Run(running, opts.Listener) })
	tasks.Go(func() error {
		if err := client.CreateTopics(running); err != nil {
			return err
		}
		tasks.Go(func() error {
			return kafka.ClientOf(client).Follow(running, settings.Topics.Alerts, kafka.Cursor{}, d.screen.showAlerts)
		})
		if opts.Pairs == nil {
			tasks.Go(func() error {
				return d.screen.showBook(running, kafka.ClientOf(client), opts.Config.Kafka.Topics.WithDefaults().Books)
			})
			return d.playMarket(running)
		}
		tasks.Go(func() error { return d.screen.showEstimates(running, monitor) })
		return d.playHistory(running)
	})
	if err := tasks.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

// settings fits the window to a short history, as a replay does.
func (d *demo) settings() func(string) (engine.Settings, error) {
	lengths := make(map[string]int)
	for _, p := range d.Pairs {
		lengths[p.Name] = len(p.Times)
	}
	return func(pair string) (engine.Settings, error) {
		s, _, err := d.Config.EngineForHistory(pair, cmp.Or(lengths[pair], math.MaxInt))
		return s, err
	}
}

func (d *demo) introduce(brokerAddr string) {
	fmt.Fprintf(d.Out, `cotail demo: a Kafka broker, a feed and the monitor, all in this process.

  Dashboard  http://%s/
  Kafka      %s

`, d.Listener.Addr(), brokerAddr)
	if d.Pairs == nil {
		d.introduceBook()
	} else {
		d.introduceHistory()
	}
	fmt.Fprint(d.Out, "\nStop with Ctrl-C.\n")
}

func (d *demo) introduceHistory() {
	fmt.Fprintf(d.Out, `For each pair X/Y the monitor estimates the tail dependence (TDC): when X has an extreme
loss, how likely is Y to have one too? It raises an alert when that jumps. VaR is the
loss that X rarely exceeds, and Y's shortfall is what Y is expected to lose when it does.
The tables give both as log returns.

Playing %s of %s from your files, %s a second.
`, humanize.Counted(feed.Count(d.Pairs), "tick"), humanize.Counted(len(d.Pairs), "pair"), humanize.Figure(d.historyRate(), 3))
}

func (d *demo) historyRate() float64 {
	return cmp.Or(d.Rate, math.Ceil(float64(feed.Count(d.Pairs))/historyLasts.Seconds()))
}

func (d *demo) playHistory(ctx context.Context) error {
	if _, err := d.client.Feed(ctx, feed.Ticks(d.Pairs, false), d.historyRate()); err != nil {
		return err
	}
	d.screen.say("FEED", "That was the last tick. The dashboard stays up until Ctrl-C.")
	return nil
}
