"""Trains the networks of the classes stage, in the order in which each needs the others.

python -m training.classes [--shards N] [--only turns kinds close cells paper]
"""

import argparse
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from formmill.workers.classes.components import MEASURES
from formmill.workers.classes.glyphs import GLYPH_SIDE
from formmill.workers.classes.stage import survey_ink
from formmill.workers.classes.vote import CAPITALS, DIGITS, SHORT_LINE, TEXT, Kind
from formmill.workers.classes.whole_cell import FEATURES, Whole, cell_boxes, cell_features

from .cells import made_up_cells
from .examples import shard
from .networks import cell_network, close_network, export, fit, quick_network, turn_network

GLYPH = (GLYPH_SIDE, GLYPH_SIDE)
CELLS_A_SHARD = 150
PAPER_WEIGHTS = Path(__file__).parents[2] / "benchmarks" / "ablations" / "classes_paper.npz"
Data = dict[str, Tensor]


def train_turns(data: Data) -> None:
    model = turn_network()

    def loss_of(rows: Tensor) -> Tensor:
        quarters = (data["pieces"][rows] / 255).chunk(4)
        glyphs = torch.cat([part.rot90(turn, (1, 2)) for turn, part in enumerate(quarters)])
        return functional.cross_entropy(model(glyphs), torch.arange(4).repeat_interleave(len(rows) // 4))

    fit(model, loss_of, torch.arange(len(data["pieces"])), passes=12)
    export(model, "glyph-turns", glyphs=GLYPH)


def train_kinds(data: Data) -> None:
    _train_on_components(quick_network(), "glyph-kinds", data, torch.arange(len(data["kinds"])), passes=10)


def train_close(data: Data) -> None:
    """All the handwriting, and the print of short lines: what it will be asked about."""
    short = data["line_lengths"] <= SHORT_LINE
    chosen = (data["handwritten"] == 1) | short | (torch.rand(len(short)) < 0.15)
    _train_on_components(close_network(), "glyph-kinds-close", data, chosen.nonzero()[:, 0], passes=5)


def train_cells(data: Data) -> None:
    rng = np.random.default_rng(6)
    features, wholes = [], []
    for _ in range(int(data["shards"])):
        page, layout, grouping, classes, _ = made_up_cells(CELLS_A_SHARD, rng, held_out=False)
        survey = survey_ink((), layout, grouping)
        features.append(cell_features(page, cell_boxes(layout), survey.places, survey.components, survey.kept))
        wholes += [Whole.__members__.get(kind.upper().partition("_")[0], Whole.HORIZONTAL) for kind in classes]
    inputs, truth, model = torch.from_numpy(np.vstack(features)), torch.tensor(wholes), cell_network()
    fit(
        model,
        lambda rows: functional.cross_entropy(model(inputs[rows]), truth[rows], label_smoothing=0.003),
        torch.arange(len(truth)),
        passes=100,
    )
    export(model, "cell-kinds", features=(FEATURES,))


def train_paper(data: Data) -> None:
    """The paper's own perceptron, for benchmarks/ablations/classes.py: 8 x 8 pixels, 12 hidden neurons, 3 classes."""
    model = nn.Sequential(nn.Linear(64, 12), nn.Sigmoid(), nn.Linear(12, 3))
    small = [cv2.resize(glyph, (8, 8), interpolation=cv2.INTER_AREA).ravel() for glyph in data["glyphs"].numpy()]
    glyphs = torch.from_numpy(np.array(small))
    truth = torch.tensor([DIGITS, TEXT, CAPITALS, TEXT])[data["kinds"].clamp(max=Kind.CASELESS)]
    letters = (data["kinds"] < Kind.MARK).nonzero()[:, 0]
    weights = 1 / torch.bincount(truth[letters]).float()
    fit(
        model, lambda rows: functional.cross_entropy(model(glyphs[rows] / 255), truth[rows], weights), letters, passes=4
    )
    np.savez(PAPER_WEIGHTS, *(parameter.detach().numpy() for parameter in model.parameters()))


def _train_on_components(model: nn.Module, name: str, data: Data, examples: Tensor, passes: int) -> None:
    """The vote wants likelihoods, so how common each kind of character is in the data is kept out of the weights."""
    counts = torch.bincount((data["handwritten"] * len(Kind) + data["kinds"])[examples], minlength=2 * len(Kind))
    priors = torch.zeros(2, len(Kind))
    letters = counts.view(2, -1)[:, : Kind.MARK]
    priors[:, : Kind.MARK] = (letters / letters.float().mean(1, keepdim=True)).log()

    def loss_of(rows: Tensor) -> Tensor:
        hand, measures = data["handwritten"][rows], data["measures"][rows]
        with torch.autocast("cpu", torch.bfloat16):
            odds = model(data["glyphs"][rows] / 255, measures + 0.03 * torch.randn_like(measures)).float()
        kinds = functional.cross_entropy(odds[:, :-1] + priors[hand], data["kinds"][rows], label_smoothing=0.002)
        return kinds + 0.5 * functional.binary_cross_entropy_with_logits(odds[:, -1], hand.float())

    fit(model, loss_of, examples, passes)
    export(model, name, glyphs=GLYPH, measures=(MEASURES,))


def main() -> None:
    recipes = {
        "turns": train_turns,
        "kinds": train_kinds,
        "close": train_close,
        "cells": train_cells,
        "paper": train_paper,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shards", type=int, default=30)
    parser.add_argument("--only", nargs="+", choices=recipes, default=list(recipes))
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    shards = [shard(number) for number in range(arguments.shards)]
    data = {key: torch.from_numpy(np.concatenate([each[key] for each in shards])) for key in shards[0]}
    for name in arguments.only:
        torch.manual_seed(5)
        recipes[name](data | {"shards": torch.tensor(arguments.shards)})


if __name__ == "__main__":
    main()
