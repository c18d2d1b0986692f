package alerts_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"cotail/alerts"
)

func TestNamesSurviveJSONAndStayComparable(t *testing.T) {
	names := []string{"BTC/USD", `a "quoted", name`, "Škoda"}
	sent := alerts.Alert{Severity: alerts.Info, Members: alerts.NewNames(names...)}
	data, err := json.Marshal(sent)
	if err != nil {
		t.Fatal(err)
	}
	var got alerts.Alert
	if err := json.Unmarshal(data, &got); err != nil {
		t.Fatal(err)
	}
	if got != sent || !slices.Equal(got.Members.List(), names) {
		t.Errorf("%s came back with the members %q", data, got.Members.List())
	}
	if strings.Contains(string(data), `"pairs"`) || got.Pairs.List() != nil {
		t.Errorf("an empty list shows in %s", data)
	}
}
