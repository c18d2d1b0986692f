package service

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"cotail/estimators"
	"cotail/internal/config"
	"cotail/internal/kafka"
	"cotail/internal/kafka/embedded"
	"cotail/stream"
)

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// embeddedClient returns a client of a broker that lasts as long as the test.
func embeddedClient(t *testing.T) *stream.Client {
	t.Helper()
	broker, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	noError(t, err)
	t.Cleanup(broker.Close)
	settings := stream.DefaultConfig()
	settings.Brokers = []string{broker.Addr()}
	client, err := stream.NewClient(settings, zap.NewNop())
	noError(t, err)
	t.Cleanup(client.Close)
	return client
}

func TestDashboardRecallsWhatWasPublishedBeforeItsStart(t *testing.T) {
	client := embeddedClient(t)
	settings := stream.DefaultConfig()
	noError(t, client.CreateTopics(t.Context()))

	var estimates []kafka.Record
	for day := range 20 * 365 {
		r := estimators.Reading{Pair: "a/b", Time: time.Date(2000, 1, 1+day, 0, 0, 0, 0, time.UTC), Tail: "lower"}
		estimates = append(estimates, kafka.Record{Key: []byte(r.Pair), Value: r.AppendJSON(nil)})
	}
	const alert = `{"id":"1","pair":"a/b","rule":"tdc_jump","state":"firing"}`
	noError(t, kafka.ClientOf(client).Publish(t.Context(), settings.Topics.Estimates, estimates...))
	noError(t, kafka.ClientOf(client).Publish(t.Context(), settings.Topics.Alerts, kafka.Record{Key: []byte("a/b"), Value: []byte(alert)}))
	// The topic no longer has this one, and its partition is no instance's.
	noError(t, kafka.ClientOf(client).Store(t.Context(), "silence", map[string][]byte{`"a/b""dead_feed"`: []byte(`{"partition":99,"published":true,
		"alert":{"id":"2","pair":"a/b","rule":"dead_feed","state":"firing","severity":"critical","time":"2020-01-01T00:00:00Z"}}`)}))

	cfg, err := config.Load("", config.Settings{})
	noError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() {
		stopped <- New(cfg, client, stream.NewMonitor(client, cfg.Engine), zap.NewNop()).Run(ctx, listener)
	}()
	defer func() { stop(); noError(t, <-stopped) }()

	for _, c := range []struct{ path, want string }{
		{"/api/pairs", string(estimates[len(estimates)-1].Value)},
		{"/api/alerts", alert},
		{"/", "dead_feed, tdc_jump"},
		{"/pair?name=a/b", ">2000</text>"},
	} {
		var body []byte
		for deadline := time.Now().Add(time.Minute); !strings.Contains(string(body), c.want); time.Sleep(20 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("%s lacks %s in %.2000s", c.path, c.want, body)
			}
			response, err := http.Get("http://" + listener.Addr().String() + c.path)
			noError(t, err)
			body, err = io.ReadAll(response.Body)
			noError(t, err)
			noError(t, response.Body.Close())
		}
	}
}
