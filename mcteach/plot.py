"""The course's standard pictures. Each takes ``ax=`` and returns the axes.

A method keeps its colour and line style everywhere; ``role=`` chooses another (see `style`).
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from mcteach import styles
from mcteach.diagnostics import MonteCarloWarning
from mcteach.empirical import EDF
from mcteach.empirical import edf as make_edf
from mcteach.estimate import Estimate, Replicates, require_estimate
from mcteach.inputs import arguments
from mcteach.inputs.distributions import Distribution
from mcteach.inputs.functions import Function
from mcteach.intervals import normal_quantile
from mcteach.styles import color, style

__all__ = [
    "color",
    "convergence",
    "edf",
    "error",
    "histogram",
    "intervals",
    "log_axis",
    "panels",
    "proposal",
    "style",
]

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def panels(count: int = 1, **options: Any) -> Any:
    """Return the axes of a new figure with `count` panels in a row, sized for a projector.

    Options go to ``plt.subplots``.
    """
    import matplotlib.pyplot as plt

    count = arguments.count(count, "count", least=1, most=6)
    size = (styles.WIDTH if count > 1 else 5.5, styles.HEIGHT + 0.2)
    usual: dict[str, Any] = {"figsize": size, "dpi": styles.DPI, "layout": "constrained"}
    figure, axes = plt.subplots(1, count, **usual | options)
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
    return axes


def log_axis(ax: Axes, which: str = "x") -> Axes:
    """Put "x", "y" or "xy" on a log scale, with plain labels that are quick to draw."""
    if which not in ("x", "y", "xy"):
        raise ValueError(f'which must be "x", "y" or "xy", not {which!r}.')
    for name in which:
        axis = getattr(ax, f"{name}axis")
        if axis.get_scale() == "log" and isinstance(axis.get_major_formatter(), FuncFormatter):
            continue
        getattr(ax, f"set_{name}scale")("log")
        axis.set_major_locator(LogLocator(numticks=7))
        axis.set_major_formatter(FuncFormatter(_power_of_ten))
        axis.set_minor_locator(NullLocator())
    return ax


def convergence(
    estimate: Estimate,
    truth: float | None = None,
    *,
    confidence_level: float = 0.95,
    label: str | None = None,
    role: str | None = None,
    relative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot the running estimate against n, in a band of ± z standard errors.

    With `relative`, divide by the truth, so that the axes can hold still while the truth changes.
    """
    require_estimate(estimate, "estimate")
    z = normal_quantile(confidence_level)
    unit = _unit(truth, relative)
    ax, trace, role = _axes(ax), estimate.trace, role or estimate.method
    value, half_width = trace.value / unit, z * trace.standard_error / unit
    log_axis(ax)
    ax.fill_between(
        trace.n, value - half_width, value + half_width, color=color(role), alpha=0.2, linewidth=0
    )
    ax.plot(trace.n, value, label=_label(label, estimate), **style(role))
    _truth(ax, truth, unit)
    return _finish(ax, "draws n", "estimate / truth" if relative else "estimate", estimate.warnings)


def error(
    estimate: Estimate,
    truth: float,
    *,
    label: str | None = None,
    role: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the actual error against n on log–log axes, with the line (sd of a term) / √n."""
    require_estimate(estimate, "estimate")
    miss = abs(estimate.trace.value - arguments.number(truth, "truth"))
    ax, n = log_axis(_axes(ax), "xy"), estimate.trace.n
    look = style(role or estimate.method)
    ax.plot(n, np.where(miss > 0, miss, np.nan), label=_label(label, estimate), **look)
    if estimate.standard_error:
        line = estimate.standard_error * np.sqrt(estimate.n / n)
        ax.plot(n, line, label="s / √n", **style("theory"))
    return _finish(ax, "draws n", "|estimate − truth|", estimate.warnings)


def histogram(
    replicates: Replicates,
    truth: float | None = None,
    *,
    bins: Any = 40,
    label: str | None = None,
    role: str | None = None,
    relative: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Plot the replicates' values, with the normal curve of the same mean and spread.

    Give `bins` as edges to hold the picture still; a note then counts the values beyond them.
    """
    _require_replicates(replicates)
    unit = _unit(truth, relative)
    ax, values = _axes(ax), replicates.values / unit
    counts, edges = np.histogram(values, bins)
    heights = counts / len(values) / np.diff(edges)
    shade = color(role or replicates.method)
    x, y = np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]])
    ax.fill(x, y, color=shade, alpha=0.55, linewidth=0, label=label)[0].sticky_edges.y.append(0)
    if span := np.ptp(values):
        spread = span * np.std(values / span, ddof=1)  # scaled, or squares of 1e-198 would vanish
        x = np.linspace(edges[0], edges[-1], 300)
        curve = np.exp(-(((x - values.mean()) / spread) ** 2) / 2) / (spread * np.sqrt(2 * np.pi))
        ax.plot(x, curve, label="normal", **style("theory"))
    if beyond := len(values) - counts.sum():
        _note(ax, f"{beyond:,} off the scale", "0.3")
    _truth(ax, truth, unit, vertical=True)
    return _finish(
        ax, "estimate / truth" if relative else "estimate", "density", replicates.warnings
    )


