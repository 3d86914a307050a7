"""What people really type, tried on every estimator that it can apply to."""

import math
import re
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import mcteach as mc
from tests.theory import assert_matches, kinds

Z, U = stats.norm(), stats.uniform(-1, 2)
ESTIMATORS = {  # each draws on (-1, 1), and allows 0 ≤ g ≤ 3
    "crude": lambda g, **o: mc.crude(g, -1, 1, **o),
    "expectation": lambda g, **o: mc.expectation(g, U, **o),
    "hit_or_miss": lambda g, **o: mc.hit_or_miss(g, -1, 1, height=3, **o),
    "rejection": lambda g, **o: mc.rejection(g, U, bound=6, **o),
    "importance": lambda g, **o: mc.importance(g, U, **o),
    "self_normalized": lambda g, **o: mc.self_normalized(g, U, log_target=U.logpdf, **o),
}
TAKE_A_DISTRIBUTION = {
    "expectation": lambda q: mc.expectation(np.cos, q, rng=1),
    "rejection": lambda q: mc.rejection(Z.pdf, q, bound=2, rng=1),
    "proposal": lambda q: mc.importance(np.cos, q, target=Z, rng=1),
    "target": lambda f: mc.importance(np.cos, Z, target=f, rng=1),
    "self_normalized": lambda q: mc.self_normalized(np.cos, q, log_target=Z.logpdf, rng=1),
    "rejection_sample": lambda q: mc.rejection_sample(Z.pdf, q, bound=2, size=5, rng=1).draws.sum(),
}


@pytest.fixture(params=ESTIMATORS)
def estimator(request):
    return ESTIMATORS[request.param]


def assert_same(a, b):
    assert (a.value, a.standard_error) == pytest.approx((b.value, b.standard_error), rel=1e-9)


def squares_in_place(x):
    x *= x
    return x


SAME_FUNCTIONS = {
    "math": (math.exp, np.exp),
    "if": (lambda x: x if x > 0 else 0, lambda x: np.maximum(x, 0)),
    "max": (lambda x: max(x, 0), lambda x: np.maximum(x, 0)),
    "chained": (lambda x: 0 < x < 0.5, lambda x: (x > 0) & (x < 0.5)),
    "constant": (lambda x: 2.0, lambda x: np.full(len(x), 2.0)),
    "sum": (lambda x: np.sum(x**2), np.square),
    "sum inside": (lambda x: np.exp(-np.sum(x**2)) * abs(x), lambda x: np.exp(-(x**2)) * abs(x)),
    "sum, mostly 0": (
        lambda x: np.exp(-np.sum(x**2)) * (x > 0.9),
        lambda x: np.exp(-(x**2)) * (x > 0.9),
    ),
    "vectorize": (np.vectorize(lambda x: x if x > 0.9 else 0), lambda x: x * (x > 0.9)),
    "for d dimensions": (lambda x: np.sum(x**2, axis=1), np.square),
    "booleans": (lambda x: x > 0, lambda x: 1.0 * (x > 0)),
    "integers": (lambda x: np.int8(2) * (x > 0), lambda x: 2.0 * (x > 0)),
    "column": (lambda x: (x**2)[:, None], np.square),
    "list": (lambda x: [v * v for v in x], np.square),
    "fraction": (lambda x: Fraction(x) ** 2, np.square),
    "in place": (squares_in_place, np.square),
    "default argument": (lambda x, power=2: x**power, np.square),
    "unused branch": (lambda x: np.where(x > 0, np.sqrt(x), 0), lambda x: np.sqrt(x * (x > 0))),
}


@pytest.mark.parametrize("name", SAME_FUNCTIONS)
def test_ways_to_write_a_function(estimator, name):
    assert_same(*(estimator(g, n=500, rng=1) for g in SAME_FUNCTIONS[name]))


@pytest.mark.parametrize("n", [2, 3, 5, 500])
@pytest.mark.parametrize(
    "g",
    [lambda p: p[0] * p[1], lambda x, y: x * y, lambda x, y: math.prod([x, y]), np.prod, math.prod],
)
def test_a_function_of_one_point_in_a_box(g, n):
    vectorised = mc.crude(lambda p: p[:, 0] * p[:, 1], [0, 0], [1, 2], n=n, rng=1)
    assert_same(mc.crude(g, [0, 0], [1, 2], n=n, rng=1), vectorised)


