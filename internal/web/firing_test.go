package web

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka/command"
)

// above returns a rule that fires with the first estimate.
func above(field string, severity alerts.Severity) alerts.Rule {
	all := slices.Collect(estimators.Fields())
	f := all[slices.IndexFunc(all, func(f estimators.Field) bool { return f.Name() == field })]
	return alerts.Rule{Name: field + "_high", Severity: severity, When: alerts.Level{Field: f, Threshold: -1, Clear: -1}}
}

func TestAlertsOfWarmUpShowAsFiring(t *testing.T) {
	f := newFixture(t)
	f.warmUp = true
	f.play("d/breaks", 800, 0, 650)
	if published := f.get("api/alerts", 200); published != "[]\n" {
		t.Fatalf("warm-up published %s", published)
	}
	f.open("", 200, "(1 firing)", "|Firing|\n    |1|", "|Near firing|\n    |0|", "Firing · warning", "in warm-up, not yet sent")
	f.open("alerts", 200, "in warm-up, not yet sent")
	f.open(pairPath("d/breaks"), 200, "no one has been told", "from onset to resolution")

	f.publish(f.statuses[0].Status.Withheld[0]) // by the first live tick, ahead of the status
	if d := f.open("alerts", 200, "(1 firing)"); strings.Contains(d.text, "not yet sent") || len(d.pairs) != 1 {
		t.Error(d.text)
	}
}

func TestAFigureFromWhenAnAlertFiredIsNeverGivenAsCurrent(t *testing.T) {
	for _, field := range []string{"mes", "var_x", "tdc", "alpha"} {
		f := newFixture(t)
		rule := above(field, alerts.Warning)
		f.rules = []alerts.Rule{rule}
		f.play("a/b", 800, 0, 550)
		status, of := f.statuses[0].Status, rule.When.(alerts.Level).Field.Of
		write := humanize.Percent
		if field == "tdc" || field == "alpha" {
			write = func(v float64) string { return humanize.Fixed(v, 2) }
		}
		then, now := write(*status.Firing[0].Value), write(of(&status.Reading.Estimate))
		if then == now {
			t.Fatalf("%s is %s both then and now", field, now)
		}
		current := fmt.Sprintf("(%s) is now %s", field, now)
		d := f.open(pairPath("a/b"), 200, current, "|"+now+"|", fmt.Sprintf("When it fired, %s was %s", field, then))
		if top, _, _ := strings.Cut(d.text, "Jump detector"); strings.Contains(top, "is "+then) {
			t.Errorf("the old figure passes for current in %s", top)
		}
		f.open("", 200, current)
		f.open("alerts", 200, current)
	}
}

func TestALogReturnIsAlsoGivenAsAShareOfThePrice(t *testing.T) {
	f := newFixture(t)
	f.rules = []alerts.Rule{above("mes", alerts.Warning)}
	f.play("a/b", 600, 0.5, 0)
	f.restart()
	f.statuses[0].Status.Reading.MES = 0.365
	f.open(pairPath("a/b"), 200, "is now 36.5% (a log return: 30.6% of the price).", "|36.5%|its mean loss on those ticks (a log return: 30.6%")
}

func TestOverviewGivesTheWorstSeverityAndSinceWhen(t *testing.T) {
	f := newFixture(t)
	f.play("a/mild", 40, 0, 0)
	f.play("b/bad", 40, 0, 0)
	for i, a := range []alerts.Alert{
		{Pair: "b/bad", Rule: "early", Severity: alerts.Info},
		{Pair: "b/bad", Rule: "crash", Severity: alerts.Critical},
		{Pair: "b/bad", Rule: "rout", Severity: alerts.Critical},
		{Pair: "a/mild", Rule: "late", Severity: alerts.Warning},
	} {
		a.ID, a.State, a.Time = a.Rule, alerts.Firing, firstDay.AddDate(0, 0, i)
		f.publish(a)
	}
	d := f.open("", 200, "1 critical, 1 warning", "Firing · critical|rout, crash, early|since 2000-01-02", "Firing · warning|late|since 2000-01-04")
	if want := []string{"b/bad", "a/mild", "b/bad", "b/bad", "a/mild", "b/bad"}; !slices.Equal(d.pairs, want) {
		t.Errorf("the pairs and then the alerts are of %q", d.pairs)
	}
	// The tile once took the rule's name for the count of ticks.
	f.open(pairPath("b/bad"), 200, "2% full", "|10 of 500 ticks, from 40 received")
}

func TestAWithdrawnAlertIsNotShownAsResolved(t *testing.T) {
	f := fourPairs(t)
	f.publish(f.statuses[3].Status.Firing[0].Withdraw("an operator reset the pair"))
	f.open("alerts", 200, "|Withdrawn|", "Withdrawn, which is not an all-clear: an operator reset the pair.")
}

func TestBannerLinksOnlyToARunbookOnTheWeb(t *testing.T) {
	for runbook, linked := range map[string]bool{"https://wiki.example/a?b": true, "call the desk": false, "javascript:x": false} {
		f := newFixture(t)
		f.play("a/b", 40, 0, 0)
		f.publish(alerts.Alert{ID: "1", Pair: "a/b", Rule: "crash", State: alerts.Firing, Severity: alerts.Error, Runbook: runbook})
		if d := f.open(pairPath("a/b"), 200, "Runbook: ", runbook); (d.links[runbook] != "") != linked {
			t.Errorf("%s links to %q", runbook, d.links[runbook])
		}
	}
}

func TestPagesPointOutASplitAResetAndARetire(t *testing.T) {
	f := fourPairs(t)
	f.statuses[1].Elsewhere = time.Now().Add(-time.Hour)
	f.statuses[0].Status = engine.Status{Window: 500}
	f.operations.Commands = []command.Result{
		{Command: command.Command{Action: command.Reset, Pair: "a/filling", Issued: firstDay, By: "ops", Comment: "in cents"}, Ticks: 900},
		{Command: command.Command{Action: command.Retire, Pair: "e/gone", Issued: firstDay, By: "ops"}, Alerts: 1},
	}
	if d := f.open("", 200); strings.Count(d.text, "split over partitions") != 1 || strings.Contains(d.text, "0001") {
		t.Error(d.text)
	}
	f.open(pairPath("b/close"), 200, "went to another partition 60 min ago")
	f.open(pairPath("a/filling"), 200, "It was reset at 2000-01-01 UTC by ops: “in cents”.")
	f.open(pairPath("e/gone"), 404, "It was retired at 2000-01-01 UTC by ops.")
	f.open("mutes", 200, "Reset|a/filling|900 ticks forgotten", "Retire|e/gone|0 ticks forgotten and 1 alert closed")
}
