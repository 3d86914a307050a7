"""A user's function, whether written for an array of points or for one point at a time."""

import inspect
import warnings
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from mcteach.inputs import slips, tracing
from mcteach.inputs.arguments import Array, Finding
from mcteach.inputs.reach import Reach
from mcteach.inputs.values import Misshapen, Unusable, as_values, name_slip, point, refuse, same
from mcteach.progress import tracked


class _TrialPoint(np.float64):
    """A number that notices ``np.max(x, 0)``, which NumPy would answer with x itself."""

    def max(self, axis: Any = None, **_: Any) -> Any:  # type: ignore[override]
        if axis == 0:
            raise Unusable(
                "In np.max(x, 0) and np.min(x, 0) the 0 is an axis, not a number to compare with. "
                "Write np.maximum(x, 0) or np.minimum(x, 0)."
            )
        return self

    min = max  # type: ignore[assignment]


def require_function(function: Any, name: str, example: str = "lambda x: x**2") -> None:
    """Raise unless `function` can be called."""
    if hasattr(function, "rvs") or hasattr(function, "icdf"):
        raise TypeError(
            f"{name} must be a function, but is a distribution. Check the order of the arguments, "
            f"or pass its density: dist.{'logpdf' if 'log' in name else 'pdf'}."
        )
    if not callable(function):
        kind = "a string" if isinstance(function, str) else f"of type {type(function).__name__}"
        raise TypeError(
            f"{name} must be a function, such as `{example}`, but is {kind}. "
            "Pass the function itself, with no quotes and without calling it."
        )


class _Way(NamedTuple):
    """Pass all the points at once in this `shape`, or else each alone, made into this `kind`."""

    shape: tuple[int, ...] | None = None
    kind: Callable[[Any], Any] = np.asarray


