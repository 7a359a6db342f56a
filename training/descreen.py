"""Trains the network that finds print, rules and writing on a halftone tint: `python -m training.descreen`."""

import cv2
import numpy as np
import torch
from PIL import Image
from torch import nn

from formmill.models.arrays import Array
from formmill.models.networks import WEIGHTS

from .learner import Learner, export_network
from .specimens import draw_rules, draw_text, pick_face

SEED = 1
MARGIN = 10  # pixels that the network looks around, and so takes off each side
SIDE, CROP = 176, 48 + 2 * MARGIN
SPECIMENS, STEPS, BATCH = 3000, 9000, 16


def screen(random: np.random.Generator) -> Array:
    """Toner, from 0 to 1: round dots, a printer's dither, or hatching."""
    share, kind = random.uniform(0.17, 0.78) ** 2, random.random()
    if kind < 0.12:
        side = SIDE // random.choice([1, 2])
        dithered = Image.new("L", (side, side), round(255 * share)).convert("1").resize((SIDE, SIDE))
        return np.asarray(dithered, np.float32)
    fine = random.choice([1, 2])
    y, x = np.indices((fine * SIDE, fine * SIDE), np.float32) * (2 * np.pi / fine / random.uniform(2.8, 7.5))
    angle = np.radians(45 if kind < 0.2 else random.choice([45, 45, 45, 0, 15, 75, random.uniform(0, 90)]))
    along, across = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    spots = np.cos(0.8 * (along, across)[random.integers(2)]) if kind < 0.2 else np.cos(along) + np.cos(across)
    toner = (spots > np.quantile(spots[:64, :64], 1 - share)).astype(np.float32)
    return cv2.resize(toner, (SIDE, SIDE), interpolation=cv2.INTER_AREA)


def specimen(random: np.random.Generator, held_out: bool) -> Array:
    """A scan as preprocessing sees it, and the cover of its ink alone."""
    size = int(random.choice([22, 26, 30, 34, 40, 48, 64]))
    text = draw_text(random, pick_face(random, held_out), size, (SIDE + size, SIDE + size), random.uniform(1.2, 2.5))
    text = np.rot90(text[:SIDE, :SIDE], random.choice(4, p=[0.7, 0.1, 0.1, 0.1]))
    rules, toner = np.zeros((SIDE, SIDE), np.float32), screen(random)
    draw_rules(random, rules, random.integers(4))
    for tint, ruled in ((toner, rules), (toner.T, rules.T)):
        if random.random() < 0.4:  # the tint ends, often at a rule
            edge = random.integers(20, SIDE - 20)
            tint[np.s_[:edge] if random.random() < 0.5 else np.s_[edge:]] = 0
            ruled[edge - 1 : edge + random.choice([-1, -1, 0, 1, 1, 2, 3])] = 1
    light = 1 - toner * random.choice([1, 1, random.uniform(0.4, 1)])
    for layer in (text, rules):
        light = light * (1 - layer * random.choice([1, random.uniform(0.6, 1)]))
    cover = np.maximum(text, rules)
    both = cv2.GaussianBlur(np.dstack([light, cover]).astype(np.float32), (0, 0), random.uniform(0.4, 0.9))
    return (scanned(random, both).clip(0, 1) * 255).astype(np.uint8).transpose(2, 0, 1)


def scanned(random: np.random.Generator, both: Array) -> Array:
    """Through a scanner at some skew and resolution, and back to a level page. Only the first plane is spoilt."""
    scale = random.choice([150, 200, 200, 300, 300, 300, 400]) / 300
    matrix = cv2.getRotationMatrix2D((SIDE / 2, SIDE / 2), random.normal(0, 1.5), scale)
    matrix[:, 2] += SIDE * (scale - 1) / 2 + random.random(2)
    both = cv2.warpAffine(both, matrix, (round(SIDE * scale),) * 2, borderMode=cv2.BORDER_REFLECT)
    light = both[..., 0] + random.normal(0, random.uniform(0, 0.03), both.shape[:2])
    if random.random() < 0.5:
        both[..., 0] = light > random.uniform(0.45, 0.7)
    else:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(random.integers(50, 96))]
        both[..., 0] = cv2.imdecode(cv2.imencode(".jpg", (light * 235).clip(0, 255).astype(np.uint8), quality)[1], 0)
        both[..., 0] /= 235
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(both, matrix, (SIDE, SIDE), flags=flags, borderMode=cv2.BORDER_REFLECT)


def network() -> nn.Sequential:
    """Works at half resolution, and gives four pixels at each place."""
    layers: list[nn.Module] = [nn.Conv2d(1, 16, 6, 2, bias=False), nn.BatchNorm2d(16), nn.ReLU()]
    for _ in range(3):
        layers += [nn.Conv2d(16, 16, 3, bias=False), nn.BatchNorm2d(16), nn.ReLU()]
    return nn.Sequential(*layers, nn.Conv2d(16, 4, 3), nn.PixelShuffle(2))


def pair(specimens: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    return 1 - specimens[:, :1] / 255, specimens[:, 1:, MARGIN:-MARGIN, MARGIN:-MARGIN] / 255


def main() -> None:
    torch.set_num_threads(1)
    torch.manual_seed(SEED)
    random = np.random.default_rng(SEED)
    specimens = torch.from_numpy(np.stack([specimen(random, False) for _ in range(SPECIMENS)]))
    unseen = torch.from_numpy(np.stack([specimen(random, True) for _ in range(100)]))
    model = network().to(memory_format=torch.channels_last)
    learner = Learner(model, STEPS, peak_rate=1e-2, warm_up=0.1, weight_decay=0.01, fused=False)
    for _ in range(STEPS):
        places = random.integers((SPECIMENS, SIDE - CROP, SIDE - CROP), size=(BATCH, 3))
        darkness, cover = pair(torch.stack([specimens[n, :, y : y + CROP, x : x + CROP] for n, y, x in places]))
        learner.step(nn.functional.binary_cross_entropy_with_logits(model(darkness), cover), tell_every=500)
    model = nn.Sequential(model, nn.Sigmoid()).eval()
    darkness, cover = pair(unseen)
    found, true = model(darkness) > 0.5, cover > 0.5
    print(f"F-measure on unseen faces: {2 * (found & true).sum() / (found.sum() + true.sum()):.3f}")
    axes = {
        "darkness": {0: "count", 2: "height", 3: "width"},
        "cover": {0: "count", 2: "inner_height", 3: "inner_width"},
    }
    export_network(model, WEIGHTS / "descreen.onnx", {"darkness": darkness[:2]}, ["cover"], **axes)


if __name__ == "__main__":
    main()
