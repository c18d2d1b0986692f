package command

import (
	"encoding/json"
	"strings"
	"testing"
	"time"
)

// Both are stored, so these texts must open in every later release.
const (
	storedCommand = `{"cotail_command":"retire","group":"g","pair":"a/b","issued":"2026-03-02T14:30:00.5Z","by":"ops@host","comment":"closed","partial":true`
	storedResult  = storedCommand + `,"partition":3,"offset":70,"executed":"2026-03-02T14:30:01Z","ticks":60,"alerts":2}`
)

func TestStoredFormsStayTheSame(t *testing.T) {
	c, ok := Decode([]byte(storedCommand + "}"))
	results := decodeResults(map[string][]byte{"good": []byte(storedResult), "damaged": []byte("{")})
	if !ok || len(results) != 1 || results[0].Command != c {
		t.Fatalf("the command is %+v (%v), and the results are %+v", c, ok, results)
	}
	if again, err := json.Marshal(results[0]); err != nil || string(again) != storedResult {
		t.Errorf("written again it is %s (%v)", again, err)
	}
}

func TestOnlyAWholeCommandIsOne(t *testing.T) {
	for _, change := range [][2]string{
		{`"retire"`, `"explode"`},
		{`"cotail_command"`, `"command"`},
		{`"group":"g",`, ""},
		{`"a/b"`, `""`},
		{`"2026-03-02T14:30:00.5Z"`, "null"},
		{`2026-03-02T14:30:00.5Z`, "9999-12-31T23:00:00-05:00"}, // in UTC it could not be written again
		{"true", "tru"},
		{"closed", strings.Repeat("x", maxBytes)},
	} {
		if c, ok := Decode([]byte(strings.Replace(storedCommand, change[0], change[1], 1) + "}")); ok {
			t.Errorf("with %.40s for %s it is %.200v", change[1], change[0], c)
		}
	}
}

func TestAResultIsKeptWhileItIsRecentOrAmongTheLatest(t *testing.T) {
	now := time.Date(2026, 3, 2, 0, 0, 0, 0, time.UTC)
	for every, want := range map[time.Duration]int{time.Minute: 0, 24 * time.Hour: 5} {
		var results []Result
		for i := range resultsKept + 5 {
			at := now.Add(-time.Duration(i) * every)
			results = append(results, Result{Command: Command{Issued: at}, Executed: at})
		}
		deleted := expired(results, now)
		if _, oldest := deleted[results[len(results)-1].key()]; len(deleted) != want || oldest != (want > 0) {
			t.Errorf("with one every %v, %d are deleted, want the oldest %d", every, len(deleted), want)
		}
	}
}
