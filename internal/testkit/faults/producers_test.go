//go:build unix

package faults

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

// producers takes turns between Kafka clients and compression codecs.
func producers(s *scenario) {
	kcat := testenv.Program(s, "kcat")
	codecs := []string{"none", "gzip", "snappy", "lz4", "zstd"}
	javaCodecs := size([]string{"snappy"}, codecs)
	if *brokerName == "kfake" && !*full {
		javaCodecs = nil // a plain "go test" downloads nothing
	}
	in := s.open()

	for _, codec := range javaCodecs {
		s.pipe(s.share(20), filepath.Join(testenv.Root(s), "scripts", "kafka.sh"),
			"produce", s.cluster.Addr(), s.topic("ticks"), "--compression-codec", codec)
	}
	for _, codec := range codecs {
		// librdkafka's own partitioner would put a pair on another partition.
		s.pipe(s.share(20), kcat, "-P", "-b", s.cluster.Addr(), "-t", s.topic("ticks"), "-K", "\t", "-z", codec,
			"-X", "partitioner=murmur2_random", "-X", "enable.idempotence=true")
	}

	a, b := s.newClient(kgo.TransactionalID(s.name+".a")), s.newClient(kgo.TransactionalID(s.name+".b"))
	for i := 0; s.sent < s.rounds; i++ {
		ticks := s.take(s.share(10))
		// One producer's aborted ticks lie before, among and after the other's good ones.
		s.must(a.BeginTransaction())
		s.must(b.BeginTransaction())
		for half := range slices.Chunk(ticks, len(ticks)/2+1) {
			s.must(produce(s.Context(), a, corrupt(half)))
			s.must(produce(s.Context(), b, half))
		}
		s.must(produce(s.Context(), a, corrupt(ticks[len(ticks)-1:])))
		s.must(b.EndTransaction(s.Context(), kgo.TryCommit))
		if i == 2 { // a successor starts while a transaction is open
			in.kill()
			in = s.start()
			in.awaitReady()
		}
		s.must(a.EndTransaction(s.Context(), kgo.TryAbort))
		a, b = b, a
	}
	s.awaitOutput()
	s.await("the lag to be 0 after a final abort", func() bool {
		for partition := range partitions {
			if in.metric(fmt.Sprintf(`cotail_lag_records{partition="%d"}`, partition)) != 0 {
				return false
			}
		}
		return true
	})
	s.finishClean()
}

// corrupt returns ticks that would change the estimates and displace the real ones.
func corrupt(ticks []tick) []tick {
	corrupted := slices.Clone(ticks)
	for i := range corrupted {
		corrupted[i].X, corrupted[i].Y = -0.5, -0.5
	}
	return corrupted
}

// pipe gives the next rounds to a program, as lines of key, tab and value.
func (s *scenario) pipe(rounds int, program string, args ...string) {
	s.Helper()
	var lines []byte
	for _, t := range s.take(rounds) {
		lines = fmt.Appendf(lines, "%s\t%s\n", t.Pair, t.encode())
	}
	cmd := exec.Command(program, args...)
	cmd.Stdin = bytes.NewReader(lines)
	producer, err := testbed.Start(cmd, filepath.Join(s.ArtifactDir(), "producers.log"))
	s.must(err)
	defer producer.Kill()
	s.await(cmd.String(), func() bool { return producer.Exited() != nil })
	if !producer.Exited().Success() {
		s.Fatalf("%v: %v\n%s", cmd, producer.Exited(), producer.LogTail(20))
	}
}

// badTicks mixes a producer's retries and mistakes into the feed. Each is rejected
// for the same reason before and after a crash, and changes nothing.
func badTicks(s *scenario) {
	type place struct {
		Partition int32
		Offset    int64
	}
	want := make(map[place]string)
	in := s.open()
	for i := range 8 {
		ticks := s.take(s.share(8))
		s.must(produce(s.Context(), s.client, ticks))
		last := ticks[len(ticks)-1]
		late, future, huge := last, last, last
		late.Time = last.Time.Add(-time.Hour)
		future.Time = time.Now().Add(time.Hour)
		huge.Time, huge.X = last.Time.Add(time.Second), -11
		for reason, value := range map[string][]byte{
			"repeat": last.encode(), "late": late.encode(), "future": future.encode(),
			"max_return": huge.encode(), "malformed": last.encode()[:20],
		} {
			r, err := s.client.ProduceSync(s.Context(), &kgo.Record{Key: []byte(last.Pair), Value: value}).First()
			s.must(err)
			want[place{r.Partition, r.Offset}] = reason
		}
		if i == 4 {
			s.awaitOutput()
			in.kill()
			s.start()
		}
	}
	s.finish()

	got := make(map[place]string)
	for _, list := range s.rejected.all() {
		for _, message := range list {
			var m struct {
				place
				Reason string
			}
			s.must(json.Unmarshal([]byte(message), &m))
			if reason, again := got[m.place]; again && reason != m.Reason {
				s.Errorf("%v was rejected as %s and as %s", m.place, reason, m.Reason)
			}
			got[m.place] = m.Reason
		}
	}
	if !maps.Equal(got, want) {
		s.Errorf("rejected %v\nwant %v", got, want)
	}
}
