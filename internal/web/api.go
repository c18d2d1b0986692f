package web

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"

	"cotail/internal/codec/estimate"
)

// alertsInAPI is how many messages /api/alerts gives at most.
const alertsInAPI = 1000

// The API does not share the pages' snapshot: a script that has just seen an
// estimate in the topic expects to find it here.
func (d *Dashboard) pairsJSON(w io.Writer, _ *http.Request) (int, error) {
	var messages [][]byte
	for _, p := range d.pairs() {
		if message := p.Message(); message != nil {
			messages = append(messages, message)
		}
	}
	return writeArray(w, messages)
}

func (d *Dashboard) pairsCSV(w io.Writer, _ *http.Request) (int, error) {
	text := estimate.AppendCSVHeader(nil)
	for _, p := range d.pairs() {
		if r := p.Reading(); r != nil {
			text = estimate.AppendCSV(text, r)
		}
	}
	_, err := w.Write(text)
	return http.StatusOK, err
}

func (d *Dashboard) alertsJSON(w io.Writer, _ *http.Request) (int, error) {
	return writeArray(w, d.cache.Alerts.Messages(alertsInAPI))
}

// writeJSON writes an array, which is [] and not null when it is empty.
func writeJSON[Item any](w io.Writer, items []Item) (int, error) {
	return http.StatusOK, json.NewEncoder(w).Encode(orEmpty(items))
}

func orEmpty[Item any](items []Item) []Item {
	if items == nil {
		return []Item{}
	}
	return items
}

// writeArray passes messages on as they were published, one to a line.
func writeArray(w io.Writer, messages [][]byte) (int, error) {
	_, err := fmt.Fprintf(w, "[%s]\n", bytes.Join(messages, []byte(",\n")))
	return http.StatusOK, err
}
