package chart

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestHeatMapShadesByValueAndLeavesGapsBlank(t *testing.T) {
	c := Chart{
		X: Axis{Unit: Time}, Y: Axis{Names: []string{"<low>" + LabelGap + "0.20", "high"}}, Readout: true,
		Marks: []Mark{Heat{Name: "TDC", Edges: []float64{0, 60, 120, 180}, Rows: [][]float64{{0.2, 0.21, 0.2}, {0.8, math.NaN(), 0.8}}}},
	}
	d := read(t, c)
	for class, want := range map[string]int{"fill cells shade0": 1, "fill cells shade9": 2, "fill cells shade5": 0} {
		if got := strings.Count(strings.Join(d.paths[class], ""), "M"); got != want {
			t.Errorf("%d rectangles of %s, want %d", got, class, want)
		}
	}
	if page := string(c.HTML()); !strings.Contains(page, "TDC: 0.2<i") || !strings.Contains(page, "</i>0.8</li>") {
		t.Errorf("the scale is not from 0.2 to 0.8 in %s", page)
	}

	var table readoutTable
	if err := json.Unmarshal([]byte(d.readout), &table); err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(table.Names, table.Rows[1][1:]); got != "[<low> high] [1 Jan 1970 00:02:00 0.21 –]" {
		t.Errorf("the middle column reads %s", got)
	}
	if label := d.texts["high"].Y; math.Abs(table.Heights[1]-label) > rowHeight/2 {
		t.Errorf("the row is read at %g, and its name stands at %g", table.Heights[1], label)
	}
}

func TestHeatScaleIsNeverNarrow(t *testing.T) {
	for value, want := range map[float64]string{0: "0.0 0.5", 0.33: "0.3 0.8", 1: "0.5 1.0"} {
		lo, hi := Heat{Rows: [][]float64{{value}}}.scale()
		if got := fmt.Sprintf("%.1f %.1f", lo, hi); got != want {
			t.Errorf("%g has the scale %s, want %s", value, got, want)
		}
	}
}

func TestBarsOfMoneyShowLossesAlone(t *testing.T) {
	d := read(t, Chart{
		X: Axis{Unit: Time}, Y: Axis{Unit: Money}, Readout: true,
		Marks: []Mark{Bars{Name: "Loss", Ink: Grey, Points: []Point{{0, 1_234_567}, {60, -9e6}, {120, math.NaN()}, {180, 5e5}}}},
	})
	for _, label := range []string{"0", "500k", "1M"} {
		if _, ok := d.texts[label]; !ok {
			t.Errorf("no label %s among %v", label, d.texts)
		}
	}
	paths := d.paths["stroke grey"]
	if bars := paths[len(paths)-1]; strings.Count(bars, "M") != 2 || !strings.Contains(d.readout, `"1,234,567"`) {
		t.Errorf("the bars are %s, and read %s", bars, d.readout)
	}
}
