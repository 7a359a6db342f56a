"""Trains the network that tells which way a letter is turned: `python -m training.orientation`."""

import cv2
import numpy as np
import torch
from torch import nn

from formmill.models.arrays import Array
from formmill.models.networks import WEIGHTS
from formmill.workers.pieces import find_pieces
from formmill.workers.preprocess.orientation import PATCH, cut_patches, letter_boxes

from .learner import Learner, export_network
from .specimens import draw_rules, draw_text, pick_face, warp

SEED = 1
SPECIMENS, PATCHES_EACH = 4500, 32
STEPS, BATCH = 8000, 128


def specimen(random: np.random.Generator, held_out: bool) -> Array:
    """Upright patches of one scrap of text, scanned well or badly."""
    size = int(random.choice([24, 30, 38, 48]))
    cover = draw_text(random, pick_face(random, held_out), size, (5 * size, 9 * size), random.uniform(1.1, 2.6))
    draw_rules(random, cover, random.integers(3))
    cover = cv2.GaussianBlur(warp(random, cover, 1.5, 0.1), (0, 0), size * random.uniform(0.012, 0.045))
    cover += cv2.GaussianBlur(random.normal(0, 0.1, cover.shape).astype(np.float32), (0, 0), 1) * random.random()
    edge = random.uniform(0.28, 0.55) * cover.max()
    tone = (128 - (cover - edge) * random.choice([128 / edge, 2000])).clip(0, 255).astype(np.uint8)
    # Cut while turned, or the network would learn the turn from the way a patch's centre is rounded.
    turns = random.integers(4)
    tone = np.ascontiguousarray(np.rot90(tone, turns))
    patches = cut_patches(tone, random.permutation(letter_boxes(find_pieces(tone < 128).boxes))[:PATCHES_EACH])
    return np.rot90(patches, -turns, (1, 2))


def turned_four_ways(patches: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """A quarter of the patches each way. One turned anticlockwise n times needs n clockwise turns."""
    parts = [part.rot90(turns, (1, 2)) for turns, part in enumerate(patches.chunk(4))]
    turns = torch.cat([torch.full((len(part),), n) for n, part in enumerate(parts)])
    return torch.cat(parts)[:, None] / 255, turns


def network() -> nn.Sequential:
    layers: list[nn.Module] = []
    for before, after, side, stride in [(1, 16, 4, 2), (16, 32, 3, 2), (32, 32, 3, 1), (32, 64, 3, 2)]:
        layers += [nn.Conv2d(before, after, side, stride, 1, bias=False), nn.BatchNorm2d(after), nn.ReLU()]
    return nn.Sequential(*layers, nn.Flatten(), nn.Linear(64 * (PATCH // 8) ** 2, 48), nn.ReLU(), nn.Linear(48, 4))


def main() -> None:
    torch.set_num_threads(1)
    torch.manual_seed(SEED)
    random = np.random.default_rng(SEED)
    patches = torch.from_numpy(np.concatenate([specimen(random, False) for _ in range(SPECIMENS)]))
    unseen = torch.from_numpy(np.concatenate([specimen(random, True) for _ in range(200)]))
    model = network().to(memory_format=torch.channels_last)
    learner = Learner(model, STEPS, peak_rate=5e-3, warm_up=0.15, weight_decay=0.05, fused=False)
    for _ in range(STEPS):
        batch, turns = turned_four_ways(patches[torch.randint(len(patches), (BATCH,))])
        learner.step(nn.functional.cross_entropy(model(batch), turns), tell_every=500)
    model = nn.Sequential(model, nn.Softmax(1)).eval()
    batch, turns = turned_four_ways(unseen[torch.randperm(len(unseen))])
    print(f"{len(patches)} patches; right on {(model(batch).argmax(1) == turns).float().mean():.1%} of unseen faces")
    rows = {0: "count"}
    export_network(model, WEIGHTS / "orientation.onnx", {"patches": batch[:2]}, ["chances"], patches=rows, chances=rows)


if __name__ == "__main__":
    main()
