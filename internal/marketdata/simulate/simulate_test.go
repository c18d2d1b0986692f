package simulate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

var studentT4 = distuv.StudentsT{Sigma: 1, Nu: 4}

func TestQuantileT4(t *testing.T) {
	for _, u := range []float64{1e-6, 0.01, 0.3, 0.5, 0.9, 0.9999} {
		if got, want := quantileT4(u), studentT4.Quantile(u); math.Abs(got-want) > 1e-6 {
			t.Errorf("at %v: got %v, want %v", u, got, want)
		}
	}
}

func TestCopulasShareMarginsAndTauButNotTails(t *testing.T) {
	const n, level = 200_000, 0.01
	// P(Y is in its lowest 1%, given X is) at ρ = 0.5. Clayton's θ is 1 there, which gives 1/(2 − 0.01).
	for copula, want := range map[Copula]float64{Gaussian: 0.129, T: 0.288, Clayton: 0.503} {
		rng, shocks := rand.New(rand.NewPCG(1, 2)), make([]float64, 2)
		xs, ys := make([]float64, n), make([]float64, n)
		low, joint, cut := 0.0, 0.0, studentT4.Quantile(level)
		for i := range n {
			Dependence{Copula: copula, Rho: 0.5}.draw(rng, shocks)
			if xs[i], ys[i] = shocks[0], shocks[1]; ys[i] < cut {
				if low++; xs[i] < cut {
					joint++
				}
			}
		}
		tau := stat.Kendall(xs[:3000], ys[:3000], nil)
		if math.Abs(low/n-level) > 0.001 || math.Abs(joint/low-want) > 0.03 || math.Abs(tau-1.0/3) > 0.035 {
			t.Errorf("%s: %.4f are low, %.3f of them jointly, τ = %.3f", copula, low/n, joint/low, tau)
		}
	}
}

func TestAMarketClustersAndChangesAtItsTick(t *testing.T) {
	spec := Spec{Seed: 3, Series: 2, Volatility: 0.01, Before: Dependence{Copula: T, Rho: -1}, After: Dependence{Copula: T, Rho: 1}, ChangeAt: 5000}
	market, twin := New(spec), New(spec)
	var sizes []float64
	for tick := range 20_000 {
		r := market.Next()
		if !slices.Equal(r, twin.Next()) {
			t.Fatal("one seed gave two markets")
		}
		if together := r[0]*r[1] > 0; together != (tick >= spec.ChangeAt) {
			t.Fatalf("tick %d: %v", tick, r)
		}
		sizes = append(sizes, math.Abs(r[0]))
	}
	if memory := stat.Correlation(sizes[1:], sizes[:len(sizes)-1], nil); memory < 0.1 {
		t.Errorf("the sizes of successive returns have a correlation of only %.2f", memory)
	}
}

func TestSectorsTieTheirOwnMembersMoreClosely(t *testing.T) {
	rng, shocks := rand.New(rand.NewPCG(1, 2)), make([]float64, 4)
	var series [4][]float64
	for range 2000 {
		Dependence{Copula: Gaussian, Rho: 0.5, Sectors: 2}.draw(rng, shocks)
		for i, shock := range shocks {
			series[i] = append(series[i], shock)
		}
	}
	for other, want := range map[int]float64{0: 0.5, 2: 0.25, 3: 0.625} {
		if rho := math.Sin(math.Pi / 2 * stat.Kendall(series[1], series[other], nil)); math.Abs(rho-want) > 0.06 {
			t.Errorf("series 1 and %d have a correlation of %.2f, want %g", other, rho, want)
		}
	}
}
