package web

import (
	"fmt"
	"time"

	"cotail/estimators"
	"cotail/internal/kafka/command"
	"cotail/internal/web/cache"
	"cotail/internal/web/view"
)

// resetShownFor is how long a pair's page tells of a reset once the window is full again.
const resetShownFor = 24 * time.Hour

func (s *snapshot) banners(pair string, latest *estimators.Reading) []view.Banner {
	var banners []view.Banner
	for _, firing := range s.firing[pair] {
		e := *firing
		e.Latest = latest
		banners = append(banners, e.Banner())
	}
	return banners
}

// muteNotice has a sentence if a pair or a book is muted.
func (s *snapshot) muteNotice(name string) []string {
	m, muted := s.activeMutes.Find(name, s.taken)
	if !muted {
		return nil
	}
	text := fmt.Sprintf("Its alerts are muted until %s UTC by %s, with the pattern %s", view.Time(m.Until), m.By, m.Pattern)
	return []string{withComment(text, m.Comment)}
}

// notices returns what else a reader of a pair's page must know.
func (s *snapshot) notices(p *cache.Pair) []string {
	notices := s.muteNotice(p.Pair)
	if s.isSplit(p) {
		notices = append(notices, fmt.Sprintf("A tick of this pair went to another partition %s. These figures, from partition %d, "+
			"leave such ticks out. The log gives the likely cause.", s.age(p.Elsewhere), p.Partition))
	}
	if c := s.lastCommand(p.Pair); c != nil && (p.Filling() || s.taken.Sub(c.Executed) < resetShownFor) {
		notices = append(notices, describeCommand(c))
	}
	return notices
}

func describeCommand(c *command.Result) string {
	if c == nil {
		return ""
	}
	return withComment(fmt.Sprintf("It was %s at %s UTC by %s", c.Action.Past(), view.Time(c.Issued), c.By), c.Comment)
}

func withComment(sentence, comment string) string {
	if comment == "" {
		return sentence + "."
	}
	return sentence + ": “" + comment + "”."
}
