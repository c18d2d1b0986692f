package marketdata_test

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cotail/internal/marketdata"
	"cotail/internal/marketdata/pricefile"
)

// files writes each name and text into the working directory of the test. In a text, | ends a line.
func files(t *testing.T, namesAndTexts ...string) (paths []string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i := 0; i < len(namesAndTexts); i += 2 {
		path, text := namesAndTexts[i], strings.ReplaceAll(namesAndTexts[i+1], "|", "\n")+"\n"
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
		paths = append(paths, path)
	}
	return paths
}

// outcome returns the warnings, and then each return as the ratio of prices it stands for, or the error.
func outcome(t *testing.T, paths []string, options marketdata.Options) (lines []string) {
	t.Helper()
	options.Warn = func(message string) { lines = append(lines, message) }
	pairs, err := loadPairs(t, paths, options)
	if _, ok := errors.AsType[marketdata.FlagError](err); ok {
		return append(lines, "usage error: "+err.Error())
	} else if err != nil {
		return append(lines, "error: "+err.Error())
	}
	for _, p := range pairs {
		for i, at := range p.Times {
			lines = append(lines, fmt.Sprintf("%s %s %.4g %.4g", p.Name, pricefile.When(at, p.Daily), math.Exp(p.X[i]), math.Exp(p.Y[i])))
		}
	}
	return lines
}

const (
	week   = "date,a,b|2024-03-11,100,50|2024-03-12,110,45|2024-03-13,121,54|2024-03-14,121,48.6"
	hourly = "time,p|2024-03-14T18:00:00-05:00,100|2024-03-14T20:00:00-05:00,110|2024-03-15T09:00:00-05:00,99|2024-03-15T10:00:00-05:00,121"
	daily  = "date,p|2024-03-14,50|2024-03-15,45"
)

