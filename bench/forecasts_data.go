package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"cotail/internal/marketdata"
)

// historyVariable names the folder of real prices on which forecasts are compared.
const historyVariable = "COTAIL_HISTORY"

// A seriesGroup is some series whose scores are averaged. Each is a file's name
// without .csv, and then a column if the file has several.
type seriesGroup struct {
	name   string
	series []string
}

func columns(file, names string) (series []string) {
	for name := range strings.FieldsSeq(names) {
		series = append(series, file+":"+name)
	}
	return series
}

const index = "us-index"

var (
	scoredGroups = []seriesGroup{
		{"indices", []string{index, "nasdaq"}},
		{"stocks", columns("us-stocks", "AAPL BAC CVX GE HD JPM KO MSFT PFE WMT")},
		{"bonds and bitcoin", []string{"tlt", "btc"}},
		{"currencies", columns("ecb-rates", "USD JPY GBP AUD SEK PLN")},
		{"hourly", []string{"xlf-hourly", "xlk-hourly"}},
		{"minute", []string{"btcusd-minute"}},
	}
	// stocks are set against the index. RRC is left out for its long runs of zeros.
	stocks = columns("us-stocks", "AAPL AMD BAC BBY CVX GE HD JNJ JPM KO LLY MRK MSFT PEP PFE PG UNH WMT XOM")
)

// A history is a series of real returns, and the rivals' forecasts for each.
type history struct {
	times        []int64
	returns      []float64
	volatilities []float64 // by GJR-GARCH
	correlations []float64 // with the index, by DCC; only for stocks
}

func historyFolder(w *workspace) string {
	return cmp.Or(os.Getenv(historyVariable), filepath.Join(w.root, "..", "shared", "data", "history"))
}

func loadHistory(ctx context.Context, folder, name string) (*history, error) {
	file, column, _ := strings.Cut(name, ":")
	h, err := marketdata.Load(ctx, []string{filepath.Join(folder, file+".csv")}, marketdata.Options{})
	if err != nil {
		return nil, err
	}
	aligned, err := h.Align(cmp.Or(column, file))
	if err != nil {
		return nil, err
	}
	return &history{times: aligned.Times, returns: aligned.Returns[0]}, nil
}

// loadHistories reads every series, and has the Python peer forecast it.
func loadHistories(ctx context.Context, w *workspace) (map[string]*history, error) {
	names := append([]string{index}, stocks...)
	for _, group := range scoredGroups {
		for _, name := range group.series {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	histories := map[string]*history{}
	var request garchRequest
	for i, name := range names {
		h, err := loadHistory(ctx, historyFolder(w), name)
		if err != nil {
			return nil, err
		}
		histories[name], request.Returns = h, append(request.Returns, h.returns)
		if slices.Contains(stocks, name) {
			if !slices.Equal(h.times, histories[index].times) {
				return nil, fmt.Errorf("%s and %s have different dates", name, index)
			}
			request.Pairs = append(request.Pairs, [2]int{0, i})
		}
	}
	answer, err := runGARCH(ctx, w, request)
	if err != nil {
		return nil, err
	}
	for i, name := range names {
		histories[name].volatilities = answer.Volatilities[i]
	}
	for i, name := range stocks {
		histories[name].correlations = answer.Correlations[i]
	}
	return histories, nil
}

type garchRequest struct {
	Returns [][]float64 `json:"returns"`
	Pairs   [][2]int    `json:"pairs"`
}

type garchAnswer struct{ Volatilities, Correlations [][]float64 }

func runGARCH(ctx context.Context, w *workspace, request garchRequest) (answer garchAnswer, err error) {
	script, err := w.peer(ctx, "garch.py")
	if err != nil {
		return answer, err
	}
	input, err := json.Marshal(request)
	if err != nil {
		return answer, err
	}
	cmd := exec.CommandContext(ctx, script[0], script[1])
	cmd.Stdin, cmd.Env = bytes.NewReader(input), append(os.Environ(), "OPENBLAS_NUM_THREADS=1")
	out, err := output(cmd)
	if err != nil {
		return answer, err
	}
	err = json.Unmarshal(out, &answer)
	return answer, err
}
