package web

import (
	"fmt"
	"io"
	"net/http"
	"time"

	"cotail/internal/format/humanize"
	"cotail/internal/notify"
	"cotail/internal/web/view"
)

// lossShownFor is how long a channel's row tells of an alert that it gave up on.
const lossShownFor = 7 * 24 * time.Hour

func isDown(h notify.Health) bool { return h.State == notify.Failing || h.State == notify.Stopped }

// channelAlarms returns a sentence for each channel that is not delivering.
func (s *snapshot) channelAlarms() []string {
	var alarms []string
	for _, h := range s.Channels {
		if !isDown(h) {
			continue
		}
		text := "The channel " + h.Name + " is not delivering alerts"
		if !h.Since.IsZero() {
			text += ", since " + view.Time(h.Since) + " UTC"
		}
		alarms = append(alarms, text+": "+h.Error)
	}
	return alarms
}

func (s *snapshot) channelTile() view.Tile {
	down, untried := 0, 0
	for _, h := range s.Channels {
		if isDown(h) {
			down++
		} else if h.State == notify.Untried {
			untried++
		}
	}
	t := view.Tile{Label: "Channels", Value: humanize.Count(len(s.Channels)), Detail: "all are delivering"}
	switch {
	case len(s.Channels) == 0:
		t.Value, t.Detail = "None", "alerts go to the topic alone"
	case down > 0:
		t.Value, t.Detail, t.Tone = humanize.Count(down)+" down", "of "+humanize.Counted(len(s.Channels), "channel"), view.Alarm
	case untried > 0:
		t.Detail = humanize.Count(untried) + " not yet tried"
	}
	return t
}

func (s *snapshot) channelTable() view.Table {
	t := view.Table{Cards: true, Empty: "The config has no channel, so no one is notified.", Columns: []view.Column{
		{Name: "Channel", Wide: true}, {Name: "State"}, {Name: "Last delivery"}, {Name: "Waiting", Numeric: true}, {Name: "Problem", Wide: true},
	}}
	for _, h := range s.Channels {
		last, waiting, problem := view.Cell{Text: "none yet"}, view.Cell{Text: humanize.Count(h.Backlog)}, view.Cell{Text: h.Error}
		if !h.LastSent.IsZero() {
			last = view.Cell{Text: s.age(h.LastSent), Detail: view.Time(h.LastSent)}
		}
		if h.Held > 0 {
			waiting.Detail = humanize.Count(h.Held) + " held back"
		}
		if s.taken.Sub(h.LastLost) < lossShownFor {
			problem.Detail = fmt.Sprintf("It gave up on an alert %s: %s", s.age(h.LastLost), h.LastLostError)
		}
		t.Rows = append(t.Rows, []view.Cell{{Text: h.Name, Detail: h.Type}, channelState(h), last, waiting, problem})
	}
	return t
}

func channelState(h notify.Health) view.Cell {
	cell := view.Cell{Text: "Not yet tried", Badge: view.Muted}
	switch h.State {
	case notify.Untried:
		return cell
	case notify.Working:
		cell.Text, cell.Badge = "Working", view.Calm
	case notify.Failing:
		cell.Text, cell.Badge = "Failing", view.Alarm
	case notify.Stopped:
		cell.Text, cell.Badge = "Stopped", view.Alarm
	}
	if !h.Since.IsZero() {
		cell.Detail = "since " + view.Time(h.Since)
	}
	return cell
}

func (d *Dashboard) channelsJSON(w io.Writer, _ *http.Request) (int, error) {
	return writeJSON(w, d.control.Operations().Channels)
}
