package marketdata

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"cotail/internal/format/humanize"
	"cotail/internal/marketdata/pricefile"
	"cotail/window"
)

// summary is a line of WriteJSON.
type summary struct {
	Name       string            `json:"name"`
	Column     string            `json:"column"`
	Kind       pricefile.Kind    `json:"kind"`
	Rows       int               `json:"rows"`
	First      string            `json:"first"`
	Last       string            `json:"last"`
	FirstValue float64           `json:"first_value"`
	LastValue  float64           `json:"last_value"`
	Frequency  string            `json:"frequency"`
	Missing    int               `json:"missing"`
	File       string            `json:"file"`
	Guesses    []pricefile.Guess `json:"guesses"`
	Warnings   []string          `json:"warnings"`
}

// WriteJSON writes a line for each chosen series, as it was read.
func (h *History) WriteJSON(w io.Writer) error {
	series, err := h.inspected()
	if err != nil {
		return err
	}
	ofPairs := h.pairWarnings()
	out := json.NewEncoder(w)
	out.SetEscapeHTML(false)
	for _, s := range series {
		last := len(s.Times) - 1
		if err := out.Encode(summary{
			Name: s.Name, Column: s.Column, Kind: s.Kind, Rows: len(s.Times),
			First: pricefile.When(s.Times[0], false), Last: pricefile.When(s.Times[last], false),
			FirstValue: s.Values[0], LastValue: s.Values[last],
			Frequency: s.frequency(), Missing: s.Missing, File: s.Table.Path, Guesses: s.Table.Guesses,
			Warnings: append(s.warnings(), ofPairs[s.Name]...),
		}); err != nil {
			return err
		}
	}
	return nil
}

// warnings returns what is suspect in a series as it was read, and in its file.
func (s *Series) warnings() []string {
	warnings := []string{}
	prepared, _ := s.prepared() // it has its notes even so
	for _, n := range prepared.notes {
		if n.isWarning {
			warnings = append(warnings, n.text)
		}
	}
	return warnings
}

// pairWarnings passes on what is suspect in each pair that can be made, and returns it by the name of Y.
func (h *History) pairWarnings() map[string][]string {
	chosen, _ := h.Chosen() // the caller has checked the choice
	byY := map[string][]string{}
	for _, result := range h.pairAll(chosen[0], chosen[1:]) {
		for _, n := range result.notes {
			if n.isWarning && strings.HasPrefix(n.text, result.pair.Name+":") {
				byY[result.pair.YName] = append(byY[result.pair.YName], n.text)
				h.warn(n.text)
			}
		}
	}
	return byY
}

// WriteText shows people the guesses about each file, its chosen series as they
// were read, and the pairs that they make.
func (h *History) WriteText(w io.Writer) error {
	series, err := h.inspected()
	if err != nil {
		return err
	}
	buffer := bufio.NewWriter(w)
	out := tabwriter.NewWriter(buffer, 0, 0, 2, ' ', 0)
	for _, t := range h.Tables {
		fmt.Fprintln(out, humanize.Name(t.Path))
		if len(t.Parts) > 0 {
			fmt.Fprintf(out, "  joined with\t%s\n", humanize.Name(pricefile.List(t.Parts[1:])))
		}
		for _, g := range t.Guesses {
			if g.Flag == "" {
				fmt.Fprintf(out, "  %s\t%s\n", g.What, g.Value)
			} else {
				fmt.Fprintf(out, "  %s\t%s  [%s]\n", g.What, g.Value, g.Flag)
			}
		}
		fmt.Fprintln(out)
	}
	fmt.Fprintln(out, "SERIES\tCOLUMN\tKIND\tFREQUENCY\tROWS\tMISSING\tFIRST\tVALUE\tLAST\tVALUE")
	for _, s := range series {
		row := func(i int) string { return s.when(s.Times[i]) + "\t" + strconv.FormatFloat(s.Values[i], 'g', 10, 64) }
		fmt.Fprintf(out, "%s\t%s\t%s\t%s\t%d\t%d\t%s\t%s\n",
			humanize.Name(s.Name), s.Column, s.Kind, s.frequency(), len(s.Times), s.Missing, row(0), row(len(s.Times)-1))
	}
	err = h.writePairs(out, len(series))
	_ = out.Flush() // the buffer keeps the error
	if failure := buffer.Flush(); failure != nil {
		return failure
	}
	return err
}

// writePairs lists the pairs. Files that make none were still read, so only a wrong flag is an error.
func (h *History) writePairs(out io.Writer, series int) error {
	if series < 2 {
		return nil
	}
	pairs, err := h.Pairs()
	if _, ok := errors.AsType[FlagError](err); ok {
		return err
	}
	if err != nil {
		h.warn("the series make no pair: " + err.Error())
	} else {
		fmt.Fprintln(out, "\nPAIR\tRETURNS\tFIRST\tLAST")
	}
	for _, p := range pairs {
		if caution := p.TailCaution(window.Tails{X: window.Lower, Y: window.Lower}); caution != "" {
			h.warn(caution)
		}
		fmt.Fprintf(out, "%s\t%d\t%s\t%s\n", humanize.Name(p.Name), len(p.Times),
			pricefile.When(p.Times[0], p.Daily), pricefile.When(p.Times[len(p.Times)-1], p.Daily))
	}
	return nil
}

// inspected returns the chosen series that have rows, with one row for each time, and warns of what is suspect in them.
func (h *History) inspected() ([]*Series, error) {
	chosen, err := h.Chosen()
	if err != nil {
		return nil, err
	}
	series := slices.DeleteFunc(slices.Clone(chosen), func(s *Series) bool { return len(s.Times) == 0 })
	if len(series) == 0 {
		return nil, chosen[0].Err
	}
	for i, s := range series {
		if s.Err != nil {
			return nil, s.Err
		}
		prepared, _ := s.prepared() // a wrong flag is reported with the pairs
		h.tell(prepared.notes)
		series[i] = new(*s)
		series[i].dropDuplicates()
	}
	return series, nil
}

func (s *Series) frequency() string {
	if s.Daily {
		return "daily"
	}
	return "intraday"
}
