"""Trains `strokes.onnx`, which tells writing from rule where the two touch.

    python -m training.strokes [--pages N] [--steps N]

The strips are cut by the product's own first stages from drawn pages, so the network learns their quirks too.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import nn

from formmill.models.arrays import Array
from formmill.models.networks import WEIGHTS
from formmill.orchestrator.samples import scan
from formmill.workers.lines.detect import find_lines
from formmill.workers.lines.removal import cut_rules, facing
from formmill.workers.lines.strip import ROWS
from formmill.workers.lines.strokes import JUDGED, STEP, evidence
from formmill.workers.preprocess import prepare

from .learner import Learner, export_network, use_one_core
from .ruled_pages import ruled_page

SEED = 7
WIDTH = 112  # channels along the strip
CROP, BATCH = 256, 24
# The cost of each pixel of ink by its distance from the writing. A gap in a stroke harms reading more than a
# stroke that is a little fat, and right at a stroke's edge nobody can tell.
WRITING_COST, NEAR_COSTS, RULE_COST = 4.0, {1: 0.0, 2: 0.15, 3: 0.5}, 1.3


class Strokes(nn.Module):
    """Looks at small patches, then along the rule with all rows as channels, which costs little."""

    def __init__(self) -> None:
        super().__init__()
        self.patches = nn.Sequential(
            *(nn.Conv2d(3, 16, 4, 2, 1), nn.BatchNorm2d(16), nn.ReLU()),
            *(nn.Conv2d(16, 24, 3, 2, 1), nn.BatchNorm2d(24), nn.ReLU()),
            *(nn.Conv2d(24, WIDTH, (ROWS // STEP, 1)), nn.BatchNorm2d(WIDTH), nn.ReLU()),
        )
        self.along = nn.ModuleList(
            nn.Sequential(nn.Conv2d(WIDTH, WIDTH, (1, 3), 1, (0, gap), (1, gap)), nn.BatchNorm2d(WIDTH), nn.ReLU())
            for gap in (1, 2, 4, 1)
        )
        self.rows = JUDGED.stop - JUDGED.start
        self.pixels = nn.Conv2d(WIDTH, self.rows * STEP, 1)
        self.own = nn.Parameter(torch.tensor(2.0))

    def forward(self, strip: torch.Tensor) -> torch.Tensor:
        image = strip.float() / 255
        features = self.patches(image)
        for layer in self.along:
            features = features + layer(features)
        logits = self.pixels(features).unflatten(1, (self.rows, STEP))[:, :, :, 0].transpose(2, 3).flatten(2)
        return logits + self.own * image[:, 1, JUDGED]


def examples(number: int) -> Array:
    """One page's strips: the three planes of evidence, then each pixel's distance from the writing."""
    rng = np.random.default_rng([SEED, number])
    paper, writing = ruled_page(rng)
    dpi = rng.choice([150, 200, 240, 300, 400], p=[0.05, 0.2, 0.05, 0.6, 0.1])
    settings = {"blur": rng.uniform(0.3, 0.9), "noise": rng.uniform(1, 7), "bitonal": rng.random() < 0.4}
    scanned = scan(paper, rng.normal(0, 1.8), dpi, margin=3, seed=number, **settings)
    page, placement = prepare(scanned.scan)
    to_sheet = np.linalg.inv(np.vstack([scanned.from_sheet, (0, 0, 1)])) @ placement.to_source
    truth = cv2.warpAffine(writing, to_sheet[:2], page.tone.shape[::-1], flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
    distance = cv2.distanceTransform((truth < 128).view(np.uint8), cv2.DIST_C, 3).clip(0, 9).astype(np.uint8)
    left, strips = cut_rules(page, find_lines(page))
    planes = [
        np.concatenate([evidence(strip, facing(page.tone, way), facing(left, way)), [strip.cut(facing(distance, way))]])
        for way, strip in enumerate(strips)
    ]
    return np.concatenate(planes, axis=2)


def train(data: Array, steps: int) -> Strokes:
    rng = np.random.default_rng(SEED)
    torch.manual_seed(SEED)
    network = Strokes().to(memory_format=torch.channels_last)
    learner = Learner(network, steps, peak_rate=6e-3, warm_up=0.08, weight_decay=0.02)
    costs = torch.tensor([WRITING_COST] + [NEAR_COSTS.get(distance, RULE_COST) for distance in range(1, 10)])
    for _ in range(steps):
        crops = np.stack([data[:, :, start : start + CROP] for start in rng.integers(data.shape[2] - CROP, size=BATCH)])
        batch = torch.from_numpy(crops)
        with torch.autocast("cpu", torch.bfloat16):
            logits = network(batch[:, :3].contiguous(memory_format=torch.channels_last))
        ink, distance = batch[:, 0, JUDGED] > 127, batch[:, 3, JUDGED]
        distance = distance[ink].long()
        loss = nn.functional.binary_cross_entropy_with_logits(
            logits[ink].float(), (distance == 0).float(), costs[distance]
        )
        learner.step(loss, tell_every=500)
    return network.eval()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pages", type=int, default=320)
    parser.add_argument("--steps", type=int, default=12000)
    parser.add_argument("--out", type=Path, default=WEIGHTS / "strokes.onnx")
    arguments = parser.parse_args()
    use_one_core()
    network = train(np.concatenate([examples(number) for number in range(arguments.pages)], axis=2), arguments.steps)
    sample = torch.zeros((1, 3, ROWS, CROP), dtype=torch.uint8)
    export_network(network, arguments.out, {"strip": sample}, ["logits"], strip={3: "columns"})


if __name__ == "__main__":
    main()
