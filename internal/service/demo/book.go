package demo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"cotail/internal/config"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka"
	"cotail/internal/marketdata/returns"
	"cotail/internal/prices/publish"
)

const (
	bookName    = "demo"
	priceTopic  = "md.prices"
	defaultRate = 100 // ticks a second, over all pairs
)

// interval returns the length of a bar, in each of which every pair has a tick.
func (d *demo) interval() time.Duration {
	seconds := float64(len(members)) / cmp.Or(d.Rate, defaultRate)
	return max(time.Duration(seconds*float64(time.Second)).Round(time.Millisecond), time.Millisecond)
}

// configureBook gives the config the simulated market's source and book.
func (d *demo) configureBook() error {
	flags := config.BookFlags{
		Prices: []string{priceTopic}, X: index, Book: bookName, Every: d.interval().String(),
		Timing: config.Timing{Grace: new(time.Duration(0))}, // the prices come in order
	}
	return flags.Apply(d.Config)
}

func (d *demo) introduceBook() {
	fmt.Fprintf(d.Out, `The market is simulated: %s, and %d other symbols that a book holds, with a bar every %s.
The monitor gives the book's value at risk (VaR) and expected shortfall for the next bar, and
each holding's part of that. It raises one alert when the holdings start to fall together.
`, index, len(members), humanize.Duration(d.interval()))
}

// playMarket publishes the positions, a history that fills the windows, and then live prices.
func (d *demo) playMarket(ctx context.Context) error {
	client := kafka.ClientOf(d.client)
	if _, err := publish.CreateTopic(ctx, client, kafka.TopicSpec{Name: priceTopic, Partitions: 1}); err != nil {
		return err
	}
	if err := client.Publish(ctx, d.Config.Kafka.Topics.WithDefaults().Positions, positionRecords()...); err != nil {
		return err
	}
	past, err := d.barsOfHistory()
	if err != nil {
		return err
	}
	// A price is dated when it is due. At a rate that cannot be kept it falls
	// behind the clock, which is harmless, where a date ahead would be rejected.
	interval := d.interval()
	m := newMarket(time.Unix(0, returns.Start(time.Now().UnixNano(), int64(interval))), interval)
	announce := func(event string) { d.screen.say("MARKET", "Now "+event+". The monitor is not told.") }
	if _, err := publish.Prices(ctx, client, m.bars(-past, 0, announce), publish.Options{Topic: priceTopic, WarmUp: true}); err != nil {
		return err
	}
	live := publish.Options{Topic: priceTopic, PerSecond: float64(1+len(members)) / interval.Seconds()}
	_, err = publish.Prices(ctx, client, m.bars(0, math.MaxInt, announce), live)
	return err
}

// barsOfHistory returns enough to fill every window, and to begin the charts.
func (d *demo) barsOfHistory() (int, error) {
	const charted = 300
	most := 0
	for _, name := range append(pairNames(), bookName) {
		s, err := d.Config.Engine(name)
		if err != nil {
			return 0, err
		}
		most = max(most, s.TicksToFill())
	}
	return most + charted, nil
}

func pairNames() (names []string) {
	for _, m := range members {
		names = append(names, index+"/"+m.symbol)
	}
	return names
}

func positionRecords() (records []kafka.Record) {
	for _, m := range append([]member{{symbol: index, holding: indexHolding}}, members...) {
		value := fmt.Appendf(nil, `{"value":%.0f}`, m.holding)
		records = append(records, kafka.Record{Key: []byte(bookName + "/" + m.symbol), Value: value})
	}
	return records
}
