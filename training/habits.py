"""Where people put what they enter: inside the box, on its rule, across it and past it."""

from collections.abc import Iterator

import numpy as np

from formmill.models.arrays import Mask
from formmill.models.geometry import MM, Box, px

from .scribes import STYLES, Scribe, printed_line

Places = Iterator[tuple[float, float]]  # for the top left of the ink, without end


class Habits:
    """Those of whoever fills in one form."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.typed = self._chance(0.08)
        # A neat writer keeps one size and one baseline along a row, so neighbouring entries look like one.
        self.neat = self._chance(0.35)
        self.scribe, self.style = Scribe(rng, self.neat or self._chance(0.4)), int(rng.integers(STYLES))
        self.careless = rng.uniform(0.05, 0.6) if self.neat else rng.uniform(0.4, 1)
        self.usual_size, self.usual_level = rng.uniform(0.4, 0.8), rng.uniform(0.4, 0.95)

    def compose(self, kind: str, room: Box, typed: bool) -> tuple[Mask, Places]:
        """Ink for a blank, and places to try for it."""
        left, top, right, bottom = room
        wide, high, between = right - left, bottom - top, self.rng.uniform
        size = float(
            np.clip(high * (self.usual_size if self.neat else between(0.45, 0.9)), px(2.5), self.scribe.largest)
        )
        if kind == "tick":
            ink = self.scribe.mark(high * between(0.6, 1.2 + 1.3 * self.careless))
            return ink, self._centred(ink, room, max(0, len(ink) - high) * between(0, 0.5))
        if kind in ("character", "cents"):
            ink = self.scribe.write(min(size, 1.2 * wide), 0 if kind == "character" else int(wide * 0.9))
            return ink, self._centred(ink, room, 0)

        if self._chance(0.1 * self.careless):
            size = min(high * between(0.9, 1.5), px(10))
        overruns = kind == "entry" and self._chance(0.1 if typed else 0.4 * self.careless)
        width = int(
            min(wide * between(0.4, 1.7) if overruns else (wide - MM) * between(0.3, 1.05), size * between(4, 16))
        )
        drifts = not typed and self._chance(0.25 * self.careless)
        slope = self.rng.normal(0.01, 0.09) if drifts else self.rng.normal(0, 0.012)
        if typed:
            ink = printed_line(self.style, width, px(between(3, 4.6)), self.rng)
        elif self._chance(0.02):
            ink = self.scribe.sign(max(width, px(15)), size * between(1, 1.8))
        else:
            ink = self.scribe.write(size, width, slope)
            if high > 2.4 * size and self._chance(0.3):
                ink = _stacked(ink, self.scribe.write(size, int(width * between(0.3, 1)), slope), px(between(0.4, 2)))
                return ink, self._along(ink, room, False, overruns, leaves=False)
        leaves = self._chance(0.8 if drifts else 0.3 * self.careless)
        return ink, self._along(ink, room, kind == "units", overruns, leaves)

    def _centred(self, ink: Mask, room: Box, overrun: float) -> Places:
        left, top, right, bottom = room
        x, y = (left + right - ink.shape[1]) / 2 + overrun, (top + bottom - len(ink)) / 2 - overrun
        level = top + self.usual_level * (bottom - top - len(ink))
        while True:
            if self.neat and not overrun:
                yield self.rng.normal(x, 0.1 * (right - left)), self.rng.normal(level, 2)
                continue
            yield (
                self.rng.normal(x, 0.2 * self.careless * (right - left)),
                self.rng.normal(y, 0.15 * self.careless * (bottom - top)),
            )

    def _along(self, ink: Mask, room: Box, to_the_right: bool, overruns: bool, leaves: bool) -> Places:
        left, top, right, bottom = room
        (tall, long), between = ink.shape, self.rng.uniform
        while True:
            if overruns and self._chance(0.93):
                x = max(left + 4, right - long * between(0.5, 0.97))
            elif overruns:
                x = left - long * between(0, 0.25)
            elif self.neat and not to_the_right and self._chance(0.45):
                x = left + px(between(0.3, 3))
            elif to_the_right or (self.neat and self._chance(0.6)):
                x = max(left + 4, right - long - px(between(0.3, 3)))
            else:
                x = left + 4 + between(0, 1) ** between(0.5, 2.5) * max(0, right - left - long - 8)

            if leaves:
                y = bottom - tall * between(0.5, 0.95) if self._chance(0.7) else top - tall * between(0.05, 0.45)
            elif self.neat:
                y = top + self.rng.normal(self.usual_level, 0.08) * (bottom - top - tall)
            elif self._chance(0.3):
                y = bottom - tall + self.rng.normal(1, 4)
            else:
                y = top + self.rng.normal(0.55, 0.2) * (bottom - top - tall)
            yield x, y

    def _chance(self, share: float) -> bool:
        return self.rng.random() < share


def _stacked(first: Mask, second: Mask, leading: int) -> Mask:
    width = max(first.shape[1], second.shape[1])
    return np.vstack(
        [np.pad(line, ((0, gap), (0, width - line.shape[1]))) for line, gap in ((first, leading), (second, 0))]
    )
