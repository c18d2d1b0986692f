package config

import (
	"cmp"
	"regexp"
	"slices"
)

// Topics renames topics.
type Topics struct {
	Ticks     string `yaml:"ticks"`
	Estimates string `yaml:"estimates"`
	Alerts    string `yaml:"alerts"`
	Rejected  string `yaml:"rejected"`
	State     string `yaml:"state"`

	// These are used only if there are books.
	Bars      string `yaml:"bars"`
	Books     string `yaml:"books"`
	Positions string `yaml:"positions"`
}

var (
	topicName = regexp.MustCompile(`^[\w.-]{1,249}$`)
	topicKeys = []string{"ticks", "estimates", "alerts", "rejected", "state", "bars", "books", "positions"}
)

// pairTopics is how many of topicKeys are in use when there is no book.
const pairTopics = 5

// WithDefaults returns the topics with the usual name for each that has none.
func (t *Topics) WithDefaults() Topics {
	return Topics{
		Ticks:     cmp.Or(t.Ticks, "cotail.ticks"),
		Estimates: cmp.Or(t.Estimates, "cotail.estimates"),
		Alerts:    cmp.Or(t.Alerts, "cotail.alerts"),
		Rejected:  cmp.Or(t.Rejected, "cotail.rejected"),
		State:     cmp.Or(t.State, "cotail.state"),
		Bars:      cmp.Or(t.Bars, "cotail.bars"),
		Books:     cmp.Or(t.Books, "cotail.books"),
		Positions: cmp.Or(t.Positions, "cotail.positions"),
	}
}

// Names returns the name of every topic.
func (t *Topics) Names() []string {
	s := t.WithDefaults()
	return []string{s.Ticks, s.Estimates, s.Alerts, s.Rejected, s.State, s.Bars, s.Books, s.Positions}
}

func (t *Topics) validate() error { return checkTopicNames(t.Names()[:pairTopics]) }

func checkTopicNames(names []string) error {
	for i, name := range names {
		if !topicName.MatchString(name) || name == "." || name == ".." {
			return errorAt(topicKeys[i], "%q is not a topic name; use up to 249 letters, digits, dots, dashes and underscores", name)
		}
		if first := slices.Index(names, name); first < i {
			return errorAt(topicKeys[i], "%q is also the %s topic; give each its own", name, topicKeys[first])
		}
	}
	return nil
}
