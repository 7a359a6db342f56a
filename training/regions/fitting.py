"""Trains one network on examples."""

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from ..learner import Learner
from .examples import Example
from .network import RegionNetwork
from .variation import varied

PAGES_A_STEP, PEAK_RATE = 3, 3e-3
UNREAD_SHARE, OTHER_SHARE = 0.15, 0.12  # of the pages shown: those without words, and those that are no order forms
COMMON_SHARE = 0.011  # of the pages; a rarer word would only be learnt by heart
MOST_THINGS = 330  # a page with more takes too long to learn from


def fit(read: list[Example], unread: list[Example], views: int, seed: int) -> RegionNetwork:
    torch.manual_seed(seed)
    rng, network, steps = np.random.default_rng(seed), RegionNetwork(_common_stems(read)), views // PAGES_A_STEP
    pools = [
        [each for each in examples if each.is_order == is_order and 0 < len(each.membership) <= MOST_THINGS]
        for examples in (read, unread)
        for is_order in (True, False)
    ]
    shares = np.outer([1 - UNREAD_SHARE, UNREAD_SHARE], [1 - OTHER_SHARE, OTHER_SHARE]).ravel()
    learner = Learner(network, steps, PEAK_RATE, warm_up=0.08, weight_decay=0.1, longest_gradient=1.0)
    for _ in range(steps):
        chosen = [pools[number] for number in rng.choice(len(pools), PAGES_A_STEP, p=shares)]
        losses = [_loss(network, varied(pool[rng.integers(len(pool))], pool, rng)) for pool in chosen]
        learner.step(torch.stack(losses).mean(), tell_every=1000)
    return network.eval()


def _common_stems(examples: list[Example]) -> Tensor:
    pages = np.bincount(np.concatenate([np.unique(example.things.stems) for example in examples]))
    return torch.from_numpy(1 + np.flatnonzero(pages[1:] >= COMMON_SHARE * len(examples)))


def tensors_of(example: Example) -> dict[str, Tensor]:
    return {name: torch.from_numpy(value) for name, value in example.things.inputs().items()}


def _loss(network: RegionNetwork, example: Example) -> Tensor:
    """A small region counts about as much as a large one, and a thing the more for its ink."""
    membership, presence = network(**tensors_of(example))
    ink = np.sqrt(example.things.ink + 50)
    ink = (ink / ink.mean())[:, None]
    weights = (ink * example.judged / np.sqrt(4 + (ink * example.membership[:, 1]).sum(axis=0)))[:, None] / 8
    page = np.append(example.present, example.is_order), np.append(0.25 * example.judged, 0.25)
    return _cross_entropy(membership, example.membership, weights) + _cross_entropy(presence, *page)


def _cross_entropy(logits: Tensor, truth: np.ndarray, weights: np.ndarray) -> Tensor:
    truth_, weights_ = (torch.from_numpy(each.astype(np.float32)) for each in (truth, weights))
    return binary_cross_entropy_with_logits(logits, truth_, weights_, reduction="sum")
