package notify

import (
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
)

// counts are a channel's figures on this instance.
type counts struct {
	sent, retries, refused, repeats atomic.Int64
	backlog, held, failing, owner   atomic.Int64
}

// resetGauges leaves the gauges to the channel's next owner.
func (c *counts) resetGauges() {
	c.backlog.Store(0)
	c.held.Store(0)
	c.failing.Store(0)
	c.owner.Store(0)
}

var metrics = []struct {
	name, help string
	kind       prometheus.ValueType
	value      func(*counts) *atomic.Int64
}{
	{"sent_total", "Alerts delivered, singly or in a digest.", prometheus.CounterValue, func(c *counts) *atomic.Int64 { return &c.sent }},
	{"retries_total", "Failed attempts that will be made again.", prometheus.CounterValue, func(c *counts) *atomic.Int64 { return &c.retries }},
	{"refused_total", "Alerts that the channel refused for good.", prometheus.CounterValue, func(c *counts) *atomic.Int64 { return &c.refused }},
	{"repeats_total", "Alerts in the topic that were left out as already sent, or as over before the channel was added.", prometheus.CounterValue, func(c *counts) *atomic.Int64 { return &c.repeats }},
	{"backlog", "Alerts read from the topic and not yet delivered.", prometheus.GaugeValue, func(c *counts) *atomic.Int64 { return &c.backlog }},
	{"failing", "1 from a failed attempt until the channel next takes or refuses a message.", prometheus.GaugeValue, func(c *counts) *atomic.Int64 { return &c.failing }},
	{"owner", "1 on the instance that delivers to the channel.", prometheus.GaugeValue, func(c *counts) *atomic.Int64 { return &c.owner }},
}

// Describe implements [prometheus.Collector].
func (n *Notifier) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(n, out) }

// Collect implements [prometheus.Collector].
func (n *Notifier) Collect(out chan<- prometheus.Metric) {
	workers := n.currentWorkers()
	for _, m := range metrics {
		desc := prometheus.NewDesc("cotail_channel_"+m.name, m.help, []string{"channel", "type"}, nil)
		for _, w := range workers {
			out <- prometheus.MustNewConstMetric(desc, m.kind, float64(m.value(&w.counts).Load()), w.name, w.channel().Type)
		}
	}
}
