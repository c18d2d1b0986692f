package marketdata

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"cotail/internal/marketdata/pricefile"
)

// warnAbout passes on what is suspect in a series and in its file.
func (h *History) warnAbout(s *Series) {
	for _, warning := range slices.Concat(s.Table.Warnings, s.warnings()) {
		h.warn(warning)
	}
}

// warnings lists, with dates, what in the series may be an error in the data.
func (s *Series) warnings() []string {
	messages := slices.Clone(s.Warnings)
	report := func(what string, found examples) {
		if found.count > 0 {
			messages = append(messages, what+": "+found.String())
		}
	}
	report("duplicate times, of which the last row is used", s.duplicates())
	if s.Kind == pricefile.Prices {
		report("a zero or negative price is skipped, as it has no log return", s.nonPositive())
		unitErrors, splits := s.jumps()
		report("a price is far from its neighbours, as after a slip of the unit or decimal mark", unitErrors)
		report("a jump looks like a split (if it is one, use adjusted prices)", splits)
		report("a long run of one price, which may be stale", s.runs())
	} else {
		report("a long run of zero returns, which may be stale", s.runs())
	}
	for i, message := range messages {
		messages[i] = s.Name + ": " + message
	}
	return messages
}

// examples describes the first few cases of something and counts the rest.
type examples struct {
	first []string
	count int
}

func (f *examples) add(describe func() string) {
	if f.count++; f.count <= 3 {
		f.first = append(f.first, describe())
	}
}

func (f examples) String() string {
	text := strings.Join(f.first, ", ")
	if more := f.count - len(f.first); more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

func (s *Series) duplicates() (found examples) {
	for i, t := range s.Duplicates {
		if _, used := slices.BinarySearch(s.Times, t); used && (i == 0 || t != s.Duplicates[i-1]) {
			found.add(func() string { return s.when(t) })
		}
	}
	return found
}

func (s *Series) nonPositive() (found examples) {
	for i, v := range s.Values {
		if v <= 0 {
			found.add(func() string { return fmt.Sprintf("%g on %s", v, s.when(s.Times[i])) })
		}
	}
	return found
}

// splitRatios are the usual numbers of new shares for one old, or old for one new.
var splitRatios = []float64{1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25}

// jumps finds the steps of a factor near 100 or beyond, and those of a split.
func (s *Series) jumps() (unitErrors, splits examples) {
	const unitError = 30
	previous, beforeError := 0.0, 0.0
	for i, v := range s.Values {
		if v <= 0 {
			continue
		}
		from := previous
		if previous = v; from == 0 || v < 1.4*from && from < 1.4*v {
			continue
		}
		describe := func() string { return fmt.Sprintf("%.6g to %.6g on %s", from, v, s.when(s.Times[i])) }
		switch factor := max(v/from, from/v); {
		case factor < unitError:
			if s.isSplit(i, factor) {
				splits.add(describe)
			}
		case v < 2*beforeError && beforeError < 2*v: // the way back is not a second error
			beforeError = 0
		default:
			beforeError = from
			unitErrors.add(describe)
		}
	}
	return unitErrors, splits
}

// isSplit reports whether the step to row i is near a split's ratio and stands
// alone: a crash, or a bad price that is taken back, has other large steps beside it.
func (s *Series) isSplit(i int, factor float64) bool {
	if !slices.ContainsFunc(splitRatios, func(ratio float64) bool { return math.Abs(factor/ratio-1) < min(0.06*(ratio-1), 0.1) }) {
		return false
	}
	for j := max(1, i-5); j < min(len(s.Values), i+6); j++ {
		if j != i && math.Abs(math.Log(s.Values[j]/s.Values[j-1])) > math.Log(factor)/3 {
			return false
		}
	}
	return true
}

// runs finds where a price stands still for two weeks of days, or an hour of minutes.
func (s *Series) runs() (found examples) {
	long := 60
	if s.Daily {
		long = 10
	}
	for start, end := 0, 0; start < len(s.Values); start = end {
		for end < len(s.Values) && s.Values[end] == s.Values[start] {
			end++
		}
		if end-start >= long && (s.Kind == pricefile.Prices || s.Values[start] == 0) {
			found.add(func() string {
				return fmt.Sprintf("%d rows from %s to %s", end-start, s.when(s.Times[start]), s.when(s.Times[end-1]))
			})
		}
	}
	return found
}
