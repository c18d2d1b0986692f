package web

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"

	"cotail/estimators"
	"cotail/internal/format/humanize"
	"cotail/internal/kafka/command"
	"cotail/internal/web/cache"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

// alertsOnPair is how many of a pair's alerts are listed. All are drawn.
const alertsOnPair = 20

type pairPage struct {
	Name     string
	State    view.Cell
	Lead     string
	Firing   []banner
	Notices  []string
	MuteLink string
	Top      view.Section
	Periods  []choice
	Thinned  string
	Rest     view.Section
}

// A choice is one of a row of links.
type choice struct {
	Name, Link string
	Current    bool
}

// An unknownPair is the page of a name that no pair has.
type unknownPair struct{ Name, Retired string }

func (d *Dashboard) pair(w io.Writer, r *http.Request) (int, error) {
	snap, query := d.snapshot(), r.URL.Query()
	name := query.Get("name")
	p := snap.find(name)
	if p == nil {
		content := unknownPair{name, describeCommand(snap.lastCommand(name))}
		return http.StatusNotFound, d.write(w, "unknown", page{Title: "No such pair", Content: content})
	}
	var episodes []view.Episode
	for _, e := range snap.episodes {
		if e.Pair == name {
			episodes = append(episodes, e)
		}
	}
	alerts := snap.alertTable(episodes[:min(len(episodes), alertsOnPair)], nil)
	alerts.Empty = "This pair has had no recent alert."
	if len(episodes) > alertsOnPair {
		alerts.Note = fmt.Sprintf("The latest %d of %s.", alertsOnPair, humanize.Count(len(episodes)))
	}
	e := p.Reading()
	content := pairPage{
		Name: name, State: snap.state(p), Firing: snap.banners(name, e), Notices: snap.notices(p),
		Rest: view.Section{Tables: []view.Table{alerts}},
	}
	if snap.Writable {
		content.MuteLink = mutePath(name)
	}

	if e == nil {
		content.Lead = "Estimates and alerts begin once the window is full."
		if p.Status.Ticks > 0 {
			content.Lead = fmt.Sprintf("Its last tick is of %s and arrived %s. %s", view.Time(p.Status.Time), snap.age(p.Arrived), content.Lead)
		}
		content.Top.Tiles = []view.Tile{windowTile(p)}
	} else {
		sides := view.NewSides("X", "Y", e.Tail)
		content.Lead = fmt.Sprintf("As of the tick of %s, which arrived %s. X is the pair's first series and Y its second; "+
			"the figures rest on X's %s most extreme of the last %s ticks, so they lag a recent change.",
			view.Time(e.Time), snap.age(p.Arrived), humanize.Count(e.K), humanize.Count(e.N))
		content.Top = view.Section{Tiles: append(sides.Tiles(&e.Estimate), breachTile(p.Status.Breaches), detector(p)), Warnings: view.Warnings(e.Flags)}
		d.drawPair(&content, e, sinceReset(episodes, snap.lastCommand(name)), query)
	}
	return http.StatusOK, d.write(w, "pair", page{Title: name, Tab: "pairs", Content: content})
}

// sinceReset leaves out the alerts of a history that has been forgotten.
func sinceReset(episodes []view.Episode, reset *command.Result) []view.Episode {
	return slices.DeleteFunc(slices.Clone(episodes), func(e view.Episode) bool {
		return reset != nil && e.End != nil && e.ResetAt.Before(reset.Issued)
	})
}

func windowTile(p *cache.Pair) view.Tile {
	return view.Tile{
		Label: "Window", Value: wholePercent(filled(p)) + " full", Meter: new(filled(p)), Tone: view.Calm,
		Detail: fmt.Sprintf("%s ticks, from %s received. The volatility filter, if it is on, first needs 30 moves of each series.",
			filledTicks(p), humanize.Count(p.Status.Ticks)),
	}
}

func detector(p *cache.Pair) view.Tile {
	t := view.Tile{Label: "Jump detector", Value: wholePercent(p.Status.Detector), Meter: &p.Status.Detector, Detail: "an alert fires at 100% and resolves at 0%"}
	if p.Status.Detector >= nearFiring {
		t.Tone = view.Caution
	}
	return t
}

func (d *Dashboard) drawPair(content *pairPage, e *estimators.Reading, episodes []view.Episode, query url.Values) {
	points, stride := d.cache.History(content.Name)
	points, content.Periods = zoom(points, query)
	if stride > 1 {
		content.Thinned = fmt.Sprintf("Of every %s older ticks, the charts show the one with the greatest VaR.", humanize.Count(stride))
	}
	sides := view.NewSides("X", "Y", e.Tail)
	charts := sides.Charts(history(points), episodes)
	for i := range charts {
		charts[i].Readout, charts[i].Empty = true, "No recent estimate is in the topic. The chart begins with the pair's next tick."
	}
	charts = append(charts, d.scatters.chart(content.Name, sides, e))
	content.Rest.Charts = charts
	content.Rest.Tables = append(content.Rest.Tables, view.FieldTable(&e.Estimate))
}

func history(points []cache.Point) view.History {
	var h view.History
	for _, p := range points {
		add := func(line *[]chart.Point, v float32) { *line = append(*line, chart.Point{X: p.Time, Y: float64(v)}) }
		add(&h.TDC, p.TDC)
		add(&h.TDCLo, p.TDCLo)
		add(&h.TDCHi, p.TDCHi)
		add(&h.TDCEmpirical, p.TDCEmpirical)
		add(&h.Alpha, p.Alpha)
		add(&h.VaRX, p.VaRX)
		add(&h.ESX, p.ESX)
		add(&h.MES, p.MES)
	}
	return h
}

const day = 24 * 3600

// periods count back from a pair's last tick.
var periods = []struct {
	key, name string
	seconds   float64
}{
	{"5y", "5 years", 5 * 365.25 * day}, {"1y", "1 year", 365.25 * day}, {"3mo", "3 months", 92 * day},
	{"1w", "1 week", 7 * day}, {"1d", "1 day", day}, {"1h", "1 hour", 3600}, {"5m", "5 minutes", 300},
}

// zoom returns the points of the period asked for, and the periods on offer:
// those that leave something out, and enough to draw.
func zoom(points []cache.Point, query url.Values) ([]cache.Point, []choice) {
	const fewestPoints = 10
	if len(points) == 0 {
		return nil, nil
	}
	shown, choices := points, []choice{{"All", link(query, "last", ""), true}}
	for _, period := range periods {
		from := points[len(points)-1].Time - period.seconds
		first := slices.IndexFunc(points, func(p cache.Point) bool { return p.Time >= from })
		asked := query.Get("last") == period.key
		if asked {
			shown, choices[0].Current = points[first:], false
		}
		if asked || first > 0 && len(points)-first >= fewestPoints {
			choices = append(choices, choice{period.name, link(query, "last", period.key), asked})
		}
	}
	return shown, choices
}
