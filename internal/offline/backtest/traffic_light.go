package backtest

import "gonum.org/v1/gonum/stat/distuv"

// baselSpan is the Basel Committee's year of daily forecasts.
const baselSpan = 250

// A Zone is a colour of the Basel traffic light.
type Zone string

// The zones. At p = 1%, yellow begins at 5 breaches in 250 and red at 10.
const (
	Green  Zone = "green"
	Yellow Zone = "yellow"
	Red    Zone = "red"
)

// A TrafficLight is the Basel Committee's verdict on the last 250 forecasts.
type TrafficLight struct {
	Zone      Zone `json:"zone"`
	Forecasts int  `json:"forecasts"` // fewer than 250 if there are no more
	Breaches  int  `json:"breaches"`

	// The same for the worst 250 in a row. Chance alone makes that yellow in a long history.
	WorstZone     Zone `json:"worst_zone"`
	WorstBreaches int  `json:"worst_breaches"`
}

func trafficLight(hits []bool, p float64) TrafficLight {
	light := TrafficLight{Forecasts: min(len(hits), baselSpan)}
	for i, hit := range hits {
		light.Breaches += one(hit) - one(i >= baselSpan && hits[i-baselSpan])
		light.WorstBreaches = max(light.WorstBreaches, light.Breaches)
	}
	light.Zone, light.WorstZone = zone(light.Forecasts, light.Breaches, p), zone(light.Forecasts, light.WorstBreaches, p)
	return light
}

// zone goes by the chance of at most so many breaches, if the forecasts are right.
func zone(forecasts, breaches int, p float64) Zone {
	switch chance := (distuv.Binomial{N: float64(forecasts), P: p}).CDF(float64(breaches)); {
	case breaches == 0 || chance < 0.95:
		return Green
	case chance < 0.9999:
		return Yellow
	default:
		return Red
	}
}
