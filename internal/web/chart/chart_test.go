package chart

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"
)

// drawing is what the wide SVG of a figure holds.
type drawing struct {
	texts   map[string]Point    // by label
	paths   map[string][]string // by class
	readout string
}

// read also fails on markup that is not well formed.
func read(t *testing.T, c Chart) drawing {
	t.Helper()
	d := drawing{texts: map[string]Point{}, paths: map[string][]string{}}
	decoder, wide := xml.NewDecoder(strings.NewReader(string(c.HTML()))), false
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return d
		} else if err != nil {
			t.Fatal(err)
		}
		element, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		attributes := map[string]string{}
		for _, a := range element.Attr {
			attributes[a.Name.Local] = a.Value
		}
		switch name := element.Name.Local; {
		case name == "svg":
			wide = attributes["class"] == "wide"
			d.readout += attributes["data-readout"]
		case name == "path" && wide:
			d.paths[attributes["class"]] = append(d.paths[attributes["class"]], attributes["d"])
		case name == "text" && wide:
			var label string
			if err := decoder.DecodeElement(&label, &element); err != nil {
				t.Fatal(err)
			}
			x, _ := strconv.ParseFloat(attributes["x"], 64)
			y, _ := strconv.ParseFloat(attributes["y"], 64)
			d.texts[label] = Point{x, y}
		}
	}
}

var step = regexp.MustCompile(`([Ml])(-?[\d.]+) ?(-?[\d.]+)`)

func vertices(path string) []Point {
	var points []Point
	for _, m := range step.FindAllStringSubmatch(path, -1) {
		x, _ := strconv.ParseFloat(m[2], 64)
		y, _ := strconv.ParseFloat(m[3], 64)
		if m[1] == "l" {
			x, y = x+points[len(points)-1].X, y+points[len(points)-1].Y
		}
		points = append(points, Point{x, y})
	}
	return points
}

func TestPeakOfALongLineIsDrawnAtItsLabels(t *testing.T) {
	var line Thinner
	for i := range 1_000_001 {
		y := 0.01 + 0.005*math.Sin(float64(i))
		if i == 700_000 {
			y = 0.08
		}
		line.Add(Point{float64(i), y})
	}
	c := Chart{Y: Axis{Unit: Percent}, Marks: []Mark{Line{Ink: Blue, Points: line.Points()}}}
	d := read(t, c)
	peak := slices.MinFunc(vertices(d.paths["stroke blue"][0]), func(a, b Point) int { return int(10 * (a.Y - b.Y)) })
	const baselineBelowMiddle = 4
	if x, y := d.texts["700000"].X, d.texts["8%"].Y-baselineBelowMiddle; math.Abs(peak.X-x) > 1 || math.Abs(peak.Y-y) > 2 {
		t.Errorf("the peak is at %v, and its labels are at %v and %v", peak, x, y)
	}
	if size := len(c.HTML()); size > 30_000 {
		t.Errorf("the figure takes %d bytes", size)
	}
}

func TestGapsBreakLinesAndBands(t *testing.T) {
	nan := math.NaN()
	band := Band{Ink: Green}
	for x, hi := range []float64{3, 3, nan, 3, 3} {
		band.Add(float64(x), 1, hi)
	}
	d := read(t, Chart{Marks: []Mark{band, Line{Ink: Blue, Points: []Point{{0, 1}, {1, 2}, {2, nan}, {3, 1}, {4, 2}, {5, nan}, {6, 1}}}}})
	for class, want := range map[string]int{"stroke blue": 2, "fill blue": 1, "fill green pale": 2} {
		if got := strings.Count(strings.Join(d.paths[class], ""), "M"); got != want {
			t.Errorf("%s has %d pieces, want %d", class, got, want)
		}
	}
}

func TestAxesCoverAGapAtTheEndAndAFlatLine(t *testing.T) {
	d := read(t, Chart{Y: Axis{Unit: Percent}, Marks: []Mark{Line{Points: []Point{{0, 0}, {10, 0}, {100, math.NaN()}}}}})
	for _, label := range []string{"100", "-1.0%", "1.0%"} {
		if _, ok := d.texts[label]; !ok {
			t.Errorf("%s is not among %v", label, d.texts)
		}
	}
}

