"""Running sums of terms that arrive in batches, for one run or for many side by side.

Arrays have a row for each run. Each row is held in its own unit, a power of two, so that terms
near 1e-250, or beyond the range of a float, can still be raised to the fourth power.
"""

from typing import NamedTuple

import numpy as np

from mcteach.inputs.arguments import Array

COMFORTABLE = 60  # numbers within 2^±60 need no unit of their own


def times_power_of_two(x: Array | float, exponent: Array | float) -> Array:
    """Return x · 2^exponent: exactly, or 0 or infinity where that does not fit in a float."""
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(x, np.minimum(np.maximum(exponent, -9999), 9999).astype(np.intc))


def unit_for(magnitude: Array) -> Array:
    """Return the exponent of a unit for numbers near 2^magnitude, which is -inf for zeros."""
    return np.where((abs(magnitude) < COMFORTABLE) | np.isinf(magnitude), 0.0, np.floor(magnitude))


class Reading(NamedTuple):
    """Values and standard errors, both in units of 2^exponent."""

    value: Array
    error: Array
    exponent: Array

    def plain(self) -> tuple[Array, Array]:
        """Return the values and standard errors as ordinary floats."""
        return (
            times_power_of_two(self.value, self.exponent),
            times_power_of_two(self.error, self.exponent),
        )


class Extremes:
    """The `keep` lowest and highest terms of each run."""

    def __init__(self, runs: int, keep: int) -> None:
        self.keep = keep
        self._kept = np.empty((runs, 0))
        self._waiting: list[Array] = []

    def add(self, terms: Array) -> None:
        keep = self.keep
        if len(terms) == 1 and self._kept.shape[1] == 2 * keep:
            lowest, highest = self._kept[0, keep - 1 : keep + 1]
            row = terms[0]
            self._waiting.append(row[(row < lowest) | (row > highest)][None])
            # Late in a run a batch has few such terms, and sorting them in can wait.
            if len(self._waiting) < 16 and self._waiting[-1].size < keep / 4:
                return
        else:
            self._waiting.append(terms)
        self.in_order()

    def in_order(self) -> Array:
        if self._waiting:
            both = np.sort(np.concatenate([self._kept, *self._waiting], axis=1), axis=1)
            if both.shape[1] > 2 * self.keep:
                both = np.concatenate([both[:, : self.keep], both[:, -self.keep :]], axis=1)
            self._kept, self._waiting = both, []
        return self._kept

    def rescale(self, exponent: Array) -> None:
        self._kept = times_power_of_two(self.in_order(), exponent)


class Moments:
    """Sums of the first four powers of (term - first term), and the most extreme terms.

    Measuring from one of the terms keeps the sums from cancelling when the mean dwarfs the spread
    (the shifted-data method; Chan, Golub and LeVeque, 1983).
    """

    def __init__(self, runs: int, *, watched: int = 0, keep: int = 0) -> None:
        """Track `runs` rows; for the first `watched`, keep `keep` terms from each tail."""
        self.n = 0
        self._watched = watched
        self.magnitude = np.full((runs, 1), -np.inf)
        self.exponent = np.zeros((runs, 1))
        self.origin = np.zeros((runs, 1))
        self.sums = np.zeros((4, runs, 1))
        self.low = np.full((runs, 1), np.inf)
        self.high = np.full((runs, 1), -np.inf)
        self.extremes = Extremes(watched, keep)

    def add(self, terms: Array, exponent: Array | float, stops: Array) -> tuple[Array, Array]:
        """Take in terms · 2^exponent; return the mean and variance after each of `stops` terms.

        The last stop is the width of the batch. The variance has divisor n.
        """
        terms = self._in_unit(terms, exponent)
        if self.n == 0:
            self.origin = terms[:, :1].copy()
        d = terms - self.origin
        squares = d * d
        starts = np.concatenate([[0], stops[:-1]])
        first = self.sums[0] + np.add.reduceat(d, starts, axis=1).cumsum(axis=1)
        second = self.sums[1] + np.add.reduceat(squares, starts, axis=1).cumsum(axis=1)
        self.sums[0], self.sums[1] = first[:, -1:], second[:, -1:]
        if watched := self._watched:
            d, squares = d[:watched], squares[:watched]
            d *= squares  # in place, as is the fourth power: new arrays would leave the cache
            squares *= squares
            self.sums[2:, :watched, 0] += np.einsum("ij->i", d), np.einsum("ij->i", squares)
            self.extremes.add(terms[:watched])
        counts = self.n + stops
        self.n += terms.shape[1]
        shift = first / counts
        return self.origin + shift, np.maximum(second / counts - shift * shift, 0)

    def central(self, run: int) -> tuple[float, float, float]:
        """Return the mean and the second and fourth central moments of a watched run."""
        a, b, c, d = (self.sums[:, run, 0] / self.n).tolist()
        fourth = d - 4 * a * c + 6 * a * a * b - 3 * a**4
        return float(self.origin[run, 0]) + a, max(b - a * a, 0), max(fourth, 0)

    def _in_unit(self, terms: Array, exponent: Array | float) -> Array:
        """Choose a unit that suits all terms so far, and express sums and new terms in it."""
        low, high = terms.min(axis=1, keepdims=True), terms.max(axis=1, keepdims=True)
        if ((exponent == self.exponent) & (low >= self.low) & (high <= self.high)).all():
            return terms  # Most batches set no record.
        peak = np.maximum(-low, high)
        if not np.isfinite(peak).all():
            raise ValueError("The terms overflow a float. Divide the integrand by a constant.")
        with np.errstate(divide="ignore"):
            self.magnitude = np.maximum(self.magnitude, np.log2(peak) + exponent)
        unit = unit_for(self.magnitude)
        if (change := self.exponent - unit).any():
            self.sums = times_power_of_two(self.sums, np.arange(1, 5)[:, None, None] * change)
            self.extremes.rescale(change[: self._watched])
            self.origin, self.low, self.high = (
                times_power_of_two(x, change) for x in (self.origin, self.low, self.high)
            )
            self.exponent = unit
        if (change := exponent - unit).any():
            terms, low, high = (times_power_of_two(x, change) for x in (terms, low, high))
        self.low, self.high = np.minimum(self.low, low), np.maximum(self.high, high)
        return terms
