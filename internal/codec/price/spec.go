package price

import (
	"fmt"
	"time"

	"go.yaml.in/yaml/v3"

	"cotail/internal/codec/registry"
)

// A Spec says how to read a feed. The zero Spec reads JSON in the default shape.
type Spec struct {
	Rules   []Rule
	Aliases map[string]string // from the feed's symbols to those to use
	// Registry has the schemas of Avro or Protobuf messages. It is nil for JSON.
	Registry *registry.Options
}

// A Rule reads one kind of event, such as a trade. Of the rules that match an
// event, the first reads it. Where a rule takes a list of paths, the first that
// has a value counts.
type Rule struct {
	Each   List            `yaml:"each"`   // where the events are; the message itself if empty
	When   map[string]List `yaml:"when"`   // every path must have one of its values
	Unless map[string]List `yaml:"unless"` // no path may have one of its values

	Symbol        List   `yaml:"symbol"`         // the record's key if empty
	SymbolPattern string `yaml:"symbol_pattern"` // a regular expression whose group is the symbol

	Time       List    `yaml:"time"` // the record's time if empty
	TimeUnit   string  `yaml:"time_unit"`
	TimeFormat string  `yaml:"time_format"`
	Timezone   string  `yaml:"timezone"`
	Candle     *Candle `yaml:"candle"`

	Price      List     `yaml:"price"`
	Bid        List     `yaml:"bid"`
	Ask        List     `yaml:"ask"`
	Decimals   string   `yaml:"decimals"` // prices are divided by ten to this power: a number, or the path of one
	Exponent   List     `yaml:"exponent"` // prices are multiplied by ten to the power in this field
	Multiplier *float64 `yaml:"multiplier"`
	Encoding   string   `yaml:"encoding"` // "base64" for the decimals of Kafka Connect
	NoPrice    List     `yaml:"no_price"` // what the feed writes in place of a price
}

// Candle times a price by the interval that it closes.
type Candle struct {
	Start  List          `yaml:"start"`
	Length time.Duration `yaml:"length"`
	End    List          `yaml:"end"`
	Closed List          `yaml:"closed"` // every candle is closed if empty
}

// A List is a list of strings, which YAML may give as a single one.
type List []string

// UnmarshalYAML implements [yaml.Unmarshaler].
func (l *List) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind == yaml.ScalarNode {
		*l = List{node.Value}
		return nil
	}
	return node.Decode((*[]string)(l))
}

// A RuleError is a mistake in a rule.
type RuleError struct {
	Rule int    // its index
	Key  string // such as "candle.length"
	Err  error
}

func (e *RuleError) Error() string { return fmt.Sprintf("rule %d: %s: %v", e.Rule+1, e.Key, e.Err) }
func (e *RuleError) Unwrap() error { return e.Err }