func TestAlignment(t *testing.T) {
	type options = marketdata.Options
	for name, c := range map[string]struct {
		files   []string
		options options
		want    []string
	}{
		"a gap lengthens both returns, in its own pair only": {
			[]string{"w.csv", "date,a,b,c|2024-03-11,100,50,10|2024-03-12,110,,11|2024-03-13,121,60,11"}, options{},
			[]string{"a/b: 2 dates in common; dropped 1 of 3 rows of a", "a/b 2024-03-13 1.21 1.2", "a/c 2024-03-12 1.1 1.1", "a/c 2024-03-13 1.1 1"},
		},
		"daily rows match on the written date": {
			[]string{"tokyo.csv", "t,p|2024-03-14 00:00+09:00,100|2024-03-15 00:00+09:00,110", "ny.csv", "t,p|3/14/2024 16:00,50|3/15/2024 13:00,45"},
			options{}, []string{"tokyo/ny 2024-03-15 1.1 0.9"},
		},
		"intraday rows match on the instant": {
			[]string{"a.csv", "t,p|2024-03-14 11:00+01:00,100|2024-03-14 12:00+01:00,110", "b.csv", "time,p|1710410400,50|1710414000,45"},
			options{}, []string{"a/b 2024-03-14T11:00:00Z 1.1 0.9"},
		},
		"a clock with no zone is pointed out": {
			[]string{"a.csv", "t,p|2024-03-14 10:00,100|2024-03-14 11:00,110", "b.csv", "time,p|1710410400,50|1710414000,45"}, options{},
			[]string{"a: its times name no zone and are taken as UTC; if they are local, give --timezone", "a/b 2024-03-14T11:00:00Z 1.1 0.9"},
		},
		"prices meet returns": {
			[]string{"p.csv", daily, "r.csv", "date,r|2024-03-14,-0.01|2024-03-15,0.02"}, options{}, []string{"p/r 2024-03-15 0.9 1.02"},
		},
		"dates are chosen before returns are taken": {
			[]string{"w.csv", week}, options{From: "2024-03-12", To: "2024-03-13"}, []string{"a/b 2024-03-13 1.1 1.2"},
		},
		"the last date is whole, by its own clock": {
			[]string{"a.csv", hourly, "b.csv", hourly}, options{To: "2024-03-14"}, []string{"a/b 2024-03-15T01:00:00Z 1.1 1.1"},
		},
		"no rows in the period": {
			[]string{"w.csv", week}, options{From: "2025"},
			[]string{"error: a has no rows between --from and --to: it runs from 2024-03-11 to 2024-03-14"},
		},
		"daily does not meet intraday": {
			[]string{"h.csv", hourly, "d.csv", daily}, options{},
			[]string{"error: d is daily and h is intraday; give --every 1d to use the last price of each day"},
		},
		"unless resampled": {[]string{"h.csv", hourly, "d.csv", daily}, options{Every: "1d"}, []string{"h/d 2024-03-15 1.1 0.9"}},
		"resampling leaves an empty interval out": {
			[]string{"w.csv", "t,a,b|2024-03-14 10:01,90,|2024-03-14 10:04,100,50|2024-03-14 10:15,110,|2024-03-14 10:19,,45"},
			options{Every: "5min"}, []string{"a/b 2024-03-14T10:15:00Z 1.1 0.9"},
		},
		"resampled returns add up": {
			[]string{"w.csv", "t,a,b|2024-03-14 10:01,0.01,-0.01|2024-03-14 10:04,-0.03,0.02"},
			options{Every: "1h"}, []string{"a/b 2024-03-14T10:00:00Z 0.9802 1.01"},
		},
		"a week ends on the last day that both have": {
			[]string{"w.csv", "date,a,b|2024-03-08,100,50|2024-03-10,,51|2024-03-11,105,52|2024-03-15,110,45|2024-03-17,,46"},
			options{Every: "1w"}, []string{"a/b: 3 dates in common; dropped 2 of 5 rows of b", "a/b 2024-03-15 1.1 0.9"},
		},
		"weekly returns take in the days that only one has": {
			[]string{"w.csv", "date,a,b|2024-03-08,0.01,-0.01|2024-03-10,,0.03|2024-03-11,-0.02,-0.01"}, options{Every: "1w"},
			[]string{"a/b: 2 dates in common; dropped 1 of 3 rows of b", "a/b 2024-03-08 1.01 0.99", "a/b 2024-03-11 0.9802 1.02"},
		},
		"daily returns beside weekly ones are pointed out": {
			[]string{"w.csv", "date,a,b|2024-03-08,0.01,-0.01|2024-03-12,-0.02,|2024-03-13,0.01,|2024-03-14,-0.01,|2024-03-15,0.02,0.03"}, options{},
			[]string{
				"a/b: most returns of a have no match and are dropped, not added up; if the other series is coarser, give --every with its interval",
				"a/b: 2 dates in common; dropped 3 of 5 rows of a", "a/b 2024-03-08 1.01 0.99", "a/b 2024-03-15 1.02 1.03",
			},
		},
		"a lag gives X the earlier move of Y": {
			[]string{"w.csv", week}, options{Lags: []string{"1"}},
			[]string{"a/b: 3 dates in common; dropped 1 of 4 rows of a", "a/b 2024-03-13 1.1 0.9", "a/b 2024-03-14 1 1.2"},
		},
		"a negative lag the later": {
			[]string{"w.csv", week}, options{Lags: []string{"b=-2"}},
			[]string{"a/b: 2 dates in common; dropped 2 of 4 rows of a", "a/b 2024-03-12 1.1 0.9"},
		},
		"clocks that differ": {
			[]string{"a.csv", "t,p|2024-03-14 10:00,100|2024-03-14 11:00,110", "b.csv", "t,p|2024-03-14 10:30,50|2024-03-14 11:30,45"}, options{},
			[]string{"error: a/b: too little overlap, with 0 times in common (a has 2 from 2024-03-14T10:00:00Z to 2024-03-14T11:00:00Z, " +
				"b has 2 from 2024-03-14T10:30:00Z to 2024-03-14T11:30:00Z); their clocks differ, so give --every to put them on one grid, " +
				"or --timezone or --lag to move one"},
		},
		"are moved by a lag in time": {
			[]string{"a.csv", "t,p|2024-03-14 10:00,100|2024-03-14 11:00,110", "b.csv", "t,p|2024-03-14 10:30,50|2024-03-14 11:30,45"},
			options{Lags: []string{"b=-30m"}}, []string{"a/b 2024-03-14T11:00:00Z 1.1 0.9"},
		},
		"a return over a night is dropped": {
			[]string{"a.csv", hourly, "b.csv", hourly}, options{MaxGap: "2h"},
			[]string{"a/b: dropped 1 of 3 returns for spanning more than 2h", "a/b 2024-03-15T01:00:00Z 1.1 1.1", "a/b 2024-03-15T15:00:00Z 1.222 1.222"},
		},
		"a gap shorter than any step": {
			[]string{"w.csv", week}, options{MaxGap: "1h"},
			[]string{"usage error: --max-gap 1h drops every return of a/b; give more than the time between its rows"},
		},
		"one short column does not stop a wide file": {
			[]string{"w.csv", "date,a,old,b|2020-01-02,,7,|2024-03-14,100,,50|2024-03-15,110,,45"}, options{},
			[]string{"a pair is left out: a/old: too little overlap, with 0 dates in common (a has 2 from 2024-03-14 to 2024-03-15, " +
				"old has 1 from 2020-01-02 to 2020-01-02); use files that cover the same period", "a/b 2024-03-15 1.1 0.9"},
		},
		"nor does a column of zeros": {
			[]string{"w.csv", "date,a,unlisted,b|2024-03-14,100,0,50|2024-03-15,110,0,45"}, options{},
			[]string{
				"unlisted: a zero or negative price is skipped, as it has no log return: 0 on 2024-03-14, 0 on 2024-03-15",
				"a pair is left out: unlisted has no positive price to use; check --lag, and give --input if it holds returns or levels",
				"a/b 2024-03-15 1.1 0.9",
			},
		},
		"a bad cell matters only in a series that is used": {
			[]string{"w.csv", "date,a,b,c|2024-03-14,100,50,1|2024-03-15,110,45,oops"}, options{Y: []string{"b"}}, []string{"a/b 2024-03-15 1.1 0.9"},
		},
		"X is the first that is not a Y": {[]string{"w.csv", week}, options{Y: []string{"A"}, To: "2024-03-12"}, []string{"b/a 2024-03-12 0.9 1.1"}},
		"namesakes get their folder":     {[]string{"x/p.csv", daily, "y/p.CSV", daily}, options{}, []string{"x:p/y:p 2024-03-15 0.9 0.9"}},
		"or their file": {
			[]string{"v.csv", week, "w.csv", week}, options{Y: []string{"a"}},
			[]string{`usage error: --y: "a" could be any of v:a, w:a; give one of those`},
		},
		"an override for one file": {
			[]string{"us.csv", "date,p|01/02/2024,100|01/03/2024,110", "eu.csv", "date,p|02/01/2024,50|03/01/2024,45"},
			options{Overrides: map[string][]string{"date-order": {"eu=dmy", "mdy"}}}, []string{"us/eu 2024-01-03 1.1 0.9"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(c.want, outcome(t, files(t, c.files...), c.options)); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		})
	}
}

func TestAlignTakesTheTimesThatAllHave(t *testing.T) {
	h, err := marketdata.Load(t.Context(), files(t, "w.csv", week, "c.csv", "date,p|2024-03-11,10|2024-03-13,12"), marketdata.Options{Y: []string{"b"}})
	if err != nil {
		t.Fatal(err)
	}
	got, err := h.Align("c", "a", "b")
	want := marketdata.Aligned{
		Names: []string{"c", "a", "b"}, Times: []int64{1710288000e9}, Daily: true,
		Returns: [][]float64{{math.Log(1.2)}, {math.Log(1.21)}, {math.Log(1.08)}},
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil {
		t.Errorf("error %v, (-want +got):\n%s", err, diff)
	}
}
