package notify

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"cotail/alerts"
	"cotail/internal/kafka"
	"cotail/internal/notify/notifytest"
)

// parseAlerts returns the alerts of a text such as "a+1 a-1": the pair a fires at tick 1,
// and that alert is resolved, half a tick later. BOOK is a book of x/a and x/b, whose
// alerts are jumps, and a pair that ends in ! is critical.
func parseAlerts(text string) []alerts.Alert {
	var all []alerts.Alert
	for word := range strings.FieldsSeq(text) {
		i := strings.IndexAny(word, "+-")
		since, _ := time.ParseDuration(word[i+1:] + "m")
		a := alerts.Alert{ID: word[:i] + "@" + word[i+1:], Pair: word[:i], Rule: "rule", State: alerts.Firing, Severity: alerts.Warning, Time: time.Unix(0, 0).UTC().Add(since)}
		switch {
		case a.Pair == "BOOK":
			a.When, a.Book, a.Pairs = bookJump, a.Pair, alerts.NewNames("x/b", "x/a")
		case strings.HasPrefix(a.Pair, "x/"):
			a.When = pairJump
		case strings.HasSuffix(a.Pair, "!"):
			a.Severity = alerts.Critical
		}
		if word[i] == '-' {
			a.State, a.Time = alerts.Resolved, a.Time.Add(30*time.Second)
		}
		all = append(all, a)
	}
	return all
}

// formatAlerts is the inverse of parseAlerts.
func formatAlerts(all ...alerts.Alert) string {
	words := make([]string, len(all))
	for i, a := range all {
		words[i] = strings.Replace(a.ID, "@", map[alerts.State]string{alerts.Firing: "+", alerts.Resolved: "-"}[a.State], 1)
	}
	return strings.Join(words, " ")
}

// A recorder is a sender that notes each attempt as "time what".
type recorder struct {
	mu       sync.Mutex
	began    time.Time
	script   []error // the outcomes of the next attempts
	takes    time.Duration
	attempts []string
}

func newRecorder(script ...error) *recorder { return &recorder{began: time.Now(), script: script} }

var errHang = errors.New("no answer")

func (r *recorder) record(ctx context.Context, what string) (err error) {
	r.mu.Lock()
	r.attempts = append(r.attempts, fmt.Sprint(time.Since(r.began), " ", what))
	if len(r.script) > 0 {
		err, r.script = r.script[0], r.script[1:]
	}
	r.mu.Unlock()
	if errors.Is(err, errHang) {
		<-ctx.Done()
	}
	return errors.Join(err, sleep(ctx, r.takes))
}

func (r *recorder) Send(ctx context.Context, a alerts.Alert) error {
	return r.record(ctx, formatAlerts(a))
}
func (r *recorder) Close() {}

func (r *recorder) timeline() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.attempts
}

// told returns the attempts without their times.
func (r *recorder) told() string {
	var words []string
	for _, attempt := range r.timeline() {
		_, what, _ := strings.Cut(attempt, " ")
		words = append(words, what)
	}
	return strings.Join(words, " ")
}

// A chatRecorder makes digests of up to 200 alerts.
type chatRecorder struct{ *recorder }

func (chatRecorder) Fit(batch []alerts.Alert) int { return min(len(batch), 200) }

func (r chatRecorder) SendDigest(ctx context.Context, batch []alerts.Alert) error {
	return r.record(ctx, fmt.Sprint("digest of ", len(batch)))
}

type forgetfulRecorder struct{ *recorder }

func (r forgetfulRecorder) Resend(ctx context.Context, firing []alerts.Alert) error {
	return r.record(ctx, "["+formatAlerts(firing...)+"]")
}

func (r forgetfulRecorder) SendExpiring(ctx context.Context, _ alerts.Alert, after time.Duration) error {
	return r.record(ctx, fmt.Sprint("expires in ", after))
}

func channel(name string, s Sender) Channel {
	return Channel{
		Name: name, Type: "test", Sender: s, Wants: func(alerts.Alert) bool { return true },
		MinDuration: func(alerts.Severity) time.Duration { return 0 },
		BooksOf: func(pair string) []string {
			if strings.HasPrefix(pair, "x/") {
				return []string{"BOOK"}
			}
			return nil
		},
		Timeout: 10 * time.Second, DigestEvery: 15 * time.Second, ResendEvery: time.Minute,
	}
}

// A fixture is Kafka and a log, on a synthetic clock.
type fixture struct {
	*testing.T
	kafka *notifytest.Kafka
	log   *zap.Logger
	logs  *observer.ObservedLogs
}

func withFixture(t *testing.T, test func(w fixture)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		core, logs := observer.New(zap.InfoLevel)
		test(fixture{t, notifytest.NewKafka(), zap.New(core), logs})
	})
}

// start runs an instance until stop is called or the test ends.
func (w fixture) start(channels ...Channel) (n *Notifier, stop func()) {
	n = New(w.kafka, "alerts", channels, w.log)
	w.must(n.Enroll(w.Context()))
	ctx, cancel := context.WithCancel(w.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := n.Run(ctx); !errors.Is(err, context.Canceled) {
			w.Errorf("Run: %v", err)
		}
	})
	stop = func() { cancel(); running.Wait() }
	w.Cleanup(stop)
	synctest.Wait()
	return n, stop
}

func (w fixture) publish(text string) {
	var records []kafka.Record
	for _, a := range parseAlerts(text) {
		value, err := json.Marshal(a)
		w.must(err)
		records = append(records, kafka.Record{Value: value})
	}
	w.must(w.kafka.Publish(w.Context(), "alerts", records...))
	synctest.Wait()
}

func (w fixture) pass(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

func (w fixture) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w fixture) equal(got, want any) {
	w.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		w.Errorf("(-want +got):\n%s", diff)
	}
}
