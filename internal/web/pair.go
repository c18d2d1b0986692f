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
	Firing   []view.Banner
	Notices  []string
	MuteLink string
	Top      view.Section
	Periods  []choice
	Thinned  string
	Rest     view.Section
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
		if e.Pair == name && e.Book == "" {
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
		tiles := append(sides.Tiles(&e.Estimate), breachTile(p.Status.Breaches), view.DetectorTile(p.Status.Detector))
		content.Top = view.Section{Tiles: tiles, Warnings: view.Warnings(e.Flags)}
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
		Label: "Window", Value: view.WholePercent(filled(p)) + " full", Meter: new(filled(p)), Tone: view.Calm,
		Detail: fmt.Sprintf("%s ticks, from %s received. The volatility filter, if it is on, first needs 30 moves of each series.",
			filledTicks(p), humanize.Count(p.Status.Ticks)),
	}
}

func (d *Dashboard) drawPair(content *pairPage, e *estimators.Reading, episodes []view.Episode, query url.Values) {
	points, stride := d.cache.History(content.Name)
	times := make([]float64, len(points))
	for i, p := range points {
		times[i] = p.Time
	}
	var from float64
	from, content.Periods = choosePeriod(times, query)
	points = slices.DeleteFunc(points, func(p cache.Point) bool { return p.Time < from })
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
