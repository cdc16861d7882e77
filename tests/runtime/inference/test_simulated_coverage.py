"""Intervals labelled exact must cover at their level, on life tests simulated unit by unit."""

import math
from collections import defaultdict

import numpy as np
import pytest
from scipy.stats import beta

import twoexp_tables as tt
from twoexp_tables._inference.sample import record_of

LOCATION, SCALE, N, LEVEL = 5.0, 2.0, 12, 0.8
SCHEMES = {"complete": [0] * 12, "type2": [0] * 5 + [6], "progressive": [2, 0, 1, 0, 4]}


def runs(full):
    """The full simulation is slow. A tenth of it, with its own standard error, is always run."""
    return pytest.mark.parametrize(
        "count", [full // 10, pytest.param(full, marks=pytest.mark.slow)]
    )


def run_test(generator, removals):
    """The sample, and the lives of the units running at its end."""
    alive, times = list(LOCATION + generator.exponential(SCALE, N)), []
    for removed in removals:
        times.append(min(alive))
        alive.remove(times[-1])
        running, alive = sorted(alive), alive[removed:]
    return tt.Sample.progressive(times, removals), running


def quantile(p):
    return LOCATION - SCALE * math.log(1 - p)


def assert_cover(hits):
    for name, results in hits.items():
        assert np.mean(results) == pytest.approx(
            LEVEL, abs=4 * math.sqrt(LEVEL * (1 - LEVEL) / len(results))
        ), name


def record(hits, checks):
    for name, (interval, truth) in checks.items():
        assert interval.guarantee == "exact", name
        hits[name].append(interval.low <= truth <= interval.high)


@pytest.mark.parametrize("location", [None, LOCATION])
@pytest.mark.parametrize("scheme", SCHEMES)
@runs(3000)
def test_failure_censored(scheme, location, count):
    generator, hits = np.random.default_rng(11), defaultdict(list)
    second_of_five = quantile(beta.ppf(0.1, 2, 4)), quantile(beta.ppf(0.9, 2, 4))
    for run in range(count):
        sample, running = run_test(generator, SCHEMES[scheme])
        assert sample.scheme == scheme
        fit, future = tt.fit(sample, location), LOCATION + generator.exponential(SCALE, 5)
        checks = {
            "scale": (fit.scale_interval(LEVEL), SCALE),
            "shortest scale": (fit.scale_interval(LEVEL, shortest=True), SCALE),
            "rate": (fit.rate_interval(LEVEL, "upper"), 1 / SCALE),
            "mean": (fit.mean_interval(LEVEL), LOCATION + SCALE),
            "shortest mean": (fit.mean_interval(LEVEL, shortest=True), LOCATION + SCALE),
            "median": (fit.median_interval(LEVEL, "lower"), quantile(0.5)),
            "quantile": (fit.quantile_interval(0.05, LEVEL), quantile(0.05)),
            "lower tolerance": (fit.tolerance_interval(0.9, LEVEL), quantile(0.1)),
            "upper tolerance": (fit.tolerance_interval(0.9, LEVEL, "upper"), quantile(0.9)),
            "lot, lower": (fit.tolerance_interval(0.9, LEVEL, "lower", 2, 5), second_of_five[0]),
            "lot, upper": (fit.tolerance_interval(0.9, LEVEL, "upper", 2, 5), second_of_five[1]),
            "prediction": (fit.prediction_interval(LEVEL), future[0]),
            "first of 5": (fit.prediction_interval(LEVEL, "lower", 1, 5), future.min()),
            "third of 5": (fit.prediction_interval(LEVEL, order=3, of=5), np.median(future)),
        }
        if location is None:
            checks["location"] = fit.location_interval(LEVEL), LOCATION
            checks["shortest location"] = fit.location_interval(LEVEL, shortest=True), LOCATION
        if running:
            later, now = sample.failures + 2, record_of(sample).times[-1]
            checks["later"] = fit.later_failure_interval(later, LEVEL), running[1]
            point = now + quantile(beta.ppf(0.1, 2, len(running) - 1)) - LOCATION
            checks["later tolerance"] = (
                fit.later_failure_interval(later, LEVEL, "lower", content=0.9),
                point,
            )
        if run < count // 6:
            checks["survival"] = fit.survival_interval(quantile(0.3), LEVEL), 0.7
            checks["shortest rate"] = fit.rate_interval(LEVEL, shortest=True), 1 / SCALE
            checks["shortest median"] = fit.median_interval(LEVEL, shortest=True), quantile(0.5)
            hits["goodness of fit"].append(fit.goodness_of_fit().p_value > 1 - LEVEL)
        record(hits, checks)
        hits["location test"].append(fit.location_test(LOCATION).p_value > 1 - LEVEL)
    assert_cover(hits)


@runs(1000)
def test_time_truncated(count):
    generator, hits = np.random.default_rng(12), defaultdict(list)
    second_of_five = quantile(beta.ppf(0.1, 2, 4))
    for _ in range(count):
        lives = LOCATION + generator.exponential(SCALE, N)
        fit = tt.fit(tt.Sample.time_truncated(lives[lives < 6], N, 6), LOCATION)
        checks = {
            "mean": (fit.mean_interval(LEVEL), LOCATION + SCALE),
            "survival": (fit.survival_interval(quantile(0.3), LEVEL, "upper"), 0.7),
            "tolerance": (fit.tolerance_interval(0.9, LEVEL), quantile(0.1)),
            "scale": (fit.scale_interval(LEVEL, "upper"), SCALE),
            "rate": (fit.rate_interval(LEVEL, "upper"), 1 / SCALE),
            "median": (fit.median_interval(LEVEL, "lower"), quantile(0.5)),
            "quantile": (fit.quantile_interval(0.05, LEVEL, "upper"), quantile(0.05)),
            "lot": (fit.tolerance_interval(0.9, LEVEL, "lower", 2, 5), second_of_five),
        }
        if running := N - fit.sample.failures:
            checks["later tolerance"] = (
                fit.later_failure_interval(N - running + 1, LEVEL, "lower", content=0.9),
                6 - SCALE * math.log(0.9) / running,
            )
        record(hits, checks)
    assert_cover(hits)


@runs(3000)
def test_one_order_statistic_and_the_ratio_of_scales(count):
    generator, hits = np.random.default_rng(13), defaultdict(list)
    for _ in range(count):
        fourth = np.sort(generator.exponential(SCALE, 10))[3]
        fits = [
            tt.fit(run_test(generator, SCHEMES[name])[0]) for name in ("complete", "progressive")
        ]
        checks = {
            "order statistic": (tt.order_statistic_interval(fourth, 4, 10, LEVEL), SCALE),
            "ratio": (tt.scale_ratio_interval(*fits, LEVEL), 1),
        }
        record(hits, checks)
    assert_cover(hits)


@runs(2000)
def test_conservative_intervals_cover_at_least_their_level(count):
    generator, held, together = np.random.default_rng(14), [], []
    for _ in range(count):
        fits = [tt.fit(run_test(generator, removals)[0]) for removals in SCHEMES.values()]
        low, high = fits[1].tolerance_interval(0.9, LEVEL, "two-sided")
        held.append(
            math.exp(min(LOCATION - low, 0) / SCALE) - math.exp((LOCATION - high) / SCALE) >= 0.9
        )
        together.append(all(low <= 0 <= high for low, high in tt.successive_intervals(fits, LEVEL)))
    assert min(np.mean(held), np.mean(together)) >= LEVEL
