"""Forecast volatilities by GJR-GARCH, and correlations by DCC, each one tick ahead.

Reads {"returns": [[...], ...], "pairs": [[i, j], ...]} as JSON from standard input, and
writes {"volatilities": [[...], ...], "correlations": [[...], ...]}. Forecasts for ticks
before FIRST come from the first fit, and are only fit to fill a window.
"""

import json
import sys
from collections.abc import Iterator

import numpy as np
from arch import arch_model
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.signal import lfilter

Series = NDArray[np.float64]

FIRST = 1500  # the first tick that is scored
REFIT_EVERY = 250
LONGEST_SAMPLE = 2500


def refits(ticks: int) -> Iterator[tuple[slice, slice]]:
    """Yield the ticks of each fit, and those that it forecasts."""
    for end in range(FIRST, ticks, REFIT_EVERY):
        yield slice(max(end - LONGEST_SAMPLE, 0), end), slice(0 if end == FIRST else end, end + REFIT_EVERY)


def recursion(inputs: Series, decay: float, start: float) -> Series:
    """Return v, where v[0] is start and v[t] = inputs[t-1] + decay * v[t-1]."""
    return np.asarray(lfilter([1.0], [1.0, -decay], np.concatenate(([start], inputs[:-1]))), dtype=np.float64)


def volatilities(returns: Series) -> Series:
    """GJR-GARCH(1,1) with t shocks."""
    forecasts = np.empty_like(returns)
    for sample, ahead in refits(len(returns)):
        unit = returns[sample].std()  # the optimiser needs returns of about 1
        r = returns / unit
        model = arch_model(r[sample], mean="zero", p=1, o=1, q=1, dist="t", rescale=False)
        omega, alpha, gamma, beta, _ = model.fit(disp="off", show_warning=False).params
        variances = recursion(omega + (alpha + gamma * (r < 0)) * r**2, beta, 1.0)
        forecasts[ahead] = unit * np.sqrt(variances[ahead])
    return forecasts


def dcc(weights: Series, x: Series, y: Series, sample: slice) -> Series:
    """Engle's DCC(1,1). The weights are its persistence, and the share of news in that."""
    news, past = weights[0] * weights[1], weights[0] * (1 - weights[1])

    def moment(products: Series) -> Series:
        target = products[sample].mean()
        return recursion((1 - news - past) * target + news * products, past, target)

    return moment(x * y) / np.sqrt(moment(x * x) * moment(y * y))


def dcc_loss(weights: Series, x: Series, y: Series) -> float:
    """The Gaussian quasi-likelihood of the correlations, negated."""
    rho = dcc(weights, x, y, slice(None))
    return float(np.mean(np.log1p(-(rho**2)) + (x * x + y * y - 2 * rho * x * y) / (1 - rho**2)))


def correlations(x: Series, y: Series) -> Series:
    forecasts = np.empty_like(x)
    for sample, ahead in refits(len(x)):
        fit = minimize(dcc_loss, np.array([0.97, 0.03]), (x[sample], y[sample]), bounds=[(0.5, 0.999), (0.001, 0.3)])
        forecasts[ahead] = dcc(fit.x, x, y, sample)[ahead]
    return forecasts


def main() -> None:
    request = json.load(sys.stdin)
    returns = [np.array(series, dtype=np.float64) for series in request["returns"]]
    sigmas = [volatilities(series) for series in returns]
    rhos = [correlations(returns[i] / sigmas[i], returns[j] / sigmas[j]) for i, j in request["pairs"]]
    json.dump({"volatilities": [s.tolist() for s in sigmas], "correlations": [r.tolist() for r in rhos]}, sys.stdout)


if __name__ == "__main__":
    main()
