package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"cotail/internal/kafka/embedded"
)

func TestCheckConnect(t *testing.T) {
	t.Parallel()
	broker, err := embedded.Start(embedded.Options{Listen: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	defer broker.Close()
	const config = `
channels: [{name: desk, type: webhook, url: "http://127.0.0.1:9/"}]
sources: [{topic: "md.*"}]
books: [{x: SPY, every: 1m}]`
	path := filepath.Join(t.TempDir(), "cotail.yaml")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	expect := func(status int, texts ...string) {
		t.Helper()
		cmd := exec.Command("monitor", "check", "--config", path, "--connect", "--brokers", broker.Addr())
		out, _ := cmd.CombinedOutput()
		for _, text := range texts {
			if cmd.ProcessState.ExitCode() != status || !strings.Contains(string(out), text) {
				t.Fatalf("want exit %d and %q; got %v:\n%s", status, text, cmd.ProcessState, out)
			}
		}
	}

	expect(1, "source md.*: matches no topic")
	if err := broker.CreateTopic("md.trades", 2, nil); err != nil {
		t.Fatal(err)
	}
	expect(0, "topic md.trades: 2 partitions", "topic cotail.positions: does not exist", "group cotail.books",
		"topic cotail.state: does not exist, and will be created", "group cotail.channel.desk: this user may join it")
	if broker.TopicInfo("cotail.state") != nil {
		t.Error("the check created a topic")
	}
	if err := broker.CreateTopic("cotail.ticks", 3, map[string]string{"cleanup.policy": "compact"}); err != nil {
		t.Fatal(err)
	}
	expect(1, "fix: kafka-configs.sh --alter --topic cotail.ticks --add-config cleanup.policy=delete", "found 1 problem")
	broker.Close()
	expect(1, "cannot use Kafka at "+broker.Addr(), "check --brokers")
}
