"""Entries on underlines and dotted leaders."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...models.arrays import Array
from ...models.geometry import Box, outline, px, union
from ...models.rule import Rule
from .blank import NOTHING, Blank
from .captions import caption_near
from .grid import Grid
from .texts import Said, Texts, has_words, joined, split_at_colon

SHORTEST = px(5)
ROOM = px(4.5)  # the height above a line that belongs to it
PRINT_LIFT, HAND_LIFT = px(1.6), px(4.5)  # how far above its line an entry may float
ON_A_SIDE = px(1.2)
NEXT_LINE = px(11)


@dataclass(frozen=True)
class _Line:
    left: int
    right: int
    y: int
    dashed: bool

    @property
    def room(self) -> Box:
        return self.left, self.y - ROOM, self.right, self.y + px(0.5)


def underline_blanks(rules: tuple[Rule, ...], grid: Grid, texts: Texts) -> list[Blank]:
    """A line is a field if something is entered on it, or if a caption asks for that."""
    sides = np.array([cell.box for cell in grid.cells]).reshape(-1, 4)
    lines = sorted((line for rule in rules for line in _free_parts(rule, sides)), key=lambda line: (line.y, line.left))
    standing = _standing_on(lines, texts)
    parts = [part for line in lines for part in _between_captions(line, standing[line], texts)]
    for _, entries in parts:
        texts.take(entries)
    blanks: list[Blank] = []
    before: list[tuple[_Line, str]] = []
    for line, entries in parts:
        caption = caption_near(line.room, texts, below=True)
        beside = caption is not None and caption.box[2] <= line.left + px(1) and caption.box[3] > line.y - ROOM
        continued = next((label for other, label in reversed(before[-8:]) if _goes_on(other, line)), None)
        if continued and not beside and (not caption or caption.box[1] < line.y or caption.announces):
            label = continued
        elif entries or (caption and not texts.within(line.room) and _waits_for_an_entry(line, caption, beside, grid)):
            label = texts.label(caption)
        else:
            continue
        entry = joined(entries) if entries else NOTHING
        if not label and len(entries) == 1 and not texts.filled_by_hand and (typed := split_at_colon(entries[0])):
            label, entry = typed
        before.append((line, label))
        blanks.append(Blank(label, entry, outline(union([line.room, *(said.box for said in entries)]))))
    return blanks


def _free_parts(rule: Rule, cells: Array) -> Iterator[_Line]:
    """The stretches of a level rule that are no cell's top or bottom."""
    if not rule.horizontal or rule.style == "edge":
        return
    xs, ys = np.array(rule.points).T
    levels = np.interp((cells[:, 0] + cells[:, 2]) / 2, xs, ys)
    along = np.minimum(np.abs(cells[:, 1] - levels), np.abs(cells[:, 3] - levels)) <= ON_A_SIDE
    start = round(xs[0])
    for left, right in [*sorted(cells[along][:, [0, 2]].tolist()), (round(xs[-1]),) * 2]:
        stop = min(left, round(xs[-1]))
        if stop - start >= SHORTEST:
            yield _Line(start, stop, round(np.interp((start + stop) / 2, xs, ys)), rule.style == "dashed")
        start = max(start, right)


def _standing_on(lines: list[_Line], texts: Texts) -> dict[_Line, list[Said]]:
    """Each phrase goes to the line that its foot is nearest to."""
    standing: dict[_Line, list[Said]] = {line: [] for line in lines}
    lefts, rights, ys = np.array([(line.left, line.right, line.y) for line in lines]).reshape(-1, 3).T
    for said in texts.where():
        left, top, right, bottom = said.box
        shared = np.minimum(rights, right) - np.maximum(lefts, left)
        lift = ys - bottom
        on = (shared >= 0.5 * np.minimum(right - left, rights - lefts)) & (ys >= top + 0.35 * said.height)
        on &= lift <= (HAND_LIFT if said.written else PRINT_LIFT)
        if on.any() and not said.phrase.turn:
            standing[lines[np.where(on, np.abs(lift) - shared / 1000, np.inf).argmin()]].append(said)
    return standing


def _between_captions(line: _Line, phrases: list[Said], texts: Texts) -> Iterator[tuple[_Line, list[Said]]]:
    """A line may run on under several captions, each with its entry. An underlined heading leaves no room for one."""
    printed = sorted((said for said in phrases if not said.written and has_words(said.text)), key=lambda s: s.box[0])
    written = [said for said in phrases if said.written]
    captions: list[Said] = []
    for said in printed:
        before = texts.left_of((min(said.box[0], line.left), *said.box[1:]), px(25))
        asked = bool(captions and captions[-1].announces) or before is not None or bool(texts.below(line.room))
        snug = abs(said.box[0] - line.left) <= px(1) and abs(said.box[2] - line.right) <= px(1.5)
        overhangs = said.box[0] < line.left - px(2)
        followed = any(entry.box[0] > said.box[0] for entry in written)
        if said.announces or followed or overhangs or not asked or (snug and not (before and before.announces)):
            captions.append(said)
    entries = written + [said for said in printed if said not in captions]
    edges = [(line.left,) * 2, *((said.box[0], said.box[2]) for said in captions), (line.right,) * 2]
    for number, ((_, left), (right, _)) in enumerate(pairwise(edges)):
        low, high = left if number else -np.inf, right if number < len(captions) else np.inf
        own = [said for said in entries if low <= (said.box[0] + said.box[2]) / 2 < high]
        heading = captions and not captions[max(number - 1, 0)].announces
        if own or (right - left >= SHORTEST and not heading and (number or not captions)):
            yield _Line(left, max(right, left + 1), line.y, line.dashed), own


def _goes_on(above: _Line, line: _Line) -> bool:
    """As the second line of an address does."""
    return px(3) <= line.y - above.y <= NEXT_LINE and abs(line.right - above.right) <= px(4)


def _waits_for_an_entry(line: _Line, caption: Said, beside: bool, grid: Grid) -> bool:
    """Not a rule that parts sections, and not a leader that guides the eye to a box."""
    if beside:
        y = line.y - px(1)
        own, ahead = grid.at(line.right - px(2), y), grid.at(line.right + px(7), y)
        return line.left - caption.box[2] <= px(25) and not (line.dashed and ahead and ahead is not own)
    short = len(caption.text.split()) <= 6 and line.right - line.left <= px(120)
    return caption.announces or (short and (line.dashed or caption.box[1] > line.y))
