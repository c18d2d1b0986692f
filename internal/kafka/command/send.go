package command

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"cotail/internal/kafka"
)

// Locate returns the group's pairs, each with the partitions that hold it.
func Locate(ctx context.Context, client *kafka.Client) (map[string][]int, error) {
	keys, pairs := client.StatusKeys(), map[string][]int{}
	err := client.MetaReader().ReadToEnd(ctx, func(r kafka.Record) {
		pair, partition, ok := keys.Parse(r.Key)
		if !ok {
			return
		}
		pairs[pair] = slices.DeleteFunc(pairs[pair], func(p int) bool { return p == partition })
		if r.Value != nil {
			pairs[pair] = append(pairs[pair], partition)
			slices.Sort(pairs[pair])
		}
		if len(pairs[pair]) == 0 {
			delete(pairs, pair)
		}
	})
	return pairs, err
}

// Send writes a command to partitions of the tick topic.
func Send(ctx context.Context, client *kafka.Client, c Command, partitions []int) error {
	value, err := json.Marshal(c)
	if err != nil {
		return err
	}
	if len(value) > maxBytes {
		return errors.New("the comment is too long")
	}
	if err := prune(ctx, client, c.Issued); err != nil {
		return err
	}
	topic, err := client.Topic(ctx, client.Topics().Ticks)
	if err != nil {
		return err
	}
	producer := client.NewProducer()
	ticks, err := producer.Queue(ctx, client.Topics().Ticks)
	if err != nil {
		return err
	}
	for _, partition := range partitions {
		if partition < topic.Partitions() {
			ticks.AddTo(partition, []byte(c.Pair), value)
		} else if err := executeUnowned(ctx, client, c, partition); err != nil {
			return err
		}
	}
	return producer.Flush(ctx)
}

// executeUnowned deletes a pair's status on a partition that no instance will own
// again, since the topic was created anew with fewer.
func executeUnowned(ctx context.Context, client *kafka.Client, c Command, partition int) error {
	producer := client.NewProducer()
	state, err := producer.Queue(ctx, client.Topics().State)
	if err != nil {
		return err
	}
	state.AddTo(kafka.MetaPartition, client.StatusKeys().Key(c.Pair, partition), nil)
	if err := producer.Flush(ctx); err != nil {
		return err
	}
	return Record(ctx, client, Result{Command: c, Partition: partition, Offset: -1, Executed: time.Now().UTC()})
}

// Await returns a command's results once it has been executed on n partitions.
func Await(ctx context.Context, client *kafka.Client, c Command, n int) ([]Result, error) {
	watching, stop := context.WithCancel(ctx)
	defer stop()
	var results []Result
	err := Watch(watching, client, func(all []Result) {
		results = slices.DeleteFunc(all, func(r Result) bool { return !r.Issued.Equal(c.Issued) })
		if len(results) >= n {
			stop()
		}
	})
	if len(results) >= n {
		return results, nil
	}
	return nil, err
}