def test_noise_drawn_once_per_call_is_drawn_for_each_point():
    noise = np.random.default_rng(2)
    assert_matches(mc.crude(lambda x: x + noise.normal(), 0, 1, rng=1), 0.5, np.sqrt(13 / 12))


BAD_FUNCTIONS = {
    "caret": (lambda x: x ^ 2, TypeError, r"x\*\*2"),
    "precedence": (lambda x: x > 0 & x < 1, TypeError, "parentheses"),
    "no return": (lambda x: None, TypeError, "return"),
    "no return in a branch": (lambda x: x * x if x < 0.99 else None, TypeError, "return"),
    "complex": (lambda x: np.exp(1j * x), TypeError, "complex"),
    "string": ("x**2", TypeError, "string"),
    "returns text": (lambda x: "1.5", TypeError, "must return numbers"),
    "already called": (np.ones(5), TypeError, "without calling it"),
    "a distribution": (Z, TypeError, "order of the arguments"),
    "two arguments": (lambda x, a: x, TypeError, "takes 2 arguments"),
    "a ufunc of two": (np.hypot, TypeError, "takes 2 arguments"),
    "no arguments": (lambda: 1.0, TypeError, "takes 0 arguments"),
    "two values": (lambda x: (x, x), ValueError, "one number for each point"),
    "filtered": (lambda x: x[x > 0], ValueError, "one number for each point"),
    "axis for a number": (lambda x: np.max(x, 0), TypeError, "np.maximum"),
    "NaN": (np.sqrt, ValueError, r"NaN or infinite at \d+ of 1,000 points, for example at x = -"),
    "masked": (np.ma.sqrt, ValueError, "NaN or infinite"),
    "infinite": (lambda x: 1 / (x > 0), ValueError, "NaN or infinite"),
    "own exception": (lambda x: {}["oops"], KeyError, "oops"),
    "math domain": (math.sqrt, ValueError, "raised this at x = -"),
}


@pytest.mark.parametrize("name", BAD_FUNCTIONS)
def test_bad_functions(estimator, name):
    function, error, message = BAD_FUNCTIONS[name]
    with pytest.raises(error, match=message):
        estimator(function, n=1000, rng=1)


def test_the_users_exception_stays_behind_a_hint():
    with pytest.raises(TypeError) as caught:
        mc.crude(lambda x: x ^ 2, 0, 1)
    assert "xor" in str(caught.value.__cause__)


def test_a_missing_axis_is_noticed():
    with pytest.raises(ValueError, match="axis missing"):
        mc.crude(lambda p: p[:, 0] * np.sum(p**2), [0, 0], [1, 1])
    with pytest.raises(IndexError, match="index 2"):
        mc.crude(lambda p: p[:, 2], [0, 0], [1, 1])


