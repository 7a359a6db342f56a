"""The stage's steps in their order."""

from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.cell import Layout
from ...models.classes import CellClass, Classification, TickBox, Verdict
from ...models.grouping import Grouping
from ...models.page import Page
from ...models.rule import Rule
from .components import Components, find_components
from .phrases import NO_PHRASE, make_phrases, number_phrases
from .text_lines import NO_LINE
from .tick_boxes import find_tick_boxes
from .turns import lines_and_turns
from .vote import CAPITALS, DIGITS, TEXT, Votes, cast_votes, shares
from .whole_cell import Whole, cell_boxes, cell_features, cell_places, judge_wholes, remnants

CLASSES: tuple[CellClass, ...] = (
    "empty",
    "grey",
    "black",
    "digits",
    "text",
    "capitals",
    "vertical_text",
    "vertical_capitals",
)


@dataclass(frozen=True)
class Survey:
    """A page's ink, taken apart and voted on."""

    components: Components
    votes: Votes
    phrases: Array  # for each component: its phrase's number, or NO_PHRASE
    tick_boxes: tuple[TickBox, ...]
    places: Array  # for each piece: its owner's place among the cells

    @property
    def kept(self) -> Array:
        return self.phrases != NO_PHRASE

    @property
    def cells(self) -> Array:
        """For each kept component, its owner's place."""
        return self.places[self.components.pieces[self.components.spans[self.kept, 0]]]


def classify(page: Page, rules: tuple[Rule, ...], layout: Layout, grouping: Grouping) -> Classification:
    """Find the page's phrases, and give each cell one of the eight classes by the ink that was grouped to it."""
    survey = survey_ink(rules, layout, grouping)
    return conclude(
        page, layout, grouping, survey, shares(survey.votes.evidence[survey.kept], survey.cells, len(layout.cells))
    )


def conclude(page: Page, layout: Layout, grouping: Grouping, survey: Survey, contents: Array) -> Classification:
    """`contents` holds each cell's probabilities of digits, text and capitals, should it hold any text."""
    wholes = judge_wholes(cell_features(page, cell_boxes(layout), survey.places, survey.components, survey.kept))
    return Classification(
        cells=_verdicts(layout, wholes, contents),
        phrases=make_phrases(survey.components, survey.votes, survey.phrases, grouping.owners),
        tick_boxes=survey.tick_boxes,
    )


def survey_ink(rules: tuple[Rule, ...], layout: Layout, grouping: Grouping) -> Survey:
    ink, boxes, places = grouping.ink, cell_boxes(layout), cell_places(layout, grouping)
    lines, turns = lines_and_turns(ink, grouping.owners)
    owner_boxes = np.vstack([boxes, np.full((1, 4), -1000)])[places]
    clear = np.bincount(lines + 1, ~remnants(ink.boxes, owner_boxes)) > 0
    components = find_components(ink, np.where(clear[lines + 1], lines, NO_LINE), turns)
    votes = cast_votes(components)
    tick_boxes = find_tick_boxes(components, votes, boxes)
    phrases = number_phrases(components, votes, rules, list(tick_boxes))
    return Survey(components, votes, phrases, tuple(tick_boxes[number] for number in sorted(tick_boxes)), places)


def _verdicts(layout: Layout, wholes: Array, contents: Array) -> dict[int, Verdict]:
    """The likeliest class of each cell. No class is for turned figures alone: they go with turned capitals."""
    upright, turned = wholes[:, [Whole.HORIZONTAL]] * contents, wholes[:, [Whole.VERTICAL]] * contents
    chances = np.column_stack(
        [wholes[:, : Whole.HORIZONTAL], upright, turned[:, TEXT], turned[:, DIGITS] + turned[:, CAPITALS]]
    )
    return {
        cell.id: Verdict(kind=CLASSES[best], confidence=min(chance, 1.0))
        for cell, best, chance in zip(layout.cells, chances.argmax(axis=1), chances.max(axis=1).tolist(), strict=True)
    }
