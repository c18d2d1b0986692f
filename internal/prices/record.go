package prices

import (
	"encoding/json"
	"net/url"

	"cotail/internal/engine/book"
	"cotail/internal/kafka"
	"cotail/internal/prices/bars"
)

// maxReportBytes keeps a record of the bars topic well under Kafka's limit.
const maxReportBytes = 256 << 10

// A barsRecord is a message of the bars topic. It has one of its fields. Its JSON
// is stored, and must open in every later release.
type barsRecord struct {
	Report *bars.Report `json:"report,omitempty"`
	Setup  *setup       `json:"setup,omitempty"`
	Close  *bars.Close  `json:"close,omitempty"`
}

// A setup is what a book goes by from its place in the bars topic on.
type setup struct {
	Inputs    []string        `json:"inputs"`    // in order
	Positions []book.Position `json:"positions"` // in the order of their symbols
}

// A bookAddress is where in the bars topic the records of a book go.
type bookAddress struct {
	partition int
	key       []byte
}

// addressOf places a book by its name alone, so that its owner is also the one to
// see that X or the interval has changed.
func (p *Pipeline) addressOf(b *Book, partitions int) bookAddress {
	partition, _ := kafka.Partitioners([]byte(b.Name), partitions)
	return bookAddress{partition, []byte(url.PathEscape(p.config.Group) + "/" + b.id())}
}

func (a bookAddress) send(queue *kafka.Queue, r barsRecord) error {
	value, err := json.Marshal(r)
	if err != nil {
		return err
	}
	queue.AddTo(a.partition, a.key, value)
	return nil
}
