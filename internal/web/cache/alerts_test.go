package cache

import (
	"fmt"
	"slices"
	"testing"

	"cotail/alerts"
	"cotail/internal/kafka"
)

func message(id any, state alerts.State) []kafka.Record {
	return []kafka.Record{{Value: fmt.Appendf(nil, `{"id":"%v","state":%q,"of_a_later_release":1}`, id, state)}}
}

func TestAlertLogDropsRepeatsAndStrays(t *testing.T) {
	var log AlertLog
	log.Add(slices.Concat(message("a", alerts.Firing), message("a", alerts.Resolved), message("a", alerts.Firing),
		[]kafka.Record{{Value: []byte("{")}, {Value: []byte("{}")}}, message("b", alerts.Firing)))
	got := log.Messages(2)
	if len(log.All()) != 3 || string(got[0]) != string(message("b", alerts.Firing)[0].Value) || string(got[1]) != string(message("a", alerts.Resolved)[0].Value) {
		t.Errorf("of %d alerts the latest are %s", len(log.All()), got)
	}
}

func TestAlertLogIsBoundedButKeepsWhatFires(t *testing.T) {
	var log AlertLog
	storm := func(from int) {
		for i := range AlertsKept {
			log.Add(slices.Concat(message(from+i, alerts.Firing), message(from+i, alerts.Resolved)))
		}
	}
	log.Add(message("old", alerts.Firing))
	storm(0)
	if all := log.All(); len(all) != AlertsKept+1 || all[0].ID != "old" {
		t.Errorf("it holds %d alerts, from %q", len(all), all[0].ID)
	}
	log.Add(message("old", alerts.Resolved))
	storm(AlertsKept)
	if all := log.All(); len(all) != AlertsKept || len(log.seen) != AlertsKept {
		t.Errorf("it holds %d alerts, and remembers %d", len(all), len(log.seen))
	}
}
