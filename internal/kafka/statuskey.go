package kafka

import (
	"bytes"
	"fmt"
	"net/url"
	"strconv"
)

// StatusKeys makes and reads the keys of the pairs' status records in the
// MetaPartition: status/GROUP/TOPIC/PARTITION/PAIR.
type StatusKeys struct{ prefix []byte }

// StatusKeys returns those of the client's group and tick topic.
func (c *Client) StatusKeys() StatusKeys {
	return StatusKeys{fmt.Appendf(nil, "status/%s/%s/", url.PathEscape(c.opts.Group), c.opts.Topics.Ticks)}
}

// Key returns the key of a pair's status on a partition of the tick topic.
func (k StatusKeys) Key(pair string, partition int) []byte {
	return fmt.Appendf(nil, "%s%d/%s", k.prefix, partition, pair)
}

// Parse reverses Key. It reports false for any other key.
func (k StatusKeys) Parse(key []byte) (pair string, partition int, ok bool) {
	rest, ok := bytes.CutPrefix(key, k.prefix)
	if !ok {
		return "", 0, false
	}
	number, name, _ := bytes.Cut(rest, []byte("/"))
	partition, err := strconv.Atoi(string(number))
	return string(name), partition, err == nil
}
