package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/format/humanize"
	"cotail/internal/offline/replay"
	"cotail/internal/web/chart"
	"cotail/internal/web/view"
)

// How many of a pair's alerts are listed. All are drawn.
const (
	listedAlone     = 200
	listedAmongMany = 25
)

// A Recorder keeps what the report of a replay needs of each job's ticks, in
// memory that does not grow with their number.
type Recorder []recording

type recording struct {
	tdc, tdcLo, tdcHi, tdcEmpirical chart.Thinner
	alpha, valueAtRisk, es, mes     chart.Thinner
	engine                          *engine.Engine
}

// NewRecorder returns a Recorder for so many jobs.
func NewRecorder(jobs int) Recorder { return make(Recorder, jobs) }

// Observe is for [replay.Options].
func (rec Recorder) Observe(job int) replay.Observer {
	r := &rec[job]
	return func(reading *estimators.Reading, e *engine.Engine) {
		at := chart.Seconds(reading.Time)
		r.tdc.Add(chart.Point{X: at, Y: reading.TDC})
		r.tdcLo.Add(chart.Point{X: at, Y: reading.TDCLo})
		r.tdcHi.Add(chart.Point{X: at, Y: reading.TDCHi})
		r.tdcEmpirical.Add(chart.Point{X: at, Y: reading.TDCEmpirical})
		r.alpha.Add(chart.Point{X: at, Y: reading.Alpha})
		r.valueAtRisk.Add(chart.Point{X: at, Y: reading.VaRX})
		r.es.Add(chart.Point{X: at, Y: reading.ESX})
		r.mes.Add(chart.Point{X: at, Y: reading.MES})
		r.engine = e
	}
}

// Report describes the replay that was recorded.
func (rec Recorder) Report(results []replay.Result) Report {
	pairs, episodes := make([]source, len(results)), make([][]view.Episode, len(results))
	for i := range results {
		pairs[i], episodes[i] = sourceOf(&results[i].Pair, results[i].Settings), view.Episodes(results[i].Alerts)
	}
	drawn := choose(len(results), func(i, j int) int { return cmp.Compare(len(episodes[j]), len(episodes[i])) })

	r := Report{Kind: "Replay", Title: title(pairs), Finding: replayFinding(results, episodes)}
	if len(results) > 1 {
		r.Sections = []view.Section{{Tables: []view.Table{latestTable(results, episodes, drawn)}}}
	}
	for _, i := range drawn {
		section := rec[i].section(&results[i], episodes[i], len(results) > 1)
		r.Sections = append(r.Sections, placeSection(section, i, len(results), pairs[i].name, ""))
	}
	last := dataAndSettings(pairs)
	last.Tables = append(last.Tables, rulesTable(results))
	r.Sections = append(r.Sections, last)
	return r
}

func replayFinding(results []replay.Result, episodes [][]view.Episode) string {
	fired, firing, byChance := 0, 0, 0.0
	first, last := results[0].Pair.Times[0], results[0].Pair.Times[0]
	for i := range results {
		times := results[i].Pair.Times
		first, last = min(first, times[0]), max(last, times[len(times)-1])
		fired += len(episodes[i])
		byChance += float64(results[i].Estimates) * results[i].Settings.FalseAlarmRate()
		for _, e := range episodes[i] {
			if e.End == nil {
				firing++
			}
		}
	}
	finding := fmt.Sprintf("From %s to %s the monitor would have raised %s",
		humanize.Time(time.Unix(0, first)), humanize.Time(time.Unix(0, last)), humanize.Counted(fired, "alert"))
	if firing > 0 {
		finding += fmt.Sprintf(" (%s still firing)", humanize.Count(firing))
	}
	if byChance > 0 {
		finding += fmt.Sprintf("; false alarms would account for about %s", humanize.Figure(byChance, 1))
	}
	if r := &results[0]; len(results) == 1 && r.Status.Reading != nil && view.Interval(&r.Status.Reading.Estimate) != "" {
		e := r.Status.Reading
		finding += fmt.Sprintf(". At the end, the chance %s was %.0f%%", view.NewSides(r.Pair.XName, r.Pair.YName, e.Tail).Dependence(), 100*e.TDC)
	}
	return finding + "."
}

func latestTable(results []replay.Result, episodes [][]view.Episode, drawn []int) view.Table {
	t := view.Table{
		Title: "At the last tick", Note: estimateKey + leftOut(len(results), "with the most alerts"),
		Columns: slices.Concat(estimateColumns, []view.Column{{Name: "Alerts", Numeric: true}}),
	}
	for i := range results {
		name := pairCell(results[i].Pair.Name, i, drawn)
		row := make([]view.Cell, len(estimateColumns))
		if e := results[i].Status.Reading; e != nil {
			row = estimateCells(name, &e.Estimate)
		} else {
			row[0], row[1].Text = name, "no estimate"
		}
		count := view.Cell{Text: humanize.Count(len(episodes[i]))}
		if len(results[i].Status.Firing) > 0 {
			count.Text, count.Badge = count.Text+", firing", view.Alarm
		}
		t.Rows = append(t.Rows, append(row, count))
	}
	return t
}

func (r *recording) section(result *replay.Result, episodes []view.Episode, amongMany bool) view.Section {
	s := view.Section{Warnings: result.Warnings()}
	e := result.Status.Reading
	if e == nil {
		return s
	}
	sides := view.NewSides(result.Pair.XName, result.Pair.YName, e.Tail)
	s.Lead = fmt.Sprintf("The figures are as of %s, from the %s most extreme of the last %s ticks.", humanize.Time(e.Time), humanize.Count(e.K), humanize.Count(e.N))
	s.Tiles, s.Warnings = sides.Tiles(&e.Estimate), append(s.Warnings, view.Warnings(e.Flags)...)
	s.Charts = append(sides.Charts(view.History{
		TDC: r.tdc.Points(), TDCLo: r.tdcLo.Points(), TDCHi: r.tdcHi.Points(), TDCEmpirical: r.tdcEmpirical.Points(),
		Alpha: r.alpha.Points(), VaRX: r.valueAtRisk.Points(), ESX: r.es.Points(), MES: r.mes.Points(),
	}, episodes), sides.Exceedances(r.engine.Exceedances(), &e.Estimate))

	mostListed := listedAlone
	if amongMany {
		mostListed = listedAmongMany
	}
	alerts := view.AlertTable(episodes[max(len(episodes)-mostListed, 0):], nil)
	alerts.Title, alerts.Folded = humanize.Counted(len(episodes), "alert"), amongMany && len(episodes) > 0
	if len(episodes) > mostListed {
		alerts.Note = fmt.Sprintf("These are the last %d; replay --json prints them all.", mostListed)
	}
	if len(episodes) > 0 {
		s.Tables = []view.Table{alerts}
	}
	return s
}
