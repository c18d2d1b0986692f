package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/html"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/config"
	"cotail/internal/engine"
	"cotail/internal/format/humanize"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/analysis"
	"cotail/internal/offline/backtest"
	"cotail/internal/offline/replay"
	"cotail/internal/offline/study"
	"cotail/internal/web/chart"
)

// market returns a pair of minutely returns whose dependence jumps halfway.
func market(y string, ticks int, rho float64) marketdata.Pair {
	m := simulate.New(simulate.Spec{Seed: 1, Series: 2, Volatility: 0.01, ChangeAt: ticks / 2,
		Before: simulate.Dependence{Copula: simulate.T, Rho: rho - 0.5}, After: simulate.Dependence{Copula: simulate.T, Rho: rho}})
	p := marketdata.Pair{Name: "x/" + y, XName: "x", YName: y}
	for i := range ticks {
		returns := m.Next()
		p.Times, p.X, p.Y = append(p.Times, int64(i)*int64(time.Minute)), append(p.X, returns[0]), append(p.Y, returns[1])
	}
	return p
}

var settings = engine.Settings{Config: estimators.DefaultConfig(300), FalseAlarmEvery: 1e5}

func replayed(t *testing.T, s engine.Settings, pairs ...marketdata.Pair) (Report, []replay.Result) {
	t.Helper()
	var jobs []replay.Job
	for _, p := range pairs {
		jobs = append(jobs, replay.Job{Pair: p, Settings: s})
	}
	recorder := NewRecorder(len(jobs))
	results, err := replay.Run(t.Context(), jobs, replay.Options{Observe: recorder.Observe})
	if err != nil {
		t.Fatal(err)
	}
	return recorder.Report(results), results
}

func analyzed(t *testing.T, pairs ...marketdata.Pair) (Report, []analysis.Result) {
	t.Helper()
	cfg, err := config.LoadForSamples("", config.Settings{})
	results := make([]analysis.Result, len(pairs))
	for i := 0; err == nil && i < len(pairs); i++ {
		results[i], err = analysis.Analyze(pairs[i], analysis.Settings(cfg.Sample(pairs[i].Name)))
	}
	if err != nil {
		t.Fatal(err)
	}
	return Analysis(results), results
}

func backtested(t *testing.T, pairs ...marketdata.Pair) (Report, []backtest.Result) {
	t.Helper()
	results := make([]backtest.Result, len(pairs))
	for i, p := range pairs {
		var err error
		if results[i], err = backtest.Run(t.Context(), p, settings, func(int) {}); err != nil {
			t.Fatal(err)
		}
	}
	return Backtest(results), results
}

// check returns the report's size. It fails if the page lacks one of the texts,
// shows a NaN, has a link that leads nowhere, or has an element from a name.
func check(t *testing.T, r Report, texts ...string) int {
	t.Helper()
	var page, text strings.Builder
	if err := r.Write(&page, "monitor <em>"); err != nil {
		t.Fatal(err)
	}
	root, err := html.Parse(strings.NewReader(page.String()))
	if err != nil {
		t.Fatal(err)
	}
	for n := range root.Descendants() {
		switch {
		case n.Type == html.TextNode && n.Parent.Data != "style":
			text.WriteString(n.Data + "|")
		case n.Data == "em":
			t.Errorf("%s: text became markup", r.Kind)
		case n.Data == "a" && !strings.Contains(page.String(), `id="`+strings.TrimPrefix(n.Attr[0].Val, "#")+`"`):
			t.Errorf("%s: a link leads to %s", r.Kind, n.Attr[0].Val)
		}
	}
	for _, want := range texts {
		if !strings.Contains(text.String(), want) {
			t.Errorf("%s lacks %q in %s", r.Kind, want, &text)
		}
	}
	if _, after, found := strings.Cut(page.String(), "NaN"); found {
		t.Errorf("%s has a NaN before %.100s", r.Kind, after)
	}
	return page.Len()
}

func marks[M chart.Mark](r Report, title string) (found []M) {
	for _, s := range r.Sections {
		for _, c := range s.Charts {
			for _, m := range c.Marks {
				if m, ok := m.(M); ok && strings.HasPrefix(c.Title, title) {
					found = append(found, m)
				}
			}
		}
	}
	return found
}

func highest(l chart.Line) float64 {
	most := math.Inf(-1)
	for _, p := range l.Points {
		most = max(most, p.Y)
	}
	return most
}

func TestReplayMarksEachAlertFromOnsetToResolution(t *testing.T) {
	s := settings
	field := slices.Collect(estimators.Fields())[0]
	s.Rules = append(rulesOf(s), alerts.Rule{Name: "never", Severity: alerts.Info, When: alerts.Level{Field: field, Threshold: 9, Clear: 8}})
	r, results := replayed(t, s, market("y", 2000, 0.95))
	fired, resolved := results[0].Alerts[0], results[0].Alerts[1]
	span := marks[chart.Span](r, "Tail dependence")[0]
	if span.From != chart.Seconds(fired.Since) || span.Flag != chart.Seconds(fired.Time) || span.To != chart.Seconds(resolved.Time) {
		t.Errorf("%+v marks the alert from %v to %v", span, fired.Since, resolved.Time)
	}
	check(t, r, "would have raised 1 alert", fmt.Sprintf("loss was %.0f%%.", 100*results[0].Status.Reading.TDC), "|2,000|", "|ewma|",
		"false alarm every 100,000 ticks", "u_x above 9 for 1 tick; clears at 8")
}

