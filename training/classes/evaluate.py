"""Scores the stage on made-up cells in faces and hands that no network was trained on, and finds the temperature.

python -m training.classes.evaluate
"""

from collections import defaultdict

import numpy as np

from formmill.workers.classes.stage import conclude, survey_ink
from formmill.workers.classes.vote import TEMPERATURE, shares

from .cells import made_up_cells

PAGES, CELLS = 10, 250
TEMPERATURES = (0.8, 1.0, 1.2, 1.4, 1.7, 2.0, 2.5)
BANDS = (0, 0.6, 0.8, 0.9, 0.97, 0.99)


def main() -> None:
    rng = np.random.default_rng(7)
    scores, judged = defaultdict(list), defaultdict(list)
    for _ in range(PAGES):
        page, layout, grouping, classes, hands = made_up_cells(CELLS, rng, held_out=True)
        survey = survey_ink((), layout, grouping)
        for temperature in {*TEMPERATURES, TEMPERATURE}:
            contents = shares(survey.votes.evidence[survey.kept], survey.cells, CELLS, temperature)
            found = conclude(page, layout, grouping, survey, contents)
            rights = [verdict.kind == kind for verdict, kind in zip(found.cells.values(), classes, strict=True)]
            judged[temperature] += zip((verdict.confidence for verdict in found.cells.values()), rights, strict=True)
            if temperature == TEMPERATURE:
                for kind, hand, right in zip(classes, hands, rights, strict=True):
                    scores[f"{kind}, written" if hand else kind].append(right)
                for phrase in found.phrases:
                    scores["phrases: print or pen"].append((phrase.handwritten > 0.5) == hands[phrase.cell - 1])
    for name, rights in sorted(scores.items()):
        print(f"{name:24}{np.mean(rights):7.1%} of {len(rights)}")
    for temperature, pairs in sorted(judged.items()):
        confidence, right = np.array(pairs).T
        loss = -np.log(np.where(right, confidence, 1 - confidence).clip(1e-4)).mean()
        print(f"temperature {temperature}: {right.mean():.1%} right, log loss {loss:.4f}")
    confidence, right = np.array(judged[TEMPERATURE]).T
    for band, low in enumerate(BANDS, 1):
        if (chosen := np.digitize(confidence, BANDS) == band).any():
            print(
                f"from {low}: {chosen.sum()} cells, {confidence[chosen].mean():.1%}, {right[chosen].mean():.1%} right"
            )


if __name__ == "__main__":
    main()