func TestAnyValuesGiveAFiniteDrawing(t *testing.T) {
	odd := []float64{0, 1, -1e-300, 1e-20, 1 + 1e-15, 9e9, -1e140, math.MaxFloat64, math.Inf(-1), math.NaN()}
	for _, a := range odd {
		for _, b := range odd {
			points := []Point{{min(a, b), a}, {max(a, b), b}}
			html := string(Chart{Empty: "nothing", Readout: true, Marks: []Mark{
				Span{From: a, Flag: b, To: math.Inf(1)}, Band{Lo: points, Hi: points}, Line{Points: points}, Dots{Points: points},
				Level{At: a}, Level{At: b, Upright: true}, Box{At: 1, Width: 1, Low: a, Q1: a, Median: b, Q3: b, High: b},
			}}.HTML())
			if strings.Contains(html, "NaN") || strings.Contains(html, "Inf") || len(html) > 20_000 {
				t.Fatalf("%g and %g give %.2000s", a, b, html)
			}
		}
	}
}

func TestEmptyChartSaysSo(t *testing.T) {
	html := string(Chart{Empty: "No estimate.", Marks: []Mark{Level{At: 1}, Line{Points: []Point{{1, math.NaN()}}}}}.HTML())
	if !strings.Contains(html, "No estimate.") || strings.Contains(html, "<svg") {
		t.Error(html)
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `</svg><b a="1">&'`
	d := read(t, Chart{Title: name, Note: name, Readout: true, X: Axis{Label: name, Unit: Time},
		Marks: []Mark{Line{Name: name, Points: []Point{{0, 0.25}, {86400, 0.5}}}}})
	if _, ok := d.texts[name]; !ok {
		t.Errorf("the labels are %v", d.texts)
	}
	var table struct {
		Names []string
		Rows  [][]any
	}
	if err := json.Unmarshal([]byte(d.readout), &table); err != nil || table.Names[0] != name ||
		table.Rows[0][1] != "2 Jan 1970" || table.Rows[0][2] != "0.500" {
		t.Errorf("the readout is %s (%v)", d.readout, err)
	}
}

func TestClippedMarkLeavesTheAxis(t *testing.T) {
	d := read(t, Chart{Marks: []Mark{Line{Points: []Point{{0, 0}, {1, 1}}}, Clip(Line{Ink: Red, Points: []Point{{0, 0}, {1, 500}}})}})
	if _, ok := d.texts["0.4"]; !ok || slices.ContainsFunc(vertices(d.paths["stroke red"][0]), func(p Point) bool { return p.Y < 0 }) {
		t.Errorf("the labels are %v, and the line is %v", d.texts, d.paths["stroke red"])
	}
}

func labelsOf(ticks []plot.Tick) string {
	var labels []string
	for _, tick := range ticks {
		labels = append(labels, tick.Label)
	}
	return strings.Join(labels, "|")
}

func TestTimeLabels(t *testing.T) {
	from := time.Date(2019, 12, 30, 22, 59, 58, 0, time.UTC)
	for length, want := range map[time.Duration]string{
		7 * time.Second: "22:59:58|23:00:00|23:00:02|23:00:04",
		4 * time.Hour:   "30 Dec 23:00|31 Dec 00:00|01:00|02:00",
		4 * day:         "31 Dec 2019|1 Jan 2020|2 Jan|3 Jan",
		300 * day:       "Jan 2020|Apr 2020|Jul 2020|Oct 2020",
		7000 * day:      "2020|2025|2030|2035",
	} {
		if got := labelsOf(timeTicks(Seconds(from), Seconds(from.Add(length)), 4)); got != want {
			t.Errorf("over %v: got %s, want %s", length, got, want)
		}
	}
}

func TestNumberLabels(t *testing.T) {
	if got := labelsOf(Axis{Unit: Percent}.numberTicks(-0.004, 0.012, 4)); got != "-0.5%|0.0%|0.5%|1.0%|1.5%" {
		t.Error(got)
	}
	if got := labelsOf(Axis{}.numberTicks(3, 3, 3)); got != "2.6|2.8|3.0|3.2|3.4" {
		t.Error(got)
	}
}

func TestSparkDoesNotMagnifyNoise(t *testing.T) {
	rise := func(values ...float64) float64 {
		line := vertices(string(Spark(values, 0.2)))
		return line[0].Y - line[len(line)-1].Y
	}
	if small, large := rise(0.50, math.NaN(), 0.51), rise(0.1, 0.7); small != 1 || large != 20 {
		t.Errorf("the lines rise by %v and %v pixels", small, large)
	}
	if got := Spark([]float64{0.5}, 0.2); got != "" {
		t.Errorf("one value gives %s", got)
	}
}
