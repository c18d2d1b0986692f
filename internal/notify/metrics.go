package notify

import (
	"strings"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
)

// counts are a channel's figures on this instance.
type counts struct {
	sent, retries, refused, repeats, suppressed atomic.Int64
	backlog, held, failing, owner               atomic.Int64
}

// resetGauges leaves the gauges to the channel's next owner.
func (c *counts) resetGauges() {
	c.backlog.Store(0)
	c.held.Store(0)
	c.failing.Store(0)
	c.owner.Store(0)
}

var metrics = []struct {
	name, help string // a name that ends in _total is a counter's
	value      func(*counts) *atomic.Int64
}{
	{"sent_total", "Alerts delivered: singly, in a digest or in a storm's incident.",
		func(c *counts) *atomic.Int64 { return &c.sent }},
	{"retries_total", "Failed attempts that will be made again.",
		func(c *counts) *atomic.Int64 { return &c.retries }},
	{"refused_total", "Alerts that the channel refused for good.",
		func(c *counts) *atomic.Int64 { return &c.refused }},
	{"repeats_total", "Alerts in the topic that were left out as already sent, or as over before the channel was added.",
		func(c *counts) *atomic.Int64 { return &c.repeats }},
	{"suppressed_total", "Alerts that ended while a mute or a book's alert held them back, and were never sent.",
		func(c *counts) *atomic.Int64 { return &c.suppressed }},
	{"backlog", "Alerts read from the topic and not yet delivered.",
		func(c *counts) *atomic.Int64 { return &c.backlog }},
	{"held", "Firing alerts that a mute or a book's alert is holding back.",
		func(c *counts) *atomic.Int64 { return &c.held }},
	{"failing", "1 from a failed attempt until the channel next takes or refuses a message.",
		func(c *counts) *atomic.Int64 { return &c.failing }},
	{"owner", "1 on the instance that delivers to the channel.",
		func(c *counts) *atomic.Int64 { return &c.owner }},
}

// Describe implements [prometheus.Collector].
func (n *Notifier) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(n, out) }

// Collect implements [prometheus.Collector].
func (n *Notifier) Collect(out chan<- prometheus.Metric) {
	workers := n.currentWorkers()
	for _, m := range metrics {
		desc := prometheus.NewDesc("cotail_channel_"+m.name, m.help, []string{"channel", "type"}, nil)
		kind := prometheus.GaugeValue
		if strings.HasSuffix(m.name, "_total") {
			kind = prometheus.CounterValue
		}
		for _, w := range workers {
			out <- prometheus.MustNewConstMetric(desc, kind, float64(m.value(&w.counts).Load()), w.name, w.channel().Type)
		}
	}
}
