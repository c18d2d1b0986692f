package command

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"cotail/internal/kafka"
)

const space = "commands"

// A result is deleted when it is both this far down the list and this old. Until
// then it keeps a retired pair's old estimates off the dashboard.
const (
	resultsKept = 1000
	keptFor     = 30 * 24 * time.Hour
)

// A Result is what a command did on one partition. Its JSON is stored, and must
// open in every later release.
type Result struct {
	Command
	Partition int       `json:"partition"`
	Offset    int64     `json:"offset"`   // of the command; -1 if the partition no longer exists
	Executed  time.Time `json:"executed"` // after every estimate of the forgotten ticks was written
	Ticks     int64     `json:"ticks"`    // that were forgotten
	Alerts    int       `json:"alerts"`   // that were firing
}

func (r Result) key() string {
	return fmt.Sprintf("%s/%d", r.Issued.Format(time.RFC3339Nano), r.Partition)
}

// Record stores a result. One that a recovery repeats replaces the first.
func Record(ctx context.Context, client *kafka.Client, r Result) error {
	value, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return client.Store(ctx, space, map[string][]byte{r.key(): value})
}

// Watch calls update with the stored results, the newest first: once they have
// been read, and again after every change, until ctx ends.
func Watch(ctx context.Context, client *kafka.Client, update func([]Result)) error {
	return client.Watch(ctx, space, func(stored map[string][]byte) { update(decodeResults(stored)) })
}

func decodeResults(stored map[string][]byte) []Result {
	var results []Result
	for _, value := range stored {
		var r Result
		if json.Unmarshal(value, &r) == nil {
			results = append(results, r)
		}
	}
	slices.SortFunc(results, func(a, b Result) int {
		return cmp.Or(b.Issued.Compare(a.Issued), cmp.Compare(a.Partition, b.Partition))
	})
	return results
}

// prune deletes old results.
func prune(ctx context.Context, client *kafka.Client, now time.Time) error {
	stored, err := client.Load(ctx, space)
	if err != nil {
		return err
	}
	return client.Store(ctx, space, expired(decodeResults(stored), now))
}

// expired returns the keys of the results to delete, each with a nil value.
func expired(results []Result, now time.Time) map[string][]byte {
	deleted := map[string][]byte{}
	for _, r := range results[min(len(results), resultsKept):] {
		if now.Sub(r.Executed) > keptFor {
			deleted[r.key()] = nil
		}
	}
	return deleted
}
