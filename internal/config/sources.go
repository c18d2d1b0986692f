package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"cotail/internal/codec/price"
	"cotail/internal/config/pattern"
	"cotail/internal/format/humanize"
)

var topicPattern = regexp.MustCompile(`^!?[\w.*?-]{1,249}$`)

// Source is an entry of the sources section: topics of prices, and how to read them.
type Source struct {
	Topic    pattern.List      `yaml:"topic"`
	Feed     string            `yaml:"feed"`
	Mapping  []price.Rule      `yaml:"mapping"` // tried before the feed's rules
	Aliases  map[string]string `yaml:"aliases"`
	Format   string            `yaml:"format"`
	Registry *Registry         `yaml:"registry"`
	Timing
}

func (s *Source) validate() error {
	if err := checkTopics(s.Topic); err != nil {
		return under("topic", err)
	}
	if err := checkFeed(s.Feed); err != nil {
		return under("feed", err)
	}
	if err := s.Timing.validate(); err != nil {
		return err
	}
	if s.Mapping != nil && len(s.Mapping) == 0 {
		return errorAt("mapping", "is empty; give a rule, or remove the key")
	}
	for _, from := range slices.Sorted(maps.Keys(s.Aliases)) {
		if err := price.CheckSymbol(s.Aliases[from]); err != nil {
			return errorAt("aliases."+from, "is no symbol: %v", err)
		}
	}
	_, err := price.Compile(price.Spec{Rules: s.Mapping})
	if fault, ok := errors.AsType[*price.RuleError](err); ok {
		return errorAt(fmt.Sprintf("mapping[%d].%s", fault.Rule, fault.Key), "%w", fault.Err)
	}
	return err
}

func checkTopicPatterns(topics pattern.List) error {
	for _, p := range topics {
		if !topicPattern.MatchString(p.String()) {
			return fmt.Errorf("%q is not a topic; use letters, digits, dots, dashes and underscores, with * for any text", p)
		}
	}
	return nil
}

func checkTopics(topics pattern.List) error {
	if err := checkTopicPatterns(topics); err != nil {
		return err
	}
	if !slices.ContainsFunc(topics, func(p pattern.Pattern) bool { return !p.IsExclusion() }) {
		return errors.New(`is missing; give a topic's name, or a pattern such as "trades-*"`)
	}
	return nil
}

func checkFeed(feed string) error {
	if feed != "" && !slices.Contains(price.Feeds(), feed) {
		return fmt.Errorf("%q is not a built-in feed; %s", feed, suggest(feed, price.Feeds()))
	}
	return nil
}

// Matches reports whether the source reads a topic. A wildcard does not match a
// leading underscore, which marks the topics of brokers and registries.
func (s *Source) Matches(topic string) bool {
	if !strings.HasPrefix(topic, "_") {
		return s.Topic.Match(topic)
	}
	named := func(p pattern.Pattern) bool { return strings.HasPrefix(p.String(), "_") && p.Names(topic) }
	return s.Topic.Match(topic) && slices.ContainsFunc(s.Topic, named)
}

// Names returns the topics that the source names in full, with no wildcard.
func (s *Source) Names() []string {
	var names []string
	for _, p := range s.Topic {
		if !strings.ContainsAny(p.String(), "!*?") && s.Matches(p.String()) {
			names = append(names, p.String())
		}
	}
	return names
}

// String returns the source's topics as they were written.
func (s *Source) String() string { return s.Topic.String() }

// SourceFor returns the index of the first source that reads a topic, or -1.
func (c *Config) SourceFor(topic string) int {
	return slices.IndexFunc(c.Sources, func(s Source) bool { return s.Matches(topic) })
}

func (c *Config) checkSources() error {
	for i := range c.Sources {
		if err := c.checkFormat(i); err != nil {
			return err
		}
		for _, name := range c.Sources[i].Names() {
			if first := c.SourceFor(name); first < i {
				const problem = "%q is already read by sources[%d], which comes first; put this one before it"
				return errorAt(fmt.Sprintf("sources[%d].topic", i), problem, name, first)
			}
		}
	}
	return nil
}

// AddSource adds the source of the flags --prices and --feed. If the file has a
// source for that topic, it stays as it is, except that feed replaces its rules.
// A fault is a [*FlagError].
func (c *Config) AddSource(topic, feed string) error {
	topics, err := pattern.ParseList(topic)
	if err == nil {
		err = checkTopics(topics)
	}
	if err != nil {
		return flagError(under("prices", err))
	}
	if err := checkFeed(feed); err != nil {
		return flagError(under("feed", err))
	}
	i := c.SourceFor(topic)
	switch {
	case i < 0:
		c.Sources = append(c.Sources, Source{Topic: topics, Feed: feed})
	case feed != "":
		c.Sources[i].Feed, c.Sources[i].Mapping = feed, nil
	}
	return nil
}

// CheckPriceTopic checks the topic of feed --prices. A fault is a [*FlagError].
func (c *Config) CheckPriceTopic(name string) error {
	switch {
	case !topicName.MatchString(name):
		return &FlagError{"--prices", fmt.Sprintf("%q is not a topic; give one name, such as md.trades", name)}
	case slices.Contains(c.Kafka.Topics.Names(), name):
		return &FlagError{"--prices", name + " is one of cotail's own topics; give that of a source, such as md.trades"}
	}
	return nil
}

// SourceSpec returns how to read the messages of the i-th source, for [price.Compile].
func (c *Config) SourceSpec(i int) (price.Spec, error) {
	spec, err := c.Sources[i].jsonSpec()
	if err != nil {
		return spec, err
	}
	spec.Registry, err = c.registryOptions(i)
	return spec, c.locate(err)
}

// jsonSpec is the source's mapping without its registry.
func (s *Source) jsonSpec() (price.Spec, error) {
	spec := price.Spec{Rules: s.Mapping, Aliases: s.Aliases}
	if s.Feed == "" {
		return spec, nil
	}
	rules, err := price.Feed(s.Feed)
	spec.Rules = slices.Concat(s.Mapping, rules)
	return spec, err
}

func (c *Config) describeSources() Section {
	section := Section{Title: "Sources"}
	for i := range c.Sources {
		s := &c.Sources[i]
		section.Rows = append(section.Rows, []string{s.String(), s.describe()})
	}
	return section
}

func (s *Source) describe() string {
	var parts []string
	if len(s.Mapping) > 0 {
		parts = append(parts, "a mapping of "+humanize.Counted(len(s.Mapping), "rule"))
	}
	if s.Feed != "" {
		parts = append(parts, "the feed "+s.Feed)
	}
	if parts == nil {
		parts = append(parts, "the default shape")
	}
	if len(s.Aliases) > 0 {
		parts = append(parts, "aliases for "+humanize.Counted(len(s.Aliases), "symbol"))
	}
	if s.Registry != nil && s.Format != "json" {
		parts = append(parts, cmp.Or(s.Format, "messages")+" with schemas from "+s.Registry.describe())
	}
	return strings.Join(parts, ", ")
}
