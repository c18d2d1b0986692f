package config_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"cotail/internal/codec/price"
	"cotail/internal/config"
)

func loadSources(t *testing.T, sources string) *config.Config {
	t.Helper()
	c, err := loadText(t, "sources:\n"+sources, config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// readSymbols returns the symbols that a source reads from a message.
func readSymbols(t *testing.T, c *config.Config, source int, message string) string {
	t.Helper()
	spec, err := c.SourceSpec(source)
	if err != nil {
		t.Fatal(err)
	}
	mapping, err := price.Compile(spec)
	if err != nil {
		t.Fatal(err)
	}
	prices, _, err := mapping.NewDecoder().Decode(t.Context(), price.Message{Value: []byte(message)}, nil)
	if err != nil {
		t.Fatal(err)
	}
	var symbols []string
	for _, p := range prices {
		symbols = append(symbols, p.Symbol)
	}
	return strings.Join(symbols, " ")
}

func TestTheFirstSourceThatMatchesATopicReadsIt(t *testing.T) {
	c := loadSources(t, `
  - {topic: trades-OKX}
  - {topic: ["trades-*", "!trades-test", md.quotes]}
  - {topic: ["*s", "_own*"]}
`)
	for topic, want := range map[string]int{
		"trades-OKX": 0, "trades-BINANCE": 1, "md.quotes": 1, "trades-test": -1, "mdxquotes": 2,
		"__consumer_offsets": -1, "_schemas": -1, "_own.prices": 2,
	} {
		if got := c.SourceFor(topic); got != want {
			t.Errorf("%s is read by source %d, want %d", topic, got, want)
		}
	}
	if got := c.Sources[1].Names(); !slices.Equal(got, []string{"md.quotes"}) {
		t.Errorf("the topics named in full are %q", got)
	}
}

func TestAMappingIsTriedBeforeTheFeedAndAliasesApplyToBoth(t *testing.T) {
	c := loadSources(t, `
  - topic: md
    feed: alpaca
    mapping: {each: $, when: {S: QQQ}, symbol: "=NDX", time: t, price: p}
    aliases: {NDX: nasdaq, SPY: sp500}
`)
	got := readSymbols(t, c, 0, `[{"T":"t","S":"QQQ","t":1,"p":1},{"T":"t","S":"SPY","t":1,"p":1}]`)
	if got != "nasdaq sp500" {
		t.Errorf("the symbols are %q", got)
	}
}

func TestTheFlagsAddASourceOrChangeItsFeed(t *testing.T) {
	const trade = `{"e":"trade","s":"BTCUSDT","p":"1","T":1}`
	c := loadSources(t, `  - {topic: "md.*", feed: kraken, aliases: {BTCUSDT: BTC}}`)
	if err := errors.Join(c.AddSource("md.trades", "binance"), c.AddSource("other", "binance")); err != nil {
		t.Fatal(err)
	}
	if got := readSymbols(t, c, c.SourceFor("md.trades"), trade); got != "BTC" {
		t.Errorf("the file's source reads %q", got)
	}
	if got := readSymbols(t, c, c.SourceFor("other"), trade); got != "BTCUSDT" {
		t.Errorf("the added source reads %q", got)
	}
	for want, err := range map[string]error{
		`--feed: "binanse" is not a built-in feed; did you mean "binance"?`: c.AddSource("md", "binanse"),
		`--prices: "a b" is not a topic`:                                    c.AddSource("a b", ""),
	} {
		if _, ok := errors.AsType[*config.FlagError](err); !ok || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAMistakeInASourceIsNamedWithItsLine(t *testing.T) {
	for source, want := range map[string]string{
		`{feed: binance}`:                                                "line 2: sources[0].topic: is missing",
		`{topic: "!test"}`:                                               "sources[0].topic: is missing",
		`{topic: "trades-(a|b)"}`:                                        "is not a topic",
		`{topic: a, feed: Kraken}`:                                       `sources[0].feed: "Kraken" is not a built-in feed; did you mean "kraken"?`,
		`{topic: a, format: Avro}`:                                       `sources[0].format: "Avro" is not a format; did you mean "avro"?`,
		`{topic: a, format: avro}`:                                       "line 2: sources[0].registry: is missing",
		`{topic: a, registry: {}}`:                                       "registry.url: is missing",
		`{topic: a, registry: {url: "r:8081"}}`:                          "registry.url: is not a web address",
		`{topic: a, registry: {url: "http://r", tls: {}}}`:               "tls would not be used",
		`{topic: a, registry: {url: "http://r", username: u}}`:           "registry.password: is missing",
		`{topic: a, registry: {url: "http://r", username: u, token: t}}`: "registry.token: does not go with username",
		`{topic: a, format: avro, registry: {url: "https://r", tls: {ca_file: none.pem}}}`: "line 2: sources[0].registry.tls.ca_file: open",
		`{topic: a, mapping: []}`:                               "sources[0].mapping: is empty",
		`{topic: a, mapping: {prize: p}}`:                       `mapping[0].prize: unknown key; did you mean "price"?`,
		`{topic: a, aliases: {A: " "}}`:                         "sources[0].aliases.A: is no symbol",
		"topic: a\n    mapping:\n    - price: p\n    - bid: b":  "line 5: sources[0].mapping[1].ask: is missing",
		"topic: a\n    mapping:\n      bid: b\n      ask: a..b": `line 5: sources[0].mapping[0].ask: "a..b" is not a path`,
		"topic: \"a*\"\n  - topic: ab":                          `line 3: sources[1].topic: "ab" is already read by sources[0]`,
	} {
		_, err := loadText(t, "sources:\n  - "+source, config.Settings{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", source, err, want)
		}
	}
}

func TestARegistrysSecretsAreNeitherShownNorNeededOffline(t *testing.T) {
	t.Setenv("REGISTRY_PASSWORD", "hunter2")
	c := loadSources(t, `
  - topic: md
    format: protobuf
    registry: {url: "https://a/v6, https://me:hunter2@b", username: me, password: "${REGISTRY_PASSWORD}"}
`)
	spec, err := c.SourceSpec(0)
	if r := spec.Registry; err != nil || len(r.URLs) != 2 || r.Password != "hunter2" {
		t.Errorf("the registry is %+v, %v", r, err)
	}
	sections, _, err := c.Describe()
	const want = "protobuf with schemas from the registry at https://a/v6 or https://b, with credentials"
	if text := fmt.Sprint(sections); err != nil || !strings.Contains(text, want) || strings.Contains(text, "hunter2") {
		t.Errorf("it is described as %s, %v", text, err)
	}

	if err := os.Unsetenv("REGISTRY_PASSWORD"); err != nil {
		t.Fatal(err)
	}
	offline, err := config.LoadOffline("c.yaml", config.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if got := readSymbols(t, offline, 0, `{"symbol":"SPY","time":1,"price":1}`); got != "SPY" {
		t.Errorf("a recording of the source gives %q", got)
	}
}
