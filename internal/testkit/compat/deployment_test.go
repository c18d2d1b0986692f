package compat

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"cotail/internal/kafka/embedded"
	"cotail/internal/testkit/testbed"
)

const timeout = time.Minute

// A deployment is what outlives an instance: a broker, a webhook and a config.
// The tick topic has one partition, so the order of all output is fixed.
type deployment struct {
	t       *testing.T
	broker  string
	client  *kgo.Client
	webhook *webhook
	config  string
}

func newDeployment(t *testing.T) *deployment {
	t.Helper()
	broker, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	must(t, err)
	t.Cleanup(broker.Close)
	client, err := kgo.NewClient(kgo.SeedBrokers(broker.Addr()))
	must(t, err)
	t.Cleanup(client.Close)
	hook := &webhook{}
	server := httptest.NewServer(hook)
	t.Cleanup(server.Close)

	config := readFile(t, filepath.Join("testdata", "rules.yaml")) +
		fmt.Sprintf("kafka: {brokers: [%q], partitions: 1}\n", broker.Addr()) +
		fmt.Sprintf("channels: [{name: hook, type: webhook, url: %q}]\n", server.URL)
	return &deployment{t: t, broker: broker.Addr(), client: client, webhook: hook, config: config}
}

// start runs "monitor run" with further flags, and waits until it is ready.
func (d *deployment) start(v version, flags ...string) *instance {
	d.t.Helper()
	dir := d.t.TempDir()
	config := filepath.Join(dir, "cotail.yaml")
	writeFile(d.t, config, d.config)
	port, err := testbed.FreePort()
	must(d.t, err)
	address := "127.0.0.1:" + port
	args := append([]string{"run", "--config", config, "--listen", address}, flags...)
	process, err := testbed.Start(exec.Command(v.monitor, args...), filepath.Join(dir, "log"))
	must(d.t, err)
	d.t.Cleanup(process.Kill)

	in := &instance{t: d.t, process: process, address: address}
	in.await("readiness", func() bool { return in.get("/readyz").status == http.StatusOK })
	return in
}

func (d *deployment) send(ticks []string) {
	d.t.Helper()
	var records []*kgo.Record
	for _, tick := range ticks {
		records = append(records, &kgo.Record{Topic: "cotail.ticks", Key: []byte(pair), Value: []byte(tick)})
	}
	must(d.t, d.client.ProduceSync(d.t.Context(), records...).FirstErr())
}

// read returns all that a topic holds now, a message a line.
func (d *deployment) read(topic string) string {
	d.t.Helper()
	ctx, cancel := context.WithTimeout(d.t.Context(), timeout)
	defer cancel()
	end := d.endOffset(ctx, topic)
	consumer, err := kgo.NewClient(kgo.SeedBrokers(d.broker), kgo.ConsumeTopics(topic))
	must(d.t, err)
	defer consumer.Close()

	var text strings.Builder
	for next := int64(0); next < end; {
		fetches := consumer.PollFetches(ctx)
		must(d.t, fetches.Err())
		for _, record := range fetches.Records() {
			if string(record.Key) != pair {
				d.t.Fatalf("a record of %s has the key %q, want %q", topic, record.Key, pair)
			}
			fmt.Fprintf(&text, "%s\n", record.Value)
			next = record.Offset + 1
		}
	}
	return text.String()
}

func (d *deployment) endOffset(ctx context.Context, topic string) int64 {
	d.t.Helper()
	const latest = -1
	partition := kmsg.NewListOffsetsRequestTopicPartition()
	partition.Timestamp = latest
	request := kmsg.NewPtrListOffsetsRequest()
	request.Topics = []kmsg.ListOffsetsRequestTopic{{Topic: topic, Partitions: []kmsg.ListOffsetsRequestTopicPartition{partition}}}
	response, err := request.RequestWith(ctx, d.client)
	must(d.t, err)
	return response.Topics[0].Partitions[0].Offset
}

// awaitDelivery waits until the webhook has the last alert of the topic.
// Alerts arrive in order, so none can come after it.
func (d *deployment) awaitDelivery(in *instance) {
	d.t.Helper()
	published := parseAlerts(d.t, d.read("cotail.alerts"))
	last := published[len(published)-1]
	in.await("the last alert at the webhook", func() bool {
		return slices.Contains(parseAlerts(d.t, d.webhook.received()), last)
	})
}

// A webhook keeps the bodies that it accepts, one a line.
type webhook struct {
	mu     sync.Mutex
	down   bool
	bodies strings.Builder
}

func (w *webhook) ServeHTTP(response http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(request.Body)
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.down || err != nil {
		response.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(&w.bodies, strings.TrimSpace(string(body)))
}

func (w *webhook) setDown(down bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.down = down
}

func (w *webhook) received() string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.bodies.String()
}
