package backtest

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"cotail/internal/format/humanize"
	"cotail/internal/format/nullable"
)

// Significance is the p-value under which a test rejects.
const Significance = 0.05

// faultLevel is the p-value under which a test leads the finding. Some eight tests are
// made, and one of them would often be under Significance by chance.
const faultLevel = Significance / 8

// A fault is a way in which forecasts failed, as a sentence without its full stop.
type fault struct {
	p    float64
	text string
}

// Finding says whether the forecasts held. If they did not, it leads with the worst
// of what went wrong.
func (r Result) Finding() string {
	x, y := humanize.Name(r.Pair.XName), humanize.Name(r.Pair.YName)
	switch {
	case r.Forecasts == 0 && r.Degenerate > 0:
		return fmt.Sprintf("There is no forecast to test: %s never has a usable tail, as it is constant, pegged or tied.", x)
	case r.Forecasts == 0:
		return "There is no forecast to test: " + r.whyUnfilled() + "."
	}
	worst := r.WorstFault()
	s := fmt.Sprintf("%s broke its value at risk %s, %s the %s expected",
		x, humanize.Counted(r.Breaches, "time"), r.verdict(worst == ""), humanize.Fixed(r.Expected, 1))
	if worst != "" {
		s = worst + " In all, " + s
	}
	if r.ChristoffersenP < Significance {
		s += ", and the breaches were not independent"
	}
	switch {
	case !math.IsNaN(float64(r.ESRatio + r.MESRatio)):
		s += fmt.Sprintf("; on those ticks it moved %s of its forecast shortfall, and %s %s of its own",
			ratioText(r.ESRatio, r.ESRatioSE), y, ratioText(r.MESRatio, r.MESRatioSE))
	case !math.IsNaN(float64(r.ESRatio)):
		s += fmt.Sprintf("; on those ticks it moved %s of its forecast shortfall", ratioText(r.ESRatio, r.ESRatioSE))
	}
	return s + "."
}

// verdict compares the number of breaches with that expected.
func (s *Score) verdict(sound bool) string {
	switch {
	case s.KupiecP < Significance && float64(s.Breaches) > s.Expected:
		return "significantly more than"
	case s.KupiecP < Significance:
		return "significantly fewer than"
	case sound:
		return "in line with"
	default:
		return "against"
	}
}

// WorstFault is a sentence on the failure that is least likely to be chance. It is
// empty if there is none, or if the worst is the number of breaches.
func (r Result) WorstFault() string {
	x, y := humanize.Name(r.Pair.XName), humanize.Name(r.Pair.YName)
	faults := []fault{
		groupFault(x, r.ByTime), groupFault(x, r.ByVolatility),
		{p: float64(r.KupiecP)},
		shortfallFault(x, r.Breaches, r.ESRatio, r.ESRatioSE),
		shortfallFault(y, r.Breaches, r.MESRatio, r.MESRatioSE),
		lightFault(x, r.TrafficLight, r.Settings.P),
	}
	for _, m := range r.Methods()[1:] {
		if m.FZ0Gap > 0 {
			faults = append(faults, fault{float64(m.FZ0GapP), fmt.Sprintf(
				"The forecasts for %s were worse than those of %s simulation, by %.3f in FZ0", x, m.Name, m.FZ0Gap)})
		}
	}
	faults = slices.DeleteFunc(faults, func(f fault) bool { return math.IsNaN(f.p) || f.p >= faultLevel })
	// The dynamic quantile test rejects for any of the reasons above, but names none.
	if len(faults) == 0 && r.DQP < faultLevel && r.Expected >= fewestExpected {
		return fmt.Sprintf("The breaches of %s could be foreseen from those before and from the value at risk itself.", x)
	}
	slices.SortStableFunc(faults, func(a, b fault) int { return cmp.Compare(a.p, b.p) })
	if len(faults) == 0 || faults[0].text == "" {
		return ""
	}
	return faults[0].text + "."
}

func groupFault(x string, groups Groups) fault {
	if len(groups) < 2 {
		return fault{p: 1}
	}
	worst, others := groups.worst()
	return fault{worst.P, fmt.Sprintf("%s broke its value at risk on %s of %s, and on %s of the rest",
		x, humanize.Percent(worst.Rate()), worst.ticks, humanize.Percent(others.Rate()))}
}

func shortfallFault(name string, breaches int, ratio, se nullable.Float) fault {
	const fewest, harmless = 20, 0.1 // with fewer breaches the ratio is far from normal
	miss := float64(ratio - 1)
	if breaches < fewest || math.Abs(miss) <= harmless {
		return fault{p: 1}
	}
	direction := "large"
	if miss > 0 {
		direction = "small"
	}
	return fault{normalP(miss / float64(se)), fmt.Sprintf("The shortfall forecasts for %s were too %s", name, direction)}
}

func lightFault(x string, light TrafficLight, p float64) fault {
	if light.Zone != Red {
		return fault{p: 1}
	}
	return fault{binomialP(light.Forecasts, light.Breaches, p), fmt.Sprintf(
		"The Basel traffic light is red: %s broke its value at risk on %d of the last %d ticks", x, light.Breaches, light.Forecasts)}
}

// fewestExpected is how many breaches the tests need.
const fewestExpected = 5

// whyUnfilled gives the cause of a window that was never full before a tick, and the cure.
func (r Result) whyUnfilled() string {
	all, need, size := len(r.Pair.Times), r.Settings.TicksToFill(), humanize.Count(r.Settings.Size)
	switch kept := all - r.Rejected; {
	case all <= need:
		return fmt.Sprintf("the window of %s does not fill before the last of %s; give more history or a smaller --window",
			size, humanize.Counted(all, "tick"))
	case kept <= need:
		return fmt.Sprintf("--max-return leaves %s of %s, too few for a window of %s; raise it",
			humanize.Count(kept), humanize.Counted(all, "tick"), size)
	default:
		return fmt.Sprintf("a series is constant or pegged for too long, so the volatility filter passed too few ticks for a window of %s; "+
			"--filter none passes them all", size)
	}
}

// Warnings says what was left out, and when there is too little to judge by.
func (r Result) Warnings() []string {
	var warnings []string
	if r.Rejected > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %s with too large a return", humanize.Counted(r.Rejected, "tick")))
	}
	if r.Degenerate > 0 && r.Forecasts > 0 {
		warnings = append(warnings, fmt.Sprintf("left out %s on which X had no usable tail", humanize.Counted(r.Degenerate, "tick")))
	}
	if r.Expected < fewestExpected && r.Forecasts > 0 {
		warnings = append(warnings, fmt.Sprintf("with only %s breaches expected the tests say little; give more history or a larger --p",
			humanize.Figure(r.Expected, 2)))
	}
	if size := r.Settings.Size; r.Settings.P < 1/float64(size) && r.Forecasts > 0 {
		warnings = append(warnings, fmt.Sprintf("historical simulation cannot reach a p under 1/%s, so expect it to break too often",
			humanize.Count(size)))
	}
	return warnings
}