class Function:
    """Maps points of shape (n,) or (n, d) to finite floats of shape (n,).

    The right values are those of a loop over single points. Unless `vectorized` settles it, whole
    arrays are used only while nothing suggests that they would give others.
    """

    def __init__(
        self, function: Any, name: str, *, discrete: bool = False, vectorized: bool | None = None
    ) -> None:
        require_function(function, name)
        if not isinstance(vectorized, bool | np.bool_ | None):
            raise TypeError(f"vectorized must be True, False or None, not {vectorized!r:.60}.")
        if isinstance(function, np.vectorize) and function.signature is None:
            # It takes its type from the first result, so one int 0 would round all the others.
            function, vectorized = function.pyfunc, None if vectorized else vectorized
        self.function, self.name, self.discrete = function, name, discrete
        self.vectorized = None if vectorized is None else bool(vectorized)
        self.findings: list[Finding] = []
        self._way: _Way | None = None
        self._control: _Way | None = None  # what each batch is held against
        self._spread = False  # whether it takes an argument for each coordinate
        self._reviewed = False

    @cached_property
    def _reach(self) -> Reach:
        return Reach(self.function)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_reach"}

    def __call__(self, x: Array, where: Array | None = None) -> Array:
        """Evaluate at x. Points outside `where` do not count: they give 0 and are never tried."""
        if where is None or where.all():
            values = self.unchecked(x)
        else:
            values = np.zeros(len(x))
            values[where] = self.unchecked(x[where])
        if not np.isfinite(values).all():
            advice = (
                "Check the range, and look for a root or log of a negative, or a division by 0."
            )
            refuse(~np.isfinite(values), f"{self.name} is NaN or infinite", advice, x)
        return values

    def unchecked(self, x: Array) -> Array:
        """Evaluate at x, letting NaN and infinities through."""
        with np.errstate(all="ignore"):
            values = self._values(x)
            if self._way and len(x) and not self._reviewed:
                self._reviewed = True
                evaluate = partial(self._evaluate, self._way)
                most = len(x) if self._way.shape else 2000
                with self._reach.rewound():
                    self.findings += slips.added_booleans(self.name, evaluate, x[:most], values)
        return values

    def or_nan(self, x: Array) -> Array:
        """Evaluate at points that were never drawn, where a failure only means 'undefined'."""
        settled = self._way, self._control
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            try:
                return self._values(x)
            except Exception:
                if len(x) <= 16:
                    return np.full(len(x), np.nan)
                return np.concatenate([self.or_nan(half) for half in np.array_split(x, 2)])
            finally:
                self._way, self._control = settled  # The real draws decide.

    def _values(self, x: Array) -> Array:
        if not len(x):
            return np.zeros(0)
        if self._way is None:
            return self._choose(x)
        try:
            values = self._evaluate(self._way, x)
        except Exception:
            return self._choose(x)  # These points may take a branch that the first did not.
        if self._control and not self._agrees(self._control, x, values, [values.argmax(), -1]):
            self._way, self._control = self._control, None
            return self._values(x)
        return values

    def _choose(self, x: Array) -> Array:
        """Find a way to call the function that works for x, remember it, and return the values."""
        self._spread = self._takes_coordinates(x)
        # A column too, so that a function written for d dimensions also works at d = 1.
        batches = [_Way((-1,)), _Way((-1, 1))] if x.ndim == 1 else [_Way((-1, x.shape[1]))]
        # Whole numbers come last: as floats they cannot overflow, and x^2 cannot pass as XOR.
        kinds: list[Any] = [np.float64, np.atleast_1d] if x.ndim == 1 else [np.asarray]
        singles = [_Way(kind=kind) for kind in kinds + [_whole] * self.discrete]
        failures: dict[_Way, Exception] = {}

        def attempt(way: _Way, points: Array) -> Array | None:
            try:
                return self._evaluate(way, points)
            except Unusable as error:
                raise TypeError(str(error)) from None
            except Exception as error:
                name_slip(error, self.name)
                failures[way] = error
                return None

        ways = batches if self.vectorized else list(singles)
        if not self.vectorized:
            trial = _trial(x)
            alone = attempt(_Way(kind=_TrialPoint) if x.ndim == 1 else singles[0], trial[:3])
            for way in batches if self.vectorized is None else ():
                together = attempt(way, trial)
                if together is None or not (alone is None or same(together[:3], alone).all()):
                    continue
                control = singles[0]
                if alone is None:  # It takes nothing but arrays, so give it arrays of one point.
                    self._require_separate_points(way, trial, together)
                    control = _Way(kind=np.atleast_1d if way.shape == (-1,) else np.atleast_2d)
                    ways.append(control)
                values = self._checked_batch(way, control, x, attempt, only_arrays=alone is None)
                if values is not None:
                    return values
                if way not in failures:
                    break
        for way in ways:
            if (values := attempt(way, x)) is not None:
                self._way, self._control = way, None
                return values
        error = failures[ways[0] if self.vectorized or not self.discrete else singles[-1]]
        # Indexing and len() fail on a single point because the function was meant for arrays.
        if isinstance(error, IndexError | AttributeError) or "len()" in str(error):
            error = failures.get(batches[0], error)
        error = ValueError(str(error)) if isinstance(error, Misshapen) else error
        if self.vectorized is not None:
            given = "all the points at once" if self.vectorized else "one point at a time"
            error.add_note(f"With vectorized={self.vectorized}, {self.name} is given {given}.")
        raise error

    def _checked_batch(
        self, way: _Way, control: _Way, x: Array, attempt: Callable, *, only_arrays: bool
    ) -> Array | None:
        """Return the values from one call and keep to that way, unless a loop might give others."""
        reach, trial = self._reach, _trial(x)
        with reach.rewound() as start:
            attempt(way, trial)
            random = (end := reach.state()) != start
            mixes = not random and tracing.mixes_points(partial(self._evaluate, way), trial[2:4])
        if random and only_arrays:
            # Noise that is drawn once for each call would be shared by all the points.
            with reach.rewound():
                attempt(way, np.repeat(trial, 4, axis=0))
                mixes = reach.state() == end
        if mixes or (random and not only_arrays):
            return None
        values: Array | None = attempt(way, x)
        if values is None:
            return None
        if not random:
            # Where tracing could not follow the function, these points are all the evidence.
            suspect = mixes is None and not only_arrays and reach.reduces_without_axis
            count = 2000 if suspect else 2 if mixes is False else 4
            if not self._agrees(control, x, values, _telling(x, values, count)):
                return None
        self._way, self._control = way, None if random else control
        return values

    def _agrees(self, control: _Way, x: Array, values: Array, chosen: Any) -> bool:
        """Say whether the chosen points have the same values alone, if they have any."""
        try:
            alone = self._evaluate(control, x[chosen])
        except Exception:
            return True
        if (alone == values[chosen]).all():
            return True
        usual = np.nan_to_num(np.median(abs(values[:100])), posinf=0)
        return bool(same(values[chosen], alone, 1e-9 * usual).all())

    def _takes_coordinates(self, x: Array) -> bool:
        needed = _arguments_needed(self.function)
        if needed > 1 and x.shape[1:] == (needed,):
            return True
        if needed != 1:
            dimension = x[0].size
            message = (
                f"{self.name} takes {needed} arguments, but must take one: the point x, which has "
                f"{dimension} coordinate{'s' * (dimension > 1)} here. "
                "Fix any parameters first, as in `lambda x: f(x, 2.5)`."
            )
            if needed:
                message += (
                    f" If they are {needed} coordinates, give the corners of a box, such as "
                    f"{[0] * needed}, {[2] * needed}, or a distribution for each in mc.independent."
                )
            raise TypeError(message)
        return False

    def _evaluate(self, way: _Way, x: Array, watcher: Callable | None = None) -> Array:
        """Evaluate in one way. A watcher makes each call itself: ``watcher(function, points)``."""
        call = (lambda p: self.function(*p.T)) if self._spread else self.function
        call = partial(watcher, call) if watcher else call
        points = x.copy()  # The function may write into its argument.
        if way.shape:
            return as_values(call(points.reshape(way.shape)), self.name, len(x))
        values, kind = np.empty(len(x)), way.kind
        for i in tracked(range(len(x))):
            try:
                result = call(kind(points[i]))
            except Exception as error:
                error.add_note(f"{self.name} raised this at x = {point(x[i])}.")
                raise
            plain = isinstance(result, float | np.bool_)
            values[i] = result if plain else as_values(result, self.name, 1)[0]
        return values

    def _require_separate_points(self, way: _Way, trial: Array, values: Array) -> None:
        """Raise if a point's value depends on the other points, and not just on chance."""
        try:
            mixed = not same(self._evaluate(way, trial[[0] * len(trial)]), values)[0]
            mixed = mixed and bool(same(self._evaluate(way, trial), values).all())
        except Exception:
            return
        if mixed:
            raise ValueError(
                f"The value of {self.name} at one point changes with the other points in the array. "
                "Is an axis missing, as in np.sum(x**2) for np.sum(x**2, axis=-1)?"
            )


