package checkpoint

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"go.uber.org/zap"

	"cotail/internal/kafka"
	"cotail/internal/kafka/embedded"
)

const stateTopic = "state"

var source = Source{Group: "desk", Topic: "ticks", Partition: 1}

type fixture struct {
	*testing.T
	broker *embedded.Broker
	client *kafka.Client
}

func newFixture(t *testing.T) fixture {
	t.Helper()
	b, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	f := fixture{T: t, broker: b}
	f.must(err)
	t.Cleanup(b.Close)
	f.must(b.CreateTopic(stateTopic, 3, map[string]string{"cleanup.policy": "compact"}))
	f.client = kafka.NewClient(kafka.Options{Brokers: []string{b.Addr()}, Topics: kafka.Topics{State: stateTopic}}, zap.NewNop())
	t.Cleanup(f.client.Close)
	return f
}

func (f fixture) must(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// pairsAt is the state at an offset: pairs that change at very different rates.
func pairsAt(offset int64) (pairs []Pair) {
	for _, every := range []int64{1, 7, 50, 1 << 40} {
		revision := offset / every
		pairs = append(pairs, Pair{Name: fmt.Sprint("every/", every), Revision: revision, Snapshot: func() ([]byte, error) {
			return fmt.Appendf(nil, "%d/%01000d", every, revision), nil
		}})
	}
	return pairs
}

// takeOver restores as a new owner does, and checks what it gets.
func (f fixture) takeOver() (w *Writer, offset int64) {
	f.Helper()
	a, err := Read(f.Context(), f.client, stateTopic, source)
	f.must(err)
	candidates, err := a.Checkpoints()
	f.must(err)
	var restored *Checkpoint
	for _, c := range candidates {
		if saved, err := a.Load(c); err == nil {
			for i, want := range pairsAt(c.Offset) {
				if snapshot, _ := want.Snapshot(); saved[i].Pair != want.Name || !bytes.Equal(saved[i].Snapshot, snapshot) {
					f.Fatalf("%s is wrong at offset %d", want.Name, c.Offset)
				}
			}
			restored, offset = c, c.Offset
			break
		}
	}
	w, err = NewWriter(f.Context(), f.client, stateTopic, source, a, restored)
	f.must(err)
	return w, offset
}

func (f fixture) save(w *Writer, offset int64) int {
	f.Helper()
	size, err := w.Save(f.Context(), Position{Offset: offset}, pairsAt(offset))
	f.must(err)
	return size
}

// Owners come and go, die half way through a checkpoint, and wake long after they
// were replaced. The present owner's last checkpoint, or a later one, must always
// be there for the next.
func TestFormerOwnersCannotLoseACheckpoint(t *testing.T) {
	f := newFixture(t)
	rng := rand.New(rand.NewPCG(3, 4))
	type owner struct {
		writer *Writer
		offset int64
	}
	var present owner
	present.writer, _ = f.takeOver()
	var former []*owner
	var safe int64
	for range 400 {
		switch action := rng.IntN(10); {
		case action < 4:
			present.offset += rng.Int64N(20)
			f.save(present.writer, present.offset)
			f.must(present.writer.Prune(t.Context()))
			safe = present.offset
		case action < 7 && len(former) > 0:
			stalled := former[max(0, len(former)-1-rng.IntN(3))]
			stalled.offset += rng.Int64N(40)
			f.save(stalled.writer, stalled.offset) // its commit is refused, so it does not prune
		case action < 8:
			half := append(pairsAt(present.offset+1000), Pair{Snapshot: func() ([]byte, error) { return nil, errors.New("killed") }})
			if _, err := present.writer.Save(t.Context(), Position{Offset: present.offset + 1000}, half); err == nil {
				t.Fatal("a checkpoint was saved without one of its pairs")
			}
			f.must(present.writer.producer.Flush(t.Context()))
			fallthrough
		default:
			f.broker.Compact()
			former = append(former, new(present))
			if present.writer, present.offset = f.takeOver(); present.offset < safe {
				t.Fatalf("restored offset %d after %d was saved", present.offset, safe)
			}
		}
	}

	w, offset := f.takeOver()
	for i := range int64(3) {
		f.save(w, offset+i)
		f.must(w.Prune(t.Context()))
	}
	a, err := Read(t.Context(), f.client, stateTopic, source)
	f.must(err)
	if want := 2 * (len(pairsAt(0)) + 1); len(a.records) != want {
		t.Errorf("%d records are left, want the %d of two checkpoints", len(a.records), want)
	}
}

func TestUnchangedPairsAreNotWrittenAgain(t *testing.T) {
	f := newFixture(t)
	w, _ := f.takeOver()
	first, second, third := f.save(w, 1), f.save(w, 2), f.save(w, 3)
	if second != first || third > first/2 {
		t.Errorf("three checkpoints took %d, %d and %d bytes; the third has one changed pair of four", first, second, third)
	}
}

func records(manifestText, snapshot []byte) map[string][]byte {
	all := make(map[string][]byte)
	keep := func(key string, value []byte) { all[key] = bytes.Clone(value) }
	split(source.prefix(), "0.5.N/0", snapshot, keep)
	split(source.prefix(), "0.5.N/manifest", manifestText, keep)
	return all
}

func load(all map[string][]byte) ([]Saved, error) {
	a := newArchive(source)
	for key, value := range all {
		a.add(0, []byte(key), value)
	}
	candidates, err := a.Checkpoints()
	if err != nil || len(candidates) == 0 {
		return nil, errors.Join(err, errors.New("no checkpoint"))
	}
	return a.Load(candidates[0])
}

var onePair, _ = json.Marshal(manifest{Position: Position{Offset: 5}, Pairs: []entry{{Pair: "x/y", Blob: "0.5.N/0"}}})

func TestBlobsOfAnySize(t *testing.T) {
	for _, size := range []int{0, 1, partSize, partSize + 1, 3 * partSize} {
		snapshot := make([]byte, size)
		_, _ = rand.NewChaCha8([32]byte{}).Read(snapshot)
		all := records(onePair, snapshot)
		if saved, err := load(all); err != nil || !bytes.Equal(saved[0].Snapshot, snapshot) {
			t.Errorf("%d bytes did not come back: %v", size, err)
		}
		for key := range all {
			lacking := maps.Clone(all)
			delete(lacking, key)
			if _, err := load(lacking); err == nil {
				t.Errorf("%d bytes loaded without %s", size, key)
			}
		}
	}
}

// FuzzLoad checks that no record makes Load panic or return other bytes than were
// saved, and that damage is never taken for a newer release.
func FuzzLoad(f *testing.F) {
	f.Add(onePair, []byte("snapshot"), uint(5), byte(1))
	f.Add(onePair, []byte{}, uint(0), byte(0))
	f.Add([]byte(`{"offset":5,"pairs":[{"blob":"elsewhere"}]}`), []byte("snapshot"), uint(9), byte(0))
	f.Fuzz(func(t *testing.T, manifestText, snapshot []byte, at uint, flip byte) {
		all := records(manifestText, snapshot)
		key := slices.Sorted(maps.Keys(all))[0]
		all[key][at%uint(len(all[key]))] ^= flip
		saved, err := load(all)
		if errors.Is(err, ErrNewer) {
			t.Fatalf("damage gave %v", err)
		}
		for _, s := range saved {
			if !bytes.Equal(s.Snapshot, manifestText) && (flip != 0 || !bytes.Equal(s.Snapshot, snapshot)) {
				t.Fatalf("loaded %q", s.Snapshot)
			}
		}
		all[key] = snapshot // any bytes at all
		_, _ = load(all)
	})
}
