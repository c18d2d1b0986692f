package main

import (
	"context"

	"cotail/internal/config"
	"cotail/internal/marketdata"
	"cotail/internal/marketdata/recording"
	"cotail/window"
)

// inputFlags are the flags of every command that reads price files.
type inputFlags struct {
	X      string   `group:"Choosing series" placeholder:"NAME" help:"The series to condition on (default: the first)."`
	Y      []string `group:"Choosing series" placeholder:"NAME" sep:"none" help:"A series to pair with X; repeatable (default: all others)."`
	From   string   `group:"Choosing series" placeholder:"DATE" help:"First date to use, such as 2020-03-16."`
	To     string   `group:"Choosing series" placeholder:"DATE" help:"Last date to use."`
	Every  string   `group:"Choosing series" placeholder:"5m|1h|1d|1w" help:"Resample to a coarser interval."`
	Lag    []string `group:"Choosing series" placeholder:"[NAME=]N" sep:"none" help:"Move a series (default: each Y) later by N rows, or by a time such as 30m; negative for earlier."`
	MaxGap string   `group:"Choosing series" placeholder:"1h|4d" help:"Drop returns that span more than this, such as a night or an outage."`

	DropSpikes bool `group:"Choosing series" help:"Leave out a lone price that the next one takes back."`
	DropFilled bool `group:"Choosing series" help:"Leave out rows that only repeat the prices before them, such as filled weekends."`

	Recording recordingFlags `embed:"" group:"Reading a recording of a topic"`
	Guesses   guessFlags     `embed:"" group:"Overriding a guess of monitor inspect (FILE=VALUE for one file)"`

	allowUntimed bool // the command takes a plain sample, which has no times
}

type guessFlags struct {
	Input        []string `sep:"none" placeholder:"prices|returns|levels" help:"What the values are; levels, such as spreads and yields, change by differences. NAME=VALUE for one series."`
	Adjust       []string `sep:"none" placeholder:"yes|no" help:"Whether to adjust prices for the splits, payouts and futures rolls that the file lists."`
	BarTime      []string `sep:"none" placeholder:"start|end" help:"Which end of a bar its time marks."`
	Column       []string `sep:"none" placeholder:"LABEL|N" help:"A column to read as a series; repeatable."`
	TimeColumn   []string `sep:"none" placeholder:"LABEL|N" help:"The column of times; twice for a date and a time of day."`
	SymbolColumn []string `sep:"none" placeholder:"LABEL|N|none" help:"The column that names each row's series."`
	DateOrder    []string `sep:"none" placeholder:"dmy|mdy|ymd" help:"The order of day, month and year."`
	TimeUnit     []string `sep:"none" placeholder:"UNIT" help:"What numeric times count: s, ms, us, ns, excel, excel1904, or date for 20240131."`
	Timezone     []string `sep:"none" placeholder:"ZONE" help:"The zone of times that name none, such as America/New_York."`
	Frequency    []string `sep:"none" placeholder:"daily|intraday" help:"Whether rows match on the date or on the instant."`
	Decimal      []string `sep:"none" placeholder:"point|comma" help:"The decimal mark."`
	Percent      []string `sep:"none" placeholder:"yes|no" help:"Whether returns with no % sign are per cent."`
	Separator    []string `sep:"none" placeholder:"CHAR" help:"What stands between cells: a character, tab, space or spaces."`
	Encoding     []string `sep:"none" placeholder:"NAME" help:"The text's encoding, such as windows-1251."`
	Sheet        []string `sep:"none" placeholder:"NAME" help:"A sheet of a workbook to read; repeatable."`
	Skip         []string `sep:"none" placeholder:"N" help:"Lines to ignore at the top."`
	HeaderLines  []string `sep:"none" placeholder:"N" help:"How many lines above the data are header; 0 for none."`
}

func (f inputFlags) options(con console) marketdata.Options {
	g := f.Guesses
	return marketdata.Options{
		X: f.X, Y: f.Y, From: f.From, To: f.To, Every: f.Every, Lags: f.Lag, MaxGap: f.MaxGap,
		DropSpikes: f.DropSpikes, DropFilled: f.DropFilled, AllowUntimed: f.allowUntimed,
		Overrides: map[string][]string{
			"input": g.Input, "column": g.Column, "time-column": g.TimeColumn, "symbol-column": g.SymbolColumn,
			"date-order": g.DateOrder, "time-unit": g.TimeUnit, "timezone": g.Timezone, "frequency": g.Frequency,
			"decimal": g.Decimal, "percent": g.Percent, "separator": g.Separator, "encoding": g.Encoding,
			"sheet": g.Sheet, "skip": g.Skip, "header-lines": g.HeaderLines, "adjust": g.Adjust, "bar-time": g.BarTime,
		},
		Stdin: con.in,
		Warn:  func(message string) { con.notice("%s", message) },
	}
}

// load reads the files, and recordings by the sources of cfg.
// Warnings go to con.err as series are aligned.
func (f inputFlags) load(ctx context.Context, con console, cfg *config.Config, files []string) (*marketdata.History, error) {
	const steps = 1000 // of the bar, for each file
	bar := con.progress("reading", int64(steps*len(files)))
	defer bar.done()
	shown := make([]int, len(files))
	options := f.options(con)
	options.Progress = func(file int, done float64) {
		if n := int(steps * done); n > shown[file] {
			bar.add(n - shown[file])
			shown[file] = n
		}
	}
	recordings := recordings{flags: f.Recording, cfg: cfg, sources: map[int]recording.Source{}}
	options.ReadRecording = recordings.read
	h, err := marketdata.Load(ctx, files, options)
	if err != nil {
		return nil, usageIfFlag(err)
	}
	return h, recordings.checkUsed()
}

// pairs reads the files and pairs X with each Y.
func (f inputFlags) pairs(ctx context.Context, con console, cfg *config.Config, files []string) ([]marketdata.Pair, error) {
	h, err := f.load(ctx, con, cfg, files)
	if err != nil {
		return nil, err
	}
	pairs, err := h.Pairs()
	return pairs, usageIfFlag(err)
}

// checkTails adds to a pair's warnings if it is watched in the wrong tails.
func checkTails(con console, pair *marketdata.Pair, tails window.Tails) {
	if caution := pair.TailCaution(tails); caution != "" {
		con.notice("%s", caution)
		pair.Warnings = append(pair.Warnings, caution)
	}
}
