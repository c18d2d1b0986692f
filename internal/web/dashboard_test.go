package web

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/kafka"
)

func TestNoPairsYet(t *testing.T) {
	f := newFixture(t)
	f.notReady = errors.New("no broker answers")
	f.open("", 200, "Waiting for the first tick", "my.ticks", "may be behind: no broker answers")
	f.open("alerts", 200, "No alert has fired yet")
	f.open("pair?name=a", 404, "No such pair")
	if pairs, alerts := f.get("api/pairs", 200), f.get("api/alerts", 200); pairs != "[]\n" || alerts != "[]\n" {
		t.Errorf("the API gives %q and %q", pairs, alerts)
	}
}

func TestOverviewSortsAndSearches(t *testing.T) {
	f := fourPairs(t)
	d := f.open("", 200, "(1 firing) Pairs", "Filling|100 of 500", "1 still filling", "3 h ago", "weak dependence")
	expect := func(want ...string) {
		t.Helper()
		if got := d.pairs[:len(d.pairs)-1]; !slices.Equal(got, want) { // the last is the alert's
			t.Errorf("got %q, want %q", got, want)
		}
	}
	expect("d/breaks", "b/close", "c/apart", "a/filling")
	d = f.open(d.links["TDC"], 200)
	expect("b/close", "d/breaks", "c/apart", "a/filling")
	d = f.open(d.links["TDC"], 200)
	expect("c/apart", "d/breaks", "b/close", "a/filling")
	d = f.open("?q=A+r&sort=-pair", 200)
	expect("d/breaks", "c/apart")
	d = f.open(d.links["Pair X/Y"], 200)
	expect("c/apart", "d/breaks")
	d = f.open("?q=zz&sort=nonsense&page=-4", 200, "No pair's name contains “zz”")
	expect()
}

func TestTenThousandPairsComeAPageAtATime(t *testing.T) {
	f := newFixture(t)
	f.play("model", 600, 0.5, 0)
	model := f.statuses[0]
	for i := range 9999 {
		model.Pair = fmt.Sprintf("pair %04d", i)
		f.statuses = append(f.statuses, model)
	}
	f.publish(alerts.Alert{ID: "1", Pair: "pair 8000", Rule: "silent", State: alerts.Firing, Severity: alerts.Info})
	f.publish(alerts.Alert{ID: "2", Pair: "pair 9000", Rule: "crash", State: alerts.Firing, Severity: alerts.Critical})
	d := f.open("", 200, "1–100 of 10,000")
	if !slices.Equal(d.pairs[:3], []string{"pair 9000", "pair 8000", "model"}) || len(d.pairs) != 100+2 {
		t.Errorf("the page has %q", d.pairs)
	}
	f.open(d.links["Next →"], 200, "101–200 of 10,000", "pair 0097")
	f.open("?page=999", 200, "9,901–10,000 of 10,000", "pair 9998")
}

func TestPairPage(t *testing.T) {
	f := fourPairs(t)
	e := f.engines["d/breaks"].Status().Reading
	d := f.open(pairPath("d/breaks"), 200, "Firing", "Tail dependence has jumped", "Jump detector",
		fmt.Sprintf("|%d|2.7 expected in 270 ticks", f.engines["d/breaks"].Status().Breaches.Count),
		fmt.Sprintf("%.2f|95%% interval %.2f–%.2f", e.TDC, e.TDCLo, e.TDCHi), "Empirical estimate", "from onset to resolution",
		"Both extreme", "As of 2002-03-10", "Jul 2001")
	for field := range estimators.Fields() {
		if !strings.Contains(d.text, "|"+field.Name()+"|") {
			t.Errorf("the page lacks %s", field.Name())
		}
	}
	if zoomed := f.open("pair"+d.links["3 months"], 200, "Feb"); strings.Contains(zoomed.text, "Jul 2001") {
		t.Error("the last three months begin in July")
	}
	f.open(pairPath("c/apart"), 200, "Weak dependence: joint extremes", "no recent alert")
	f.open(pairPath("a/filling"), 200, "20% full", "100 of 500 ticks")
}