def test_an_interrupt_is_not_swallowed(estimator):
    def interrupted(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        estimator(interrupted)


@pytest.mark.parametrize("log", [np.log, math.log])
def test_h_may_be_undefined_where_it_does_not_count(log):
    exact = mc.importance(lambda x: np.log(abs(x)) * (x > 0) * (x < 1), Z, rng=1)
    assert_same(mc.importance(log, Z, limits=(0, 1), rng=1), exact)
    assert_same(mc.importance(log, Z, target=stats.uniform(), rng=1), exact)
    flat = stats.uniform().logpdf
    assert_same(
        mc.self_normalized(log, Z, log_target=flat, rng=1),
        mc.self_normalized(lambda x: np.log(abs(x)), Z, log_target=flat, rng=1),
    )


@pytest.mark.parametrize("n", [1e2, np.int64(100), np.float32(100)])
def test_whole_numbers_of_any_type(estimator, n):
    estimate = estimator(np.square, n=n, rng=np.int64(1))
    assert type(estimate.n) is int
    assert estimate == estimator(np.square, n=100, rng=np.random.default_rng(1))


@pytest.mark.parametrize("n", [100.5, 1, 0, -5, 10**10 + 1, np.inf, np.nan, "100", None, True, [5]])
def test_bad_n(estimator, n):
    with pytest.raises((TypeError, ValueError), match="^n "):
        estimator(np.square, n=n)


@pytest.mark.parametrize("rng", [1.5, -1, "seed", np.random, np.random.default_rng, True])
def test_bad_rng(estimator, rng):
    with pytest.raises((TypeError, ValueError), match="rng must be a seed"):
        estimator(np.square, rng=rng)


@pytest.mark.parametrize(("n", "m"), [(10, 0), (10, 2.5), (10, 10**7 + 1), (10_000, 2 * 10**6)])
def test_bad_m(n, m):
    with pytest.raises(ValueError, match="^m "):
        mc.crude(np.exp, 0, 1, n=n).replicate(m)


@pytest.mark.parametrize(
    "between",
    [
        lambda a, b: mc.crude(np.exp, a, b, rng=1),
        lambda a, b: mc.crude(lambda p: p[:, 0], [a, 0], [b, 1], rng=1),
        lambda a, b: mc.hit_or_miss(np.exp, a, b, height=3, rng=1),
        lambda a, b: mc.importance(np.exp, Z, limits=(a, b), rng=1),
    ],
)
def test_reversed_limits_flip_the_sign(between):
    forward, backward = between(0, 1), between(1, 0)
    assert backward.value == pytest.approx(-forward.value)
    assert backward.standard_error == pytest.approx(forward.standard_error)


def test_an_empty_range_is_exactly_zero():
    estimate = mc.crude(np.exp, 2, 2)
    assert (estimate.value, estimate.confidence_interval(), estimate.warnings) == (0, (0, 0), ())


@pytest.mark.parametrize(
    ("a", "b", "message"),
    [
        (0, np.inf, "mc.importance"),
        (0, np.nan, "b holds NaN"),
        ("0", 1, "a must be made of real numbers"),
        ([0, 0], [1, 1, 1], "2 and 3 coordinates"),
        ([0, 1], [0, 1], "lower and upper corners"),
        ([[0, 1], [0, 1]], 1, "two lists"),
        ([0] * 400, [10] * 400, "volume"),
    ],
)
def test_bad_limits(a, b, message):
    for call in (mc.crude, lambda *args: mc.hit_or_miss(*args, height=1)):
        with pytest.raises((TypeError, ValueError), match=message):
            call(np.sum, a, b)


@pytest.mark.parametrize("use", TAKE_A_DISTRIBUTION)
@pytest.mark.parametrize("family", [stats.norm, stats.Normal])
def test_a_family_means_its_standard_member(use, family):
    call = TAKE_A_DISTRIBUTION[use]
    assert float(call(family)) == pytest.approx(float(call(family())))


@pytest.mark.parametrize("use", TAKE_A_DISTRIBUTION)
@pytest.mark.parametrize(
    ("dist", "message"),
    [
        (stats.gamma, r"stats.gamma\(a\)"),
        (stats.multivariate_normal, r"multivariate_normal\(\.\.\.\)"),
        (stats.Binomial, r"Binomial\(\.\.\.\)"),
        (Z.pdf, "is a function"),
        ("norm", "SciPy distribution"),
        (np.ones(5), "SciPy distribution"),
        (stats.norm(0, -1), "invalid parameters"),
        (stats.Normal(mu=0, sigma=-1), "invalid parameters"),
        (stats.norm([0, 1], 1), "multivariate_normal"),
        (stats.wishart(3, np.eye(2)), "numbers or vectors"),
    ],
)
def test_bad_distributions(use, dist, message):
    with pytest.raises((TypeError, ValueError), match=message):
        TAKE_A_DISTRIBUTION[use](dist)


class DrawsWhereItHasNoDensity:
    rvs, pdf = Z.rvs, stats.expon().pdf


@pytest.mark.parametrize("use", ["rejection", "proposal", "self_normalized", "rejection_sample"])
@pytest.mark.parametrize("proposal", [stats.pareto(0.001), DrawsWhereItHasNoDensity()])
def test_a_proposal_that_fails_at_its_own_draws(use, proposal):
    with pytest.raises(ValueError, match="draws"):
        TAKE_A_DISTRIBUTION[use](proposal)


@pytest.mark.parametrize(
    ("target", "message"),
    [(stats.poisson(2), "discrete"), (stats.multivariate_normal([0, 0]), "dimension")],
)
def test_target_and_proposal_must_share_a_space(target, message):
    with pytest.raises(ValueError, match=message):
        mc.importance(np.sum, Z, target=target)


@pytest.mark.parametrize(
    ("dist", "h", "mean", "variance"),
    [
        (stats.poisson(3), lambda k: k, 3, 3),
        (stats.Binomial(n=10, p=0.3), lambda k: k, 3, 2.1),
        (stats.rv_discrete(values=([0.5, 2], [0.5, 0.5])), lambda x: x, 1.25, 0.5625),
        (stats.randint(0, 4), math.factorial, 2.5, 4.25),
        (stats.randint(0, 2), lambda k: [3, 5][k], 4, 1),
        (stats.randint(0, 2), lambda k: (10 * k) ** 30, 5e29, 25e58),
        (stats.Mixture([stats.Normal(), stats.Normal(mu=2, sigma=1)]), lambda x: x, 1, 2),
        (stats.multivariate_normal([1, 2]), lambda x, y: x + y, 3, 2),
        (stats.multivariate_normal([1]), lambda x: x, 1, 1),
        (stats.dirichlet([1, 2, 3]), lambda p: p[0], 1 / 6, 5 / 252),
        (stats.multinomial(10, [0.3, 0.7]), lambda k: k[0], 3, 2.1),
    ],
)
def test_kinds_of_distribution(dist, h, mean, variance):
    for estimate in mc.expectation(h, dist, rng=1), mc.importance(h, dist, target=dist, rng=1):
        assert_matches(estimate, mean, np.sqrt(variance))
        assert estimate.warnings == ()


def test_discrete_weights_and_sums():
    k, f, q = np.arange(80), stats.poisson(3), stats.poisson(10)
    terms = (k >= 10) * f.pmf(k) / q.pmf(k)
    sd = np.sqrt(q.pmf(k) @ terms**2 - f.sf(9) ** 2)
    assert_matches(mc.importance(lambda k: 1, q, target=f, limits=(10, np.inf), rng=1), f.sf(9), sd)
    total = mc.importance(lambda k: k, stats.Binomial(n=2, p=0.5), rng=1)
    assert_matches(total, 3, 3)
    with pytest.raises(TypeError, match=r"x\*\*2"):
        mc.expectation(lambda k: k ^ 2, f)


def test_a_last_batch_of_one_point_keeps_its_axis():
    dist, n = stats.multivariate_normal([1, 2]), mc.engine.BATCH // 2 + 1
    assert_matches(mc.importance(lambda p: p[:, 1], dist, target=dist, n=n, rng=1), 2, 1)


@pytest.mark.parametrize(
    ("call", "needed"),
    [
        (lambda g: mc.hit_or_miss(g, 0, 2, height=1, rng=1), "height of at least 3.99"),
        (lambda g: mc.rejection(g, stats.uniform(0, 2), bound=1, rng=1), "bound of at least 7.99"),
        (
            lambda g: mc.rejection_sample(g, stats.uniform(0, 2), bound=1, size=10_000, rng=1),
            "bound of at least 7.99",
        ),
    ],
)
def test_a_function_outside_its_envelope(call, needed):
    with pytest.raises(ValueError, match=needed):
        call(np.square)
    with pytest.raises(ValueError, match="negative"):
        call(lambda x: -x)


@pytest.mark.parametrize("size", [1, 1000])
def test_a_hopeless_rejection_sampler_stops(size):
    with pytest.raises(ValueError, match="proposals were accepted"):
        mc.rejection_sample(Z.pdf, Z, bound=1e12, size=size, rng=1)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda size: np.ones(size), "two arguments"),
        (lambda size, rng: rng.random(size), "rng first"),
        (lambda rng, size: rng.random(size).mean(), "not their mean"),
        (lambda rng, size: rng.random(7), "one number for each"),
        (lambda rng, size: None, "return"),
        (lambda rng, size: rng.random(size) ^ 2, r"x\*\*2"),
        (lambda rng, size: np.log(rng.normal(size=size)), "NaN or infinite at"),
        (lambda rng, size: np.random.default_rng(0).random(size), "did not use the rng"),
        ("draw", "string"),
    ],
)
def test_bad_simulations(draw, message):
    with pytest.raises((TypeError, ValueError), match=message) as caught:
        mc.simulate(draw)
    assert caught.type in (TypeError, ValueError)  # and no private class, whose name would show


