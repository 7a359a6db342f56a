"""Fits `models/weights/reading_confidence.json`, the weights that turn the recognisers' evidence into probabilities.

python -m training.reading_confidence [--lines N]

The lines are drawn from held-out ink and faces, so the line reader has seen none of their letters and digits.
"""

import argparse
import json
from collections import defaultdict

import numpy as np
import torch

from formmill.models.networks import WEIGHTS
from formmill.workers.read.alphabets import gist
from formmill.workers.read.image import straighten
from formmill.workers.read.line import is_clear, style_of
from formmill.workers.read.recognisers import other_views, own_frames, pp_frames
from formmill.workers.read.weighing import Evidence, gather

from .lines import PRINTED, make_line

SORTS = ("figures", "figures", "figures", "capitals", "capitals", "reference", "words", "caption", "typed figures")
# Where the fit starts, and what it is drawn towards where the lines say little.
START = (0.6, 0.5, -0.5, -5.0, 0.5)

Trial = tuple[Evidence, str]


def trials(count: int) -> dict[tuple[str, str], list[Trial]]:
    """By style and by which recognisers were asked: the evidence for a line, and what it really says."""
    rng = np.random.default_rng(2)
    found = defaultdict(list)
    for number in range(count):
        truth = make_line(SORTS[number % len(SORTS)], rng, held_out=True)
        line = straighten(truth.darkness)
        own = own_frames(line)
        style = "print" if truth.sort in PRINTED else style_of(own.best_text())
        views = [own, *other_views(line)] if style == "handprint" else [own]
        if style == "handprint" and is_clear(views):  # nothing else is weighed without PP-OCR
            found[style, "own"].append((gather(views, None), truth.text))
        found[style, "both"].append((gather(views, pp_frames(line)), truth.text))
    return found


def fit(found: list[Trial]) -> list[float]:
    """The weights under which the truth, or "none of these" where no reading is true, is likeliest."""
    found = [(evidence, truth) for evidence, truth in found if evidence.texts]
    most = max(len(evidence.texts) for evidence, _ in found)
    terms = torch.zeros(len(found), most + 1, len(START), dtype=torch.float64)
    present, right = torch.zeros(2, len(found), most + 1, dtype=torch.bool)
    for row, (evidence, truth) in enumerate(found):
        count = len(evidence.texts)
        terms[row, :count, :3] = torch.from_numpy(evidence.terms)
        terms[row, -1, 3], terms[row, -1, 4] = 1, np.log(len(truth))
        present[row, :count] = present[row, -1] = True
        right[row, :count] = torch.tensor([gist(text) == gist(truth) for text in evidence.texts])
        right[row, -1] = not right[row].any()
    start = torch.tensor(START, dtype=torch.float64)
    weights = start.clone().requires_grad_()
    optimiser = torch.optim.LBFGS([weights], max_iter=200, line_search_fn="strong_wolfe")

    def loss() -> torch.Tensor:
        optimiser.zero_grad()
        logs = (terms @ weights).masked_fill(~present, -torch.inf).log_softmax(1)
        total = -logs.masked_fill(~right, -torch.inf).logsumexp(1).sum() + ((weights - start) ** 2).sum()
        total.backward()
        return total

    optimiser.step(loss)
    with torch.no_grad():
        probabilities = (terms @ weights).masked_fill(~present, -torch.inf).softmax(1)[:, :-1]
        confidence, best = probabilities.max(1)
        hit, sure = right[torch.arange(len(found)), best].double(), confidence >= 0.9
    print(f"{len(found)} lines, {hit.mean():.1%} right; {sure.double().mean():.1%} sure, {hit[sure].mean():.1%} right")
    return [round(weight, 3) for weight in weights.tolist()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=1800)
    torch.set_num_threads(1)
    fitted: dict[str, dict[str, dict[str, list[float]]]] = defaultdict(dict)
    for (style, asked), found in sorted(trials(parser.parse_args().lines).items()):
        print(style, asked, end=": ")
        weights = fit(found)
        fitted[style][asked] = {"terms": weights[:3], "none": weights[3:]}
    (WEIGHTS / "reading_confidence.json").write_text(json.dumps(fitted, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