func TestEveryPairShowsJustAfterARestart(t *testing.T) {
	f := fourPairs(t)
	before := f.get("api/pairs", 200)
	f.restart()
	clear(f.engines) // another instance owns them
	if after := f.get("api/pairs", 200); after != before {
		t.Errorf("before: %s\nafter: %s", before, after)
	}
	f.open("", 200, "(1 firing)", "b/close", "100 of 500")
	f.open(pairPath("d/breaks"), 200, "Tail dependence has jumped", "No recent estimate is in the topic", "Waiting for a checkpoint")
}

func TestResolutionBeatsAStatusThatLags(t *testing.T) {
	f := fourPairs(t)
	a := f.engines["d/breaks"].Status().Firing[0]
	a.State, a.Reason = alerts.Resolved, "all is well"
	f.publish(a)
	if d := f.open("alerts", 200, "Resolved: all is well."); strings.Contains(d.text, "firing)") || len(d.pairs) != 1 {
		t.Error(d.text)
	}
	var got []alerts.Alert
	if err := json.Unmarshal([]byte(f.get("api/alerts", 200)), &got); err != nil || len(got) != 2 || got[0].State != alerts.Resolved || got[1].ID != a.ID {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestAPIGivesTheVeryLatestEstimate(t *testing.T) {
	f := fourPairs(t)
	latest := f.engines["b/close"].Status().Reading
	latest.Seq, latest.TDC = 1, 0.123456789 // in the same instant, and not yet in a status
	f.cache.AddEstimates([]kafka.Record{{Key: []byte(latest.Pair), Value: latest.AppendJSON(nil)}})
	var got []estimators.Reading
	if err := json.Unmarshal([]byte(f.get("api/pairs", 200)), &got); err != nil || len(got) != 3 || got[0].TDC != latest.TDC {
		t.Errorf("got %+v (%v)", got, err)
	}

	latest.Seq, latest.TDC = 2, 0.987654321 // made here, and not yet read back
	f.statuses[1].Status.Reading = latest
	if err := json.Unmarshal([]byte(f.get("api/pairs", 200)), &got); err != nil || len(got) != 3 || got[0].TDC != latest.TDC {
		t.Errorf("got %+v (%v)", got, err)
	}
}

func TestNamesStayText(t *testing.T) {
	for _, name := range []string{
		`</title><em onclick="x">'a' & "b"</em>`, `=HYPERLINK("a","b");c`, "../../api/pairs", "a?b#c%2F+d e", "javascript:x", "{{.}}",
	} {
		f := newFixture(t)
		f.play(name, 800, 0, 650)
		overview := f.open("", 200)
		for _, d := range []document{
			overview, f.open(overview.links[name], 200, "|"+name+"|", "Both extreme"), f.open("alerts", 200, name),
			f.open(strings.Replace(overview.links[name], "pair?name=", "?q=zz", 1), 200, "zz"+name),
			f.open(overview.links[name]+"x", 404, name+"x"),
		} {
			if slices.Contains(d.elements, "em") {
				t.Errorf("%s became markup", name)
			}
		}
		want := name
		if name[0] == '=' {
			want = "'" + name
		}
		if rows, err := csv.NewReader(strings.NewReader(f.get("api/pairs.csv", 200))).ReadAll(); err != nil || rows[1][0] != want {
			t.Errorf("%s is %q in CSV (%v)", name, rows, err)
		}
	}
}

func TestLagThrottlesTheDashboardUnlessItIsRead(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFixture(t)
		waits := func(meanwhile func()) time.Duration {
			time.Sleep(time.Hour)
			began := time.Now()
			defer time.AfterFunc(time.Minute-time.Millisecond, meanwhile).Stop()
			f.dashboard.ThrottleOnLag(t.Context())
			return time.Since(began)
		}
		f.lag.Store(maxLag + 1)
		if got := waits(func() { f.get("", 200) }); got != time.Minute {
			t.Errorf("a reader came after a minute, and it waited %v", got)
		}
		if got := waits(func() { f.lag.Store(maxLag) }); got != time.Minute {
			t.Errorf("the backlog cleared after a minute, and it waited %v", got)
		}
		if got := waits(func() {}); got != 0 {
			t.Errorf("with no backlog it waited %v", got)
		}
	})
}
