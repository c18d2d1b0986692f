package kafka_test

import (
	"encoding/json"
	"errors"
	"os"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"

	"cotail/internal/kafka"
)

// followTo moves a cursor past the record with a value, and returns how many it passed.
func (w *world) followTo(cursor *kafka.Cursor, value string) (passed int) {
	w.Helper()
	reached := errors.New("reached")
	err := w.client.Follow(w.ctx, topic, *cursor, func(records []kafka.Record) error {
		for _, r := range records {
			cursor.Advance(r)
			passed++
			if string(r.Value) == value {
				return reached
			}
		}
		return nil
	})
	if !errors.Is(err, reached) {
		w.Fatal(err)
	}
	return passed
}

// A channel keeps such a cursor, and must miss no alert.
func TestStoredCursorSurvivesAnUncleanElection(t *testing.T) {
	dir, older := t.TempDir(), t.TempDir()
	w := newWorld(t, kfake.DataDir(dir))
	w.publish(0, 5)
	w.cluster.Close()
	w.must(os.CopyFS(older, os.DirFS(dir)))
	w.start(kfake.DataDir(dir))
	w.publish(5, 10)
	var cursor, restored kafka.Cursor
	w.followTo(&cursor, "9")
	stored, err := json.Marshal(cursor)
	w.must(err)
	w.must(json.Unmarshal(stored, &restored))

	w.start(kfake.DataDir(older))
	w.must(w.cluster.MoveTopicPartition(topic, 0, 0))
	w.publish(100, 108)
	if passed := w.followTo(&restored, "107"); passed != 8 {
		t.Errorf("%d of the 8 new records were read", passed)
	}
}
