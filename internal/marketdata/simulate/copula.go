package simulate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Copula is a kind of dependence.
type Copula string

// The copulas.
const (
	Gaussian Copula = "gaussian" // no tail dependence
	T        Copula = "t"        // Student's, 4 degrees of freedom: both tails depend
	Clayton  Copula = "clayton"  // only losses depend
)

// Dependence ties each Y to X.
type Dependence struct {
	Copula Copula
	// Rho is the correlation. Clayton's copula takes the Kendall's τ that the
	// other two have at Rho.
	Rho float64
	// Sectors, if not 0, deals the Ys into so many groups. Half of the variance that X
	// leaves is then shared within each. Clayton's copula has none.
	Sectors int
}

// Validate returns an error if no market has this dependence.
func (d Dependence) Validate() error {
	switch {
	case d.Copula != Gaussian && d.Copula != T && d.Copula != Clayton:
		return fmt.Errorf("%q is not a copula; use gaussian, t or clayton", d.Copula)
	case math.IsNaN(d.Rho) || math.Abs(d.Rho) > 1:
		return fmt.Errorf("%g is not a correlation; use -1 to 1", d.Rho)
	case d.Copula == Clayton && (d.Rho < 0.01 || d.Rho > 0.99):
		return fmt.Errorf("the Clayton copula needs a correlation from 0.01 to 0.99, not %g", d.Rho)
	}
	return nil
}

// draw fills shocks, X's first. Each is Student's t with 4 degrees of freedom.
func (d Dependence) draw(rng *rand.Rand, shocks []float64) {
	if d.Copula == Clayton {
		// Marshall and Olkin's construction: independent, given a shared frailty.
		tau := 2 / math.Pi * math.Asin(d.Rho)
		theta := 2 * tau / (1 - tau)
		frailty := distuv.Gamma{Alpha: 1 / theta, Beta: 1, Src: rng}.Rand()
		for i := range shocks {
			shocks[i] = quantileT4(math.Pow(1+rng.ExpFloat64()/frailty, -1/theta))
		}
		return
	}
	shocks[0] = rng.NormFloat64()
	d.drawResiduals(rng, shocks[1:])
	for i := 1; i < len(shocks); i++ {
		shocks[i] = d.Rho*shocks[0] + math.Sqrt(1-d.Rho*d.Rho)*shocks[i]
	}
	if d.Copula == Gaussian {
		for i, z := range shocks {
			shocks[i] = quantileT4(distuv.UnitNormal.CDF(z))
		}
		return
	}
	// χ² with 4 degrees of freedom is twice the sum of two exponentials.
	mix := math.Sqrt(2 / (rng.ExpFloat64() + rng.ExpFloat64()))
	for i := range shocks {
		shocks[i] *= mix
	}
}

// drawResiduals fills residuals with standard normal values.
func (d Dependence) drawResiduals(rng *rand.Rand, residuals []float64) {
	for i := range residuals {
		residuals[i] = rng.NormFloat64()
	}
	for sector := range d.Sectors {
		shared := rng.NormFloat64()
		for i := sector; i < len(residuals); i += d.Sectors {
			residuals[i] = (residuals[i] + shared) / math.Sqrt2
		}
	}
}

// quantileT4 is the closed form that 4 degrees of freedom allow, far cheaper
// than inverting the incomplete beta function.
func quantileT4(u float64) float64 {
	root := math.Sqrt(max(4*u*(1-u), 1e-16))
	return math.Copysign(2*math.Sqrt(max(math.Cos(math.Acos(min(root, 1))/3)/root-1, 0)), u-0.5)
}
