"""Timing, and printing tables that paste into the docs."""

import time

import numpy as np


def compare(ours, baseline, pairs=41):
    """Return the median time of each job, and the median of their ratios.

    The jobs take turns, so that a busy spell hits both of a pair alike. Best times would come from
    different spells, and their ratio scatters more.
    """
    times = np.empty((pairs, 2))
    for pair in times:
        for i, job in enumerate([ours, baseline]):
            start = time.perf_counter()
            job()
            pair[i] = time.perf_counter() - start
    return medians(times)


def medians(times):
    return *np.median(times, axis=0), np.median([a / b for a, b in times])


def table(headings, rows):
    print("\n|", " | ".join(headings), "|\n|---|" + "--:|" * (len(headings) - 1))
    for row in rows:
        print("|", " | ".join(row), "|", flush=True)