@pytest.mark.parametrize(
    ("log_target", "message"),
    [(np.log, "-np.inf"), (Z.pdf, "logpdf"), (Z, "logpdf"), (lambda x: -np.inf, "weights are 0")],
)
def test_bad_log_targets(log_target, message):
    with pytest.raises((TypeError, ValueError), match=message):
        mc.self_normalized(np.cos, Z, log_target=log_target, n=100)


def test_terms_too_large_for_a_float():
    with pytest.raises(ValueError, match="overflow"):
        mc.crude(lambda x: 1e308 + 0 * x, 0, 10)


@pytest.mark.parametrize("sample", [[], [1, np.nan], [1, None], "123", [[1, 2], [3, 4]], [1j], 5])
def test_bad_samples(sample):
    with pytest.raises((TypeError, ValueError), match="^sample"):
        mc.edf(sample)


@pytest.mark.parametrize("sample", [[2, 1], (2, 1), range(1, 3), np.array([[2], [1]])])
def test_samples_of_any_type(sample):
    assert mc.edf(sample)([0, 1, 2]).tolist() == [0, 0.5, 1]


@pytest.mark.parametrize("level", [95, 0, 1, "0.95"])
def test_bad_confidence_levels(level):
    with pytest.raises((TypeError, ValueError), match="confidence_level"):
        mc.crude(np.exp, 0, 1).confidence_interval(level)


