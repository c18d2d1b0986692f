package cotail_test

import (
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"cotail"
)

// Bonds hedge stocks for four years, and then begin to fall with them.
func Example() {
	pair, err := cotail.NewPair("stocks/bonds", cotail.DefaultSettings(1000))
	if err != nil {
		log.Fatal(err)
	}

	rng := rand.New(rand.NewPCG(1, 2))
	for day := time.Date(2018, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() <= 2022; day = day.AddDate(0, 0, 1) {
		beta := -0.5
		if day.Year() == 2022 {
			beta = 0.8
		}
		stocks := 0.01 * rng.NormFloat64()
		bonds := beta*stocks + 0.006*rng.NormFloat64()

		result, err := pair.Step(cotail.Tick{Time: day, X: stocks, Y: bonds})
		if err != nil {
			log.Fatal(err)
		}
		for _, alert := range result.Alerts {
			fmt.Println(day.Format("January 2006"), alert.Pair, alert.Rule, alert.State)
		}
		if result.Estimate != nil && day.YearDay() == 365 {
			fmt.Printf("End of %d: tail dependence %.1f\n", day.Year(), result.Estimate.TDC)
		}
	}
	// Output:
	// End of 2020: tail dependence 0.0
	// End of 2021: tail dependence 0.0
	// January 2022 stocks/bonds tdc_jump firing
	// End of 2022: tail dependence 0.2
}
