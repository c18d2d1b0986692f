package pricefile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // --timezone must work on a machine with no zone database

	"cotail/internal/marketdata/cell"
	"cotail/internal/marketdata/table"
)

// FlagError is a mistake in a flag, not in a file.
type FlagError struct{ error }

// FlagErrorf returns a FlagError.
func FlagErrorf(format string, args ...any) error { return FlagError{fmt.Errorf(format, args...)} }

// A Choice is a flag's yes or no, or "" where it is left to the data.
type Choice string

// The choices.
const (
	Yes Choice = "yes"
	No  Choice = "no"
)

// BarTime says which end of a bar its time marks, or is "" if that is unknown.
type BarTime string

// The times of a bar.
const (
	BarStart BarTime = "start"
	BarEnd   BarTime = "end"
)

// Format holds what the user has said about a file. Its zero value infers everything.
type Format struct {
	// AllowUntimed admits a plain sample, which has no column of times.
	AllowUntimed bool
	// Adjust says whether the prices need adjusting for the events listed beside them.
	Adjust  Choice
	BarTime BarTime
	// Kinds are those of single series, by name or label.
	Kinds map[string]Kind

	sheets       []string
	encoding     string
	separator    table.Separator
	skip         int
	headerLines  *int
	timeColumns  []string
	columns      []string
	symbolColumn string
	mark         cell.DecimalMark
	order        cell.Order
	timeUnit     *cell.TimeFormat
	zone         *time.Location
	kind         Kind
	percent      *bool
	daily        *bool
}

var (
	separatorNames = map[string]table.Separator{
		"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": table.Spaces, "spaces": table.Gaps,
	}
	markNames = map[string]cell.DecimalMark{"point": cell.Point, "comma": cell.Comma}
	unitNames = map[string]*cell.TimeFormat{
		"s":         {Notation: cell.Unix, Fixed: true, Unit: time.Second},
		"ms":        {Notation: cell.Unix, Fixed: true, Unit: time.Millisecond},
		"us":        {Notation: cell.Unix, Fixed: true, Unit: time.Microsecond},
		"ns":        {Notation: cell.Unix, Fixed: true, Unit: time.Nanosecond},
		"excel":     {Notation: cell.Serial},
		"excel1904": {Notation: cell.Serial1904},
		"date":      {Notation: cell.Digits},
	}
)

// Set takes the value of one flag, named without its dashes.
func (f *Format) Set(flag, value string) error {
	var err error
	switch flag {
	case "sheet":
		f.sheets = append(f.sheets, value)
	case "column":
		f.columns = append(f.columns, value)
	case "time-column":
		f.timeColumns = append(f.timeColumns, value)
	case "symbol-column":
		f.symbolColumn = value
	case "encoding":
		if f.encoding = value; !table.KnowsEncoding(value) {
			err = fmt.Errorf("%q is not a known encoding; try utf-8, utf-16le or windows-1252", value)
		}
	case "separator":
		if value == `\t` {
			value = "tab"
		}
		if f.separator = table.Separator(value); len(value) != 1 || strings.ContainsAny(value, "\"\r\n") {
			f.separator, err = oneOf(value, separatorNames)
		}
	case "skip":
		f.skip, err = lineCount(value)
	case "header-lines":
		f.headerLines = new(int)
		*f.headerLines, err = lineCount(value)
	case "decimal":
		if value == "." || value == "," {
			f.mark = cell.DecimalMark(value[0])
		} else {
			f.mark, err = oneOf(value, markNames)
		}
	case "date-order":
		f.order, err = oneOf(value, map[string]cell.Order{"dmy": cell.DMY, "mdy": cell.MDY, "ymd": cell.YMD})
	case "time-unit":
		f.timeUnit, err = oneOf(value, unitNames)
	case "timezone":
		f.zone, err = zone(value)
	case "input":
		err = f.setKind(value)
	case "adjust":
		f.Adjust, err = oneOf(value, map[string]Choice{"yes": Yes, "no": No})
	case "bar-time":
		f.BarTime, err = oneOf(value, map[string]BarTime{"start": BarStart, "end": BarEnd})
	case "percent":
		f.percent, err = oneOf(value, map[string]*bool{"yes": new(true), "no": new(false)})
	case "frequency":
		f.daily, err = oneOf(value, map[string]*bool{"daily": new(true), "intraday": new(false)})
	default:
		err = fmt.Errorf("no such flag to take %q", value)
	}
	if err != nil {
		return FlagErrorf("--%s: %w", flag, err)
	}
	return nil
}

// setKind takes KIND for every series of the file, or NAME=KIND for one.
func (f *Format) setKind(value string) error {
	at := strings.LastIndex(value, "=")
	kind, err := oneOf(value[at+1:], map[string]Kind{"prices": Prices, "returns": Returns, "levels": Levels})
	if at < 0 {
		f.kind = kind
		return err
	}
	if f.Kinds == nil {
		f.Kinds = map[string]Kind{}
	}
	f.Kinds[value[:at]] = kind
	return err
}

// kindOf returns the kind that the user has given a series, or "".
func (f *Format) kindOf(s *Series) Kind {
	for _, name := range slices.Sorted(maps.Keys(f.Kinds)) {
		if s.AnswersTo(name) {
			return f.Kinds[name]
		}
	}
	return f.kind
}

func oneOf[T any](value string, choices map[string]T) (T, error) {
	choice, ok := choices[strings.ToLower(value)]
	if !ok {
		return choice, fmt.Errorf("%q is not one of %s", value, strings.Join(slices.Sorted(maps.Keys(choices)), ", "))
	}
	return choice, nil
}

func lineCount(value string) (int, error) {
	n, err := strconv.Atoi(value)
	if err != nil || n < 0 {
		return 0, fmt.Errorf("%q is not a number of lines", value)
	}
	return n, nil
}

func zone(value string) (*time.Location, error) {
	if t, err := time.Parse("-07:00", value); err == nil {
		_, offset := t.Zone()
		return time.FixedZone(value, offset), nil
	}
	location, err := time.LoadLocation(value)
	if err != nil || value == "" {
		return nil, fmt.Errorf("%q is not a zone such as America/New_York, UTC or +02:00", value)
	}
	return location, nil
}
