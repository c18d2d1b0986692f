package sender

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cotail/alerts"
)

func crash(pair string, loss float64) alerts.Alert {
	a := firing(pair)
	a.ID, a.Rule, a.Runbook = fmt.Sprint(pair, loss), "crash", "https://wiki.example.com/crash"
	a.TDCBefore, a.TDCAfter, a.Value, a.ValueY = nil, nil, new(0.05), &loss
	a.Describe(fmt.Sprintf("lost %.0f%%", 100*loss), "The limit is 5%.")
	return a
}

func equalMessages(t *testing.T, got, want message) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmp.AllowUnexported(message{}, link{})); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestADigestLeadsWithTheWorstEvenIfItHasEnded(t *testing.T) {
	mild := firing("a/mild")
	mild.Severity, mild.Runbook = alerts.Info, "Tell the desk."
	small, large, again := crash("a/b", 0.06), crash("a/c", 0.15), crash("a/b", 0.07)
	batch := []alerts.Alert{
		resolved(firing("a/old")), mild, firing("a/jump"), small, large, resolved(small), resolved(large), again, resolved(again),
		firing("a/gone").Withdraw("it was retired"),
	}
	equalMessages(t, digest(batch, links, layout{others: 1, line: headline}), message{
		lead: "[CRITICAL] a/c: lost 15%", more: " (and 6 more alerts)", severity: alerts.Critical,
		paragraphs: []string{
			"The limit is 5%. (crash, 2022-04-14; since ended)",
			"a/b: lost 7% (crash, 2022-04-14; since ended)",
			"crash (critical), 3 fired and since ended: a/c, a/b (2 times)",
			"tdc_jump (critical), 1 firing: a/jump",
			"tdc_jump (info), 1 firing: a/mild",
			"Runbook for tdc_jump: Tell the desk.",
			"tdc_jump (critical), 1 withdrawn: a/gone",
			"tdc_jump (critical), 1 over: a/old",
		},
		links: []link{{dashboardLabel, links.Overview}, {"Runbook for crash", large.Runbook}},
	})
}

func TestABookLeadsItsMembersAndLinksToItsOwnPage(t *testing.T) {
	book := firing("equities")
	book.Book, book.Rule = "equities", "book_jump"
	if got := digest([]alerts.Alert{crash("a/b", 0.5), book}, links, chatLayout).lead; got != "[CRITICAL] equities: "+book.Headline {
		t.Errorf("the digest leads with %q", got)
	}
	limit := func(value float64) alerts.Alert {
		a := book
		a.Value, a.Threshold = &value, new(4e5)
		return a
	}
	if WorstFirst(book, limit(9e5)) >= 0 || WorstFirst(limit(9e5), limit(5e5)) >= 0 {
		t.Error("want a book's jump first, and then its limits by how far they are passed")
	}
	withBooks := links
	withBooks.Book = func(name string) string { return "https://risk.example.com/book?name=" + name }
	if got := withBooks.of(book); got != "https://risk.example.com/book?name=equities" || links.of(book) != links.Overview {
		t.Errorf("it links to %s, or else to %s", got, links.of(book))
	}
}

func TestAnAlertOfAnEarlierReleaseKeepsItsSummary(t *testing.T) {
	a := firing("a/b")
	a.ID, a.Headline, a.Summary = "1", "", "a/b: as it was worded."
	equalMessages(t, single(a, Links{}), message{
		lead: "[CRITICAL] a/b: tdc_jump", severity: alerts.Critical,
		paragraphs: []string{"a/b: as it was worded.", "Rule tdc_jump · 2022-04-14 · alert 1"},
	})
}

func TestOnlyAWebAddressBecomesALink(t *testing.T) {
	for runbook, want := range map[string]bool{
		"https://wiki.example.com/a?b=c&d": true, "javascript:alert(1)": false,
		"https://example.com/a|b": false, "https://example.com and call": false, "wiki/crash": false,
	} {
		if isWebAddress(runbook) != want {
			t.Errorf("%q: want %v", runbook, want)
		}
	}
}
