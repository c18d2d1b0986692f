package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"cotail/internal/config"
)

func TestCompareNamesTheKeysThatChanged(t *testing.T) {
	const before = `
kafka: {group: a}
limits: {pairs: 10, window: 5000}
http: {listen: "127.0.0.1:1", password: one}
pairs: [{match: "a/*", window: 500}]
rules:
  - {name: high, when: mes, above: 0.1, match: "a/*"}
  - {when: silent, after: 5m, hours: {timezone: Europe/London, open: "08:00-16:30"}}
`
	load := func(text string) *config.Config {
		t.Helper()
		path := filepath.Join(t.TempDir(), "cotail.yaml")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		c, err := config.Load(path, config.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		return c
	}
	for _, c := range []struct{ old, new, live, restart string }{
		{old: "kafka:", new: "# a comment\nkafka:"},
		{old: "above: 0.1", new: "above: 0.2", live: "rules[0].above"},
		{old: `0.1, match: "a/*"`, new: `0.1, match: "b/*"`, live: "rules[0].match"},
		{old: "16:30", new: "16:00", live: "rules[1].hours.open"},
		{old: "rules:", new: "rules:\n  - {when: tdc_drop}", live: "rules"},
		{old: "window: 500}", new: "window: 600}", live: "pairs[0].window"},
		{old: "group: a", new: "group: b, tls: {}", restart: "kafka.group kafka.tls"},
		{old: "pairs: 10, window: 5000", new: "pairs: 20", live: "limits.window", restart: "limits.pairs"},
		{old: `1", password: one`, new: `2", password: two`, live: "http.password", restart: "http.listen"},
	} {
		got := config.Compare(load(before), load(strings.Replace(before, c.old, c.new, 1)))
		if strings.Join(got.Live, " ") != c.live || strings.Join(got.Restart, " ") != c.restart {
			t.Errorf("%q for %q: got %+v", c.new, c.old, got)
		}
	}
}
