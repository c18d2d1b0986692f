package web

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"cotail/alerts"
	"cotail/internal/format/humanize"
	"cotail/internal/web/cache"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

// How many alerts and mutes stand below the pairs.
const (
	alertsOnOverview = 5
	mutesOnOverview  = 5
)

type overview struct {
	TickTopic    string
	Tiles        []view.Tile
	Alerts       view.Table
	Search, Sort string
	Pairs        view.Table
	Pager        pager
	Delivery     delivery
}

// delivery is the part of a front page that says whether alerts reach anyone.
type delivery struct{ Channels, Mutes view.Table }

func (s *snapshot) delivery() delivery {
	return delivery{s.channelTable(), s.muteTable(mutesOnOverview)}
}

func (d *Dashboard) overview(w io.Writer, r *http.Request) (int, error) {
	snap, query := d.snapshot(), r.URL.Query()
	o := overview{TickTopic: d.tickTopic, Search: query.Get("q"), Sort: query.Get("sort"), Delivery: snap.delivery()}
	if len(snap.pairs) == 0 {
		return http.StatusOK, d.write(w, "welcome", page{Title: "Pairs", Tab: "pairs", Content: o})
	}
	o.Tiles = snap.tiles()
	o.Alerts = snap.alertTable(snap.episodes[:min(len(snap.episodes), alertsOnOverview)], alertPath)
	o.Alerts.Title, o.Alerts.Empty = "", "No alert has fired yet."

	o.Pairs = view.Table{
		Cards: true, Columns: headings(query), Empty: fmt.Sprintf("No pair's name contains “%s”.", o.Search),
		Note: "TDC is the chance that Y is extreme when X is, with its 95% interval and its trend over the last window. " +
			"A jump alert fires when the detector reaches 100%. VaR is for X's next tick; the shortfalls are the mean " +
			"moves of X and Y when X goes beyond it, and a negative one is a hedge. They are log returns, and describe the whole window, so they lag an alert.",
	}
	var shown []*cache.Pair
	shown, o.Pager = paginate(snap.list(o.Search, o.Sort), query)
	for _, p := range shown {
		o.Pairs.Rows = append(o.Pairs.Rows, d.row(snap, p))
	}
	return http.StatusOK, d.write(w, "overview", page{Title: "Pairs", Tab: "pairs", Content: o})
}

func (s *snapshot) tiles() []view.Tile {
	near, filling := 0, 0
	var last time.Time
	for i := range s.pairs {
		p := &s.pairs[i]
		if p.Filling() {
			filling++
		} else if p.Status.Detector >= view.NearFiring && s.firing[p.Pair] == nil {
			near++
		}
		if p.Arrived.After(last) {
			last = p.Arrived
		}
	}
	tiles := []view.Tile{
		s.firingTile(),
		{Label: "Near firing", Value: humanize.Count(near), Detail: "detector at " + view.WholePercent(view.NearFiring) + " or more"},
		{Label: "Pairs watched", Value: humanize.Count(len(s.pairs)), Detail: "all have a full window"},
		{Label: "Last tick", Value: s.age(last), Detail: "arrived " + view.Time(last) + " UTC"},
		s.channelTile(),
	}
	if near > 0 {
		tiles[1].Tone = view.Caution
	}
	if filling > 0 {
		tiles[2].Detail = humanize.Count(filling) + " still filling the window"
	}
	return tiles
}

// firingTile counts the firing pairs, each under its worst severity.
func (s *snapshot) firingTile() view.Tile {
	t := view.Tile{Label: "Firing", Value: humanize.Count(len(s.firing)), Detail: "with an open alert"}
	bySeverity, muted := map[alerts.Severity]int{}, 0
	for pair, firing := range s.firing {
		bySeverity[firing[0].Severity]++
		if _, ok := s.activeMutes.Find(pair, s.taken); ok {
			muted++
		}
	}
	var counts []string
	for _, severity := range slices.Backward(severities) {
		if n := bySeverity[severity]; n > 0 {
			counts = append(counts, humanize.Count(n)+" "+string(severity))
			t.Tone = cmp.Or(t.Tone, view.SeverityTone(severity))
		}
	}
	if len(s.firing) > 0 {
		t.Tone, t.Detail = cmp.Or(t.Tone, view.Alarm), strings.Join(counts, ", ")
	}
	if muted > 0 {
		t.Detail += "; " + humanize.Count(muted) + " muted"
	}
	return t
}

func (d *Dashboard) row(snap *snapshot, p *cache.Pair) []view.Cell {
	name := view.Cell{Text: p.Pair, Link: pairPath(p.Pair)}
	last := view.Cell{Text: snap.age(p.Arrived)}
	if p.Status.Ticks > 0 { // a pair that was reset has no last time
		last.Detail = view.Time(p.Status.Time)
	}
	if snap.isSplit(p) {
		name.Notes = []string{"split over partitions"}
	}
	e := p.Reading()
	if e == nil {
		return []view.Cell{name, snap.state(p), {}, {}, {}, {}, {}, {}, {}, last}
	}
	name.Detail, last.Detail = view.FlagNames(e.Flags), view.Time(e.Time)
	return []view.Cell{
		name, snap.state(p),
		{Text: humanize.Fixed(e.TDC, 2), Detail: view.Interval(&e.Estimate)},
		{Drawing: chart.Spark(d.cache.Trend(p.Pair, e.N), 0.2)},
		{Text: view.WholePercent(p.Status.Detector), Meter: &p.Status.Detector},
		{Text: humanize.Fixed(e.Alpha, 2)},
		{Text: humanize.Percent(e.VaRX)}, {Text: humanize.Percent(e.ESX)}, {Text: humanize.Percent(e.MES)},
		last,
	}
}