func TestAMillionTicksGiveSmallReportsThatKeepTheirPeaks(t *testing.T) {
	pair := market("y", 1_000_000, 0.8)
	recorder, peak := NewRecorder(1), 0.0
	results, err := replay.Run(t.Context(), []replay.Job{{Pair: pair, Settings: settings}}, replay.Options{Observe: func(job int) replay.Observer {
		record := recorder.Observe(job)
		return func(r *estimators.Reading, e *engine.Engine) {
			record(r, e)
			peak = max(peak, r.VaRX)
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	r := recorder.Report(results)
	if got, size := highest(marks[chart.Line](r, "Value at risk")[0]), check(t, r); got != peak || size > 200_000 {
		t.Errorf("the report takes %d bytes, and its greatest VaR is %v, want %v", size, got, peak)
	}
}

func TestAnalysisDrawsTheSample(t *testing.T) {
	r, results := analyzed(t, market("y", 3000, 0.8))
	a := results[0]
	check(t, r, a.Finding(), humanize.Fixed(a.TDC, 2), a.Advice(), a.Checks[1].Label())
	dots := marks[chart.Dots](r, "The sample")
	others, alone, joint := len(dots[0].Points), len(dots[1].Points), len(dots[2].Points)
	if others != a.N-a.K || alone+joint != a.K || float64(joint)/float64(a.K) != a.TDCEmpirical {
		t.Errorf("%d joint, %d alone and %d others, for an empirical TDC of %v", joint, alone, others, a.TDCEmpirical)
	}
	for title, want := range map[string]chart.Point{
		"Tail dependence against k": {X: float64(a.K), Y: a.TDC},
		"Shortfall of y against k":  {X: float64(a.K), Y: a.MES},
		"Hill plot":                 {X: float64(a.Settings.Options.KAlpha), Y: a.Alpha},
		"Conditional tail curve":    {X: 1, Y: a.TDC},
	} {
		lines := marks[chart.Line](r, title)
		if !slices.ContainsFunc(lines[len(lines)-1].Points, func(p chart.Point) bool { return p.X == want.X && math.Abs(p.Y-want.Y) < 1e-9 }) {
			t.Errorf("%s does not pass through the estimate, %v", title, want)
		}
	}
}

func TestBacktestDrawsEveryBreach(t *testing.T) {
	r, results := backtested(t, market("y", 5000, 0.8))
	b, counts := results[0], marks[chart.Line](r, "Breaches so far")
	check(t, r, b.Finding(), "filtered historical", humanize.Fixed(float64(b.MESRatio), 2))
	if len(marks[chart.Dots](r, "Value at risk")[0].Points) != b.Breaches ||
		highest(counts[2]) != float64(b.Breaches) || highest(counts[1]) != float64(b.Historical.Breaches) {
		t.Errorf("the counts end at %v and %v, want %d and %d", highest(counts[2]), highest(counts[1]), b.Breaches, b.Historical.Breaches)
	}
}

func TestStudyDrawsABoxForEachEstimatorAndK(t *testing.T) {
	result, err := study.Run(t.Context(), study.Plan{Seed: 1, Runs: 40, N: 500, Models: study.Models()[:1]}, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	r := Study(result)
	check(t, r, "Of 5 choices", "in 5 with α known", "the true value is 0.4096", result.Finding(result.Experiments[0]))
	boxes := marks[chart.Box](r, "TDC against k")
	if want := 3*len(result.Ks()) + 2 + len(result.KAlphas()); len(boxes) != want {
		t.Errorf("got %d boxes, want %d", len(boxes), want)
	}
	for _, b := range boxes {
		if !slices.IsSorted([]float64{0.2, b.Low, b.Q1, b.Median, b.Q3, b.High, 0.8}) {
			t.Errorf("%+v", b)
		}
	}
}

func TestManyPairsWithOddOnesAmongThem(t *testing.T) {
	const odd = `=<em>"a"/'b'`
	pegged, short := market("pegged", 700, 0.5), market("short", 5, 0.5)
	clear(pegged.Y)
	pairs := []marketdata.Pair{market(odd, 700, 0.99), pegged, short}
	for i := range mostDrawn {
		pairs = append(pairs, market(fmt.Sprint("y", i), 700, 0.5))
	}
	for _, some := range [][]marketdata.Pair{pairs, pairs[:3], pairs[1:3]} {
		replayReport, _ := replayed(t, settings, some...)
		analysisReport, _ := analyzed(t, some...)
		backtestReport, _ := backtested(t, some...)
		for _, r := range []Report{replayReport, analysisReport, backtestReport} {
			check(t, r, some[0].Name, some[len(some)-1].Name, "x/short")
			if len(r.Sections) > mostDrawn+2 {
				t.Errorf("%s has %d sections", r.Kind, len(r.Sections))
			}
		}
	}
}