def intervals(
    replicates: Replicates,
    truth: float,
    *,
    confidence_level: float = 0.95,
    most: int = 50,
    ax: Axes | None = None,
) -> Axes:
    """Plot a ladder of the first `most` confidence intervals, marking those that miss the truth."""
    _require_replicates(replicates)
    truth, most = arguments.number(truth, "truth"), arguments.count(most, "most", least=1)
    low, high = (ends[:most] for ends in replicates.confidence_intervals(confidence_level))
    ax, runs, covers = _axes(ax), np.arange(1, len(low) + 1), (low <= truth) & (truth <= high)
    for chosen, name, look in [
        (covers, "covers", {"color": color(replicates.method), "linewidth": 1}),
        (~covers, "misses", {"color": color("miss"), "linewidth": 2, "marker": "o", "ms": 3}),
    ]:
        # One line, broken by NaN, is far quicker to draw than a line for each run.
        y = np.column_stack([low, high, np.full(len(low), np.nan)])[chosen]
        ax.plot(np.repeat(runs[chosen], 3), y.ravel(), label=name, **look)  # type: ignore[arg-type]
    _truth(ax, truth, 1)
    return _finish(ax, "replicate", "interval", replicates.warnings)


def proposal(
    g: Callable, proposal: Any, a: float, b: float, *, ratio: bool = False, ax: Axes | None = None
) -> Axes:
    """Plot an integrand g and a proposal's density q from a to b; with `ratio`, g / q as well."""
    q = Distribution(proposal, "proposal")
    if q.dimension > 1:
        raise ValueError("proposal must have one dimension to be plotted.")
    a, b = sorted([arguments.number(a, "a"), arguments.number(b, "b")])
    x = np.linspace(a, b, 401)
    x = np.unique(np.round(x)) if q.discrete else (x[1:] + x[:-1]) / 2
    values, density = Function(g, "g", discrete=q.discrete).unchecked(x), np.exp(q.log_density(x))
    ax, marker = _axes(ax), "o" if q.discrete else None
    ax.plot(x, values, label="integrand g", marker=marker, **style("integrand"))
    ax.plot(x, density, label="proposal q", marker=marker, **style("proposal"))
    if ratio:
        with np.errstate(all="ignore"):
            ax.plot(x, values / density, label="term g / q", linewidth=3, **style("terms"))
    return _finish(ax, "x", "height", ())


def edf(
    sample: Any,
    cdf: Callable | None = None,
    *,
    band: bool = True,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Plot the EDF of a sample (or an ``mc.edf``), with its DKW band and the true `cdf`."""
    F = sample if isinstance(sample, EDF) else make_edf(sample)
    finite = F.sample[np.isfinite(F.sample)]
    if not finite.size:
        raise ValueError("sample has no finite value to plot.")
    # More steps than this would be finer than the pixels.
    steps = np.unique(finite[np.linspace(0, finite.size - 1, min(finite.size, 500)).astype(int)])
    ax, margin = _axes(ax), 0.1 * np.ptp(steps) or 1
    ends = (steps[0] - margin, steps[-1] + margin) if ax.get_autoscalex_on() else ax.get_xlim()
    x = np.unique(np.append(steps, ends))
    if band:
        low, high = F.band(x, confidence_level)
        shade = {"color": color("crude"), "alpha": 0.2, "linewidth": 0}
        ax.fill_between(x, low, high, step="post", label="DKW band", **shade)  # type: ignore[arg-type]
    ax.step(x, F(x), where="post", label="EDF", **style("crude"))
    if cdf is not None:
        x = np.linspace(ends[0], ends[1], 600)
        ax.plot(x, Function(cdf, "cdf")(x), label="truth", **style("truth"))
    return _finish(ax, "x", "P(X ≤ x)", ())


def _axes(ax: Axes | None) -> Axes:
    return panels() if ax is None else ax


def _require_replicates(replicates: Any) -> None:
    if not isinstance(replicates, Replicates):
        raise TypeError(f"replicates must come from estimate.replicate(m), not {replicates!r:.60}.")


def _unit(truth: float | None, relative: bool) -> float:
    if relative and not truth:
        raise ValueError("relative=True divides by truth, so give a truth that is not 0.")
    return arguments.number(truth, "truth") if relative else 1


def _label(label: str | None, estimate: Estimate) -> str:
    return estimate.method.replace("_", " ") if label is None else label


def _truth(ax: Axes, truth: float | None, unit: float, *, vertical: bool = False) -> None:
    """Draw the truth as axhline or axvline would, but without their slow rescaling of the axes."""
    if truth is None:
        return
    at = [arguments.number(truth, "truth") / unit] * 2
    x, y = (at, [0, 1]) if vertical else ([0, 1], at)
    across = ax.get_xaxis_transform() if vertical else ax.get_yaxis_transform()
    ax.add_line(Line2D(x, y, transform=across, label="truth", linewidth=1.2, **style("truth")))


def _note(ax: Axes, text: str, colour: str) -> None:
    """Write a line in the top left corner, below any that are there already."""
    notes = [note.get_text() for note in ax.texts if note.get_gid() == "note"]
    if text not in notes:
        box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
        place = {"transform": ax.transAxes, "verticalalignment": "top", "gid": "note"}
        ax.text(0.02, 0.98 - 0.1 * len(notes), text, color=colour, size=9, bbox=box, **place)  # type: ignore[arg-type]


def _finish(ax: Axes, xlabel: str, ylabel: str, warnings: Iterable[MonteCarloWarning]) -> Axes:
    ax.set_xlabel(xlabel)
    ax.set_ylabel(ylabel)
    for warning in warnings:
        _note(ax, f"⚠ {warning.kind}", "#B3261E")
    handles, labels = ax.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        # A dollar sign in a user's label is text, not the start of a formula.
        ax.legend(entries.values(), [label.replace("$", r"\$") for label in entries], fontsize=9)
    return ax


def _power_of_ten(value: float, _position: Any) -> str:
    power = np.log10(value)
    if -2.5 < power < 3.5 or abs(power - round(power)) > 1e-9:
        return f"{value:g}"
    return "10" + str(round(power)).translate(SUPERSCRIPTS)
