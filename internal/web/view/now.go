package view

import (
	"fmt"
	"strings"

	"cotail/estimators"
	"cotail/internal/format/humanize"
)

// Now says where the figure that an alert is about stands in the latest estimate.
// It is empty if there is none, or the alert is about an event.
func (e *Episode) Now() string {
	field, ok := e.field()
	if !ok || e.Latest == nil || e.End != nil {
		return ""
	}
	if e.When != field.Name() {
		return fmt.Sprintf("Tail dependence over the whole window, which lags a change, is now %s.", figure(field, e.Latest))
	}
	return fmt.Sprintf("%s is now %s.", figureName(field), figure(field, e.Latest))
}

// Then says what was so when the alert fired, in words that cannot pass for the present.
func (e *Episode) Then() string {
	field, ok := e.field()
	switch {
	case e.Estimate == nil:
		return strings.TrimSpace(fmt.Sprintf("It said then: “%s.” %s", e.Title(), e.Particulars()))
	case !ok || e.When != field.Name():
		return fmt.Sprintf("It said then: “%s.”", e.Title())
	}
	return fmt.Sprintf("When it fired, %s was %s.", field.Name(), figure(field, e.Estimate))
}

// field returns the figure of an estimate that the alert's rule watches.
func (e *Episode) field() (estimators.Field, bool) {
	name := e.When
	if name == "tdc_jump" || name == "tdc_drop" {
		name = "tdc"
	}
	for f := range estimators.Fields() {
		if f.Name() == name {
			return f, true
		}
	}
	return estimators.Field{}, false
}

var figureNames = map[string]string{
	"tdc": "Tail dependence", "alpha": "The tail index of X",
	"var_x": "The VaR of X", "es_x": "The shortfall of X", "mes": "The shortfall of Y",
}

func figureName(f estimators.Field) string {
	if name, ok := figureNames[f.Name()]; ok {
		return fmt.Sprintf("%s (%s)", name, f.Name())
	}
	return f.Name()
}

// figure writes a field as its tile does.
func figure(f estimators.Field, r *estimators.Reading) string {
	value, sides := f.Of(&r.Estimate), NewSides("X", "Y", r.Tail)
	switch name := f.Name(); {
	case name == "u_x", name == "var_x", name == "es_x":
		return humanize.Percent(value) + sides.X.ofPrice(value)
	case name == "u_y", strings.HasPrefix(name, "mes"):
		return humanize.Percent(value) + sides.Y.ofPrice(value)
	default:
		return humanize.Fixed(value, 2)
	}
}
