"""Using the pause after a move to draw the position that is likely to come next."""

import asyncio
import time
from collections.abc import Callable, Sequence
from typing import Generic, TypeAlias, TypeVar

from mcteach.explorer.surroundings import Cells

Setting: TypeAlias = tuple[int, ...]  # a position for each control
T = TypeVar("T")

PAUSE = 0.08  # seconds; long enough for the browser to show a picture, or to send the next move
SLOW = 0.25  # seconds; a move may have to wait for a wrong guess, so slower frames are not guessed


class Ahead(Generic[T]):
    """Gives ``draw(setting)``, and keeps the frames on either side along the control last moved."""

    def __init__(self, draw: Callable[[Setting], T], start: Setting, cells: Cells) -> None:
        self._draw, self._last, self._cells = draw, start, cells
        self._ready: dict[Setting, T] = {}
        self._seconds = 0.0
        self._timer: asyncio.TimerHandle | None = None

    def frame(self, setting: Setting, lengths: Sequence[float]) -> T:
        """Return the frame for `setting`. Each control has `lengths` positions."""
        last, ready, self._last = self._last, self._ready, setting
        self.forget()
        self._ready = {key: ready[key] for key in (last, setting) if key in ready}
        frame = self._prepare(setting)
        beyond = tuple(b + (b > a) - (b < a) for a, b in zip(last, setting, strict=True))
        exists = all(0 <= i < length for i, length in zip(beyond, lengths, strict=True))
        if exists and self._seconds < SLOW:
            self._schedule(beyond)
        return frame

    def forget(self) -> None:
        """Drop every frame, and the plan to draw another."""
        self._ready = {}
        if self._timer:
            self._timer.cancel()

    def _prepare(self, setting: Setting) -> T:
        if setting not in self._ready:
            start = time.perf_counter()
            self._ready[setting] = self._draw(setting)
            self._seconds = time.perf_counter() - start
        return self._ready[setting]

    def _schedule(self, setting: Setting) -> None:
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:
            return  # Outside a kernel there are no pauses to use.
        self._timer = loop.call_later(PAUSE, self._guess, setting)

    def _guess(self, setting: Setting) -> None:
        with self._cells.lock:
            if not self._cells.running:
                self._prepare(setting)