def _arguments_needed(function: Any) -> int:
    """Return how many arguments to pass: 1 if that will do, or if there is no way to tell."""
    if isinstance(function, np.ufunc):  # Older versions of NumPy give these no signature.
        return function.nin
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return 1
    needed = sum(p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD for p in parameters)
    return max(needed, 1) if parameters else 0


def _trial(x: Array) -> Array:
    """Return a few of the points, the two ends first: a rare value is likeliest to show there."""
    line = x.reshape(len(x), -1)[:, 0]
    # Never as many points as coordinates, or p[0] * p[1] would pass for a batch.
    return x[[line.argmax(), line.argmin(), *np.arange(4 if x.shape[1:] == (5,) else 3) % len(x)]]


def _telling(x: Array, values: Array, count: int) -> Array:
    """Return the places of extreme values, of points near and far, and of `count` ordinary ones."""
    points = x.reshape(len(x), -1)
    lines = [values]
    if count > 4:
        offsets = points - points[:1000].mean(axis=0)
        lines += [points[:, -1], *(np.einsum("ij,ij->i", p, p) for p in (points, offsets))]
    ends = [end for line in lines for end in (line.argmin(), line.argmax())]
    return np.array([*{*ends, *range(max(len(x) - count, 0), len(x))}])


def _whole(x: Array) -> Any:
    if (x % 1).any():
        return x
    return x.astype(int) if x.ndim else int(x)
