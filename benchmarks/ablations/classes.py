"""The classes stage with its paper's method alone, and with its ideas switched off one at a time."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from formmill.models.arrays import Array
from formmill.models.cell import Layout
from formmill.models.classes import Classification
from formmill.models.grouping import Grouping
from formmill.models.page import Page
from formmill.models.rule import Rule
from formmill.workers.classes.stage import Survey, conclude, survey_ink
from formmill.workers.classes.vote import cast_votes, shares, softmax

Classify = Callable[[Page, tuple[Rule, ...], Layout, Grouping], Classification]


def _with_contents(contents_of: Callable[[Survey, int], Array]) -> Classify:
    def classify(page: Page, rules: tuple[Rule, ...], layout: Layout, grouping: Grouping) -> Classification:
        survey = survey_ink(rules, layout, grouping)
        return conclude(page, layout, grouping, survey, contents_of(survey, len(layout.cells)))

    return classify


def _paper(survey: Survey, count: int) -> Array:
    """A perceptron of 12 hidden neurons on 8 x 8 pixels, and the plain product of its outputs.

    Its weights come from `python -m training.classes --only paper`.
    """
    with np.load(Path(__file__).with_name("classes_paper.npz")) as stored:
        inner, inner_bias, outer, outer_bias = stored.values()
    glyphs = survey.components.glyphs[survey.kept]
    pixels = np.reshape([cv2.resize(glyph, (8, 8), interpolation=cv2.INTER_AREA) for glyph in glyphs], (-1, 64))
    outputs = softmax(1 / (1 + np.exp(-(pixels @ inner.T + inner_bias))) @ outer.T + outer_bias)
    return softmax(np.stack([np.bincount(survey.cells, each, count)[:count] for each in np.log(outputs).T], axis=1))


def _first_component(survey: Survey, count: int) -> Array:
    cells, first = np.unique(survey.cells, return_index=True)
    return shares(survey.votes.evidence[survey.kept][first], cells, count)


def _perceptron_alone(survey: Survey, count: int) -> Array:
    return shares(cast_votes(survey.components, second_look=False).evidence[survey.kept], survey.cells, count)


VARIANTS: dict[str, Classify] = {
    "paper's method alone": _with_contents(_paper),
    "no vote: the first component decides": _with_contents(_first_component),
    "no second network": _with_contents(_perceptron_alone),
}