GAP = stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=2, b=3)])
HOLE = stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]), density=False)


@pytest.mark.parametrize(
    ("proposal", "options", "region"),
    [
        (stats.expon(0.5), {"target": stats.expon()}, "from 0 to 0.5"),
        (stats.expon(0.5), {"limits": (0, 3)}, "from 0 to 0.5"),
        (U, {"target": Z}, "from -inf to -1 or from 1 to inf"),
        (U, {"target": stats.norm(1000, 0.001)}, "from 1 to inf"),
        (GAP, {}, "from 1 to 2"),
        (HOLE, {}, "from 1(.00\\d*)? to (2|1.99)"),
        (stats.binom(5, 0.5), {"target": stats.poisson(2)}, "from 6 to inf"),
        (stats.geom(0.3), {"target": stats.poisson(2)}, "from 0 to 0"),
        (stats.dirichlet([1, 1]), {"target": stats.multivariate_normal([0, 0])}, "around"),
    ],
)
def test_missing_support_names_the_region(proposal, options, region):
    with pytest.warns(mc.MonteCarloWarning) as caught:
        mc.importance(lambda x: 1 + np.sum(x**2), proposal, n=500, rng=1, **options)
    assert caught[0].message.kind == "missing support"
    assert re.search(region, str(caught[0].message))


def test_missing_support_when_self_normalising_counts_even_where_h_is_zero():
    estimate = mc.self_normalized(lambda x: x > 1, stats.expon(), log_target=Z.logpdf, rng=1)
    assert "from -inf to 0" in str(estimate)


@pytest.mark.parametrize(
    "run",
    [
        lambda: mc.importance(lambda x: x > 3, stats.expon(3), target=Z, rng=1),
        lambda: mc.importance(lambda x: x >= 3, stats.expon(3), target=Z, rng=1),
        lambda: mc.importance(math.sqrt, stats.expon(), target=Z, limits=(0, np.inf), rng=1),
        lambda: mc.importance(math.exp, stats.uniform(-12, 24), target=Z, rng=1),
        lambda: mc.importance(
            lambda x: abs(x - 1.5) > 0.5, GAP, target=stats.beta(2, 2, 0, 3), rng=1
        ),
        lambda: mc.importance(lambda k: k, stats.geom(0.3), target=stats.poisson(2), rng=1),
        lambda: mc.self_normalized(np.cos, stats.expon(), log_target=lambda x: math.log(x) - 2 * x),
    ],
)
def test_no_support_warning_where_nothing_is_lost(run):
    assert "missing support" not in kinds(run())
