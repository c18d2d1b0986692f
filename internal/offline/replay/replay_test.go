package replay_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"testing"
	"time"

	"cotail/internal/config"
	"cotail/internal/format/decimal"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/replay"
)

func job(t *testing.T, name string, ticks int) replay.Job {
	t.Helper()
	market := simulate.New(simulate.Spec{
		Seed: uint64(ticks), Series: 2, Volatility: 0.01, ChangeAt: ticks / 2,
		Before: simulate.Dependence{Copula: simulate.T}, After: simulate.Dependence{Copula: simulate.T, Rho: 0.9},
	})
	pair := marketdata.Pair{Name: name}
	for i := range ticks {
		r := market.Next()
		pair.Times, pair.X, pair.Y = append(pair.Times, int64(i)*int64(time.Hour)), append(pair.X, r[0]), append(pair.Y, r[1])
	}
	cfg, err := config.Load("", config.Settings{Window: new(500)})
	if err != nil {
		t.Fatal(err)
	}
	settings, err := cfg.Engine(name)
	if err != nil {
		t.Fatal(err)
	}
	return replay.Job{Pair: pair, Settings: settings}
}

func estimates(t *testing.T, format replay.Format, jobs ...replay.Job) ([]byte, []replay.Result) {
	t.Helper()
	var out bytes.Buffer
	results, err := replay.Run(t.Context(), jobs, replay.Options{Estimates: &out, Format: format})
	if err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), results
}

func TestOutputDoesNotDependOnTheCores(t *testing.T) {
	jobs := []replay.Job{job(t, "a", 12_000), job(t, "b", 100), job(t, "c", 9000), job(t, "d", 2000)}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var outputs [2]bytes.Buffer
	for i, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		lines, results := estimates(t, replay.CSV, jobs...)
		outputs[i].Write(lines)
		if err := replay.WriteJSON(&outputs[i], results); err != nil || len(results[0].Alerts) == 0 {
			t.Fatalf("no alerts to compare: %v", err)
		}
	}
	if !bytes.Equal(outputs[0].Bytes(), outputs[1].Bytes()) {
		t.Error("one core and four give different output")
	}
}

func TestCSVHasTheFieldsOfTheMessageAndKeepsNamesAsText(t *testing.T) {
	j := job(t, `=cmd("a";b),<i>`, 530)
	text, _ := estimates(t, replay.CSV, j)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatalf("got %d rows, %v", len(rows), err)
	}
	var message map[string]any
	if line, _ := estimates(t, replay.JSONLines, j); json.Unmarshal(line, &message) != nil || len(message) != len(rows[0]) {
		t.Fatalf("the message %s does not have the columns %v", line, rows[0])
	}
	if message["pair"] != j.Pair.Name || rows[1][0] != "'"+j.Pair.Name {
		t.Errorf("the name became %q and %q", message["pair"], rows[1][0])
	}
	for i, column := range rows[0] {
		want := fmt.Sprint(message[column])
		if v, ok := message[column].(float64); ok {
			want = string(decimal.Append(nil, v))
		}
		if !slices.Contains([]string{"pair", "flags"}, column) && rows[1][i] != want {
			t.Errorf("%s is %s in CSV and %s in JSON", column, rows[1][i], want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestAFailedWriteEndsEveryPair(t *testing.T) {
	jobs := []replay.Job{job(t, "a", 1000), job(t, "b", 1000), job(t, "c", 1000)}
	if _, err := replay.Run(t.Context(), jobs, replay.Options{Estimates: fullDisk{}}); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
}
