package metrics

import (
	"maps"
	"math"
	"slices"

	dto "github.com/prometheus/client_model/go"

	"cotail/stream"
)

const prefix = "cotail_"

func newFamily(kind dto.MetricType, name, help string) *dto.MetricFamily {
	return &dto.MetricFamily{Name: new(prefix + name), Help: &help, Type: &kind}
}

func label(name, value string) *dto.LabelPair { return &dto.LabelPair{Name: &name, Value: &value} }

func counterSeries(count uint64, labels ...*dto.LabelPair) *dto.Metric {
	return &dto.Metric{Label: labels, Counter: &dto.Counter{Value: new(float64(count))}}
}

func gaugeSeries(value float64, labels ...*dto.LabelPair) *dto.Metric {
	return &dto.Metric{Label: labels, Gauge: &dto.Gauge{Value: &value}}
}

func counter(name, help string, count uint64) *dto.MetricFamily {
	f := newFamily(dto.MetricType_COUNTER, name, help)
	f.Metric = append(f.Metric, counterSeries(count))
	return f
}

func gauge(name, help string, value float64) *dto.MetricFamily {
	f := newFamily(dto.MetricType_GAUGE, name, help)
	f.Metric = append(f.Metric, gaugeSeries(value))
	return f
}

func histogram(name, help string, h stream.Histogram) *dto.MetricFamily {
	series := &dto.Histogram{SampleCount: &h.Count, SampleSum: &h.Sum}
	for _, bound := range slices.Sorted(maps.Keys(h.Buckets)) {
		series.Bucket = append(series.Bucket, &dto.Bucket{UpperBound: &bound, CumulativeCount: new(h.Buckets[bound])})
	}
	f := newFamily(dto.MetricType_HISTOGRAM, name, help)
	f.Metric = append(f.Metric, &dto.Metric{Histogram: series})
	return f
}

// A column is a gauge that has a series for each row: each pair, or each partition.
type column[Row any] struct {
	name, help string
	value      func(*Row) float64 // NaN leaves the row out, since a NaN would spoil every sum it is in
}

// table returns a family for each column. A row's series share its labels, and a
// column's are allocated together.
func table[Row any](rows []Row, labelOf func(*Row) *dto.LabelPair, columns []column[Row]) []*dto.MetricFamily {
	labels := make([]*dto.LabelPair, len(rows))
	for i := range rows {
		labels[i] = labelOf(&rows[i])
	}
	families := make([]*dto.MetricFamily, len(columns))
	for i, c := range columns {
		cells := make([]struct {
			series dto.Metric
			gauge  dto.Gauge
			value  float64
		}, len(rows))
		f := newFamily(dto.MetricType_GAUGE, c.name, c.help)
		f.Metric = make([]*dto.Metric, 0, len(rows))
		for row := range rows {
			cell := &cells[row]
			if cell.value = c.value(&rows[row]); !math.IsNaN(cell.value) {
				cell.gauge.Value = &cell.value
				cell.series.Gauge, cell.series.Label = &cell.gauge, labels[row:row+1]
				f.Metric = append(f.Metric, &cell.series)
			}
		}
		families[i] = f
	}
	return families
}
