package web

import (
	"io"
	"net/http"

	"cotail/internal/web/view"
)

type alertsPage struct {
	Alerts view.Table
	Pager  pager
}

func (d *Dashboard) alerts(w io.Writer, r *http.Request) (int, error) {
	snap := d.snapshot()
	shown, pager := paginate(snap.episodes, r.URL.Query())
	table := snap.alertTable(shown, alertPath)
	table.Title, table.Empty = "", "No alert has fired yet. One appears here as soon as it does."
	return http.StatusOK, d.write(w, "alerts", page{Title: "Alerts", Tab: "alerts", Content: alertsPage{table, pager}})
}
