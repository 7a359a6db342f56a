"""The networks' opinion of a form, and the candidates that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.networks import chance, infer
from ...models.region import REGION_KINDS, RegionKind
from .delimiting import delimit
from .signatures import Candidate
from .things import Things

NETWORKS = ("regions-1", "regions-2", "regions-3")
LEAST_CHANCE = 0.7  # that a form has a kind of region
BACKED_ODDS, LONE_ODDS = 6, -3  # what a whole signature adds to the log odds of that, and the lack of any
VOUCHED = 1.1  # how much likelier a box is that a signature chose


@dataclass(frozen=True)
class Opinion:
    """All are log odds."""

    things: Things
    core: dict[RegionKind, Array]  # for each thing: the region must hold it
    extent: dict[RegionKind, Array]  # it may
    present: dict[RegionKind, float]
    is_order: float


def opinion_of(things: Things, networks: Sequence[str] = NETWORKS) -> Opinion:
    inputs = things.inputs()
    answers = zip(*(infer(name, **inputs) for name in networks), strict=True)
    membership, presence = (np.mean(each, axis=0) for each in answers)
    core, extent = (dict(zip(REGION_KINDS, part, strict=True)) for part in membership.transpose(1, 2, 0))
    return Opinion(things, core, extent, dict(zip(REGION_KINDS, presence.tolist(), strict=False)), float(presence[-1]))


def weighed(opinion: Opinion, chosen: Mapping[RegionKind, Candidate]) -> dict[RegionKind, list[Candidate]]:
    """The signatures' choice and the best boxes around what the networks believe, each worth its chance."""
    backing = {kind: BACKED_ODDS * candidate.worth**2 for kind, candidate in chosen.items()}
    odds = np.array([opinion.present[kind] + backing.get(kind, LONE_ODDS) for kind in REGION_KINDS])
    candidates = {}
    for kind, there in zip(REGION_KINDS, chance(odds).tolist(), strict=True):
        if there < LEAST_CHANCE:
            continue
        vouched = {chosen[kind].box: chosen[kind].sections} if kind in chosen else {}
        candidates[kind] = [
            Candidate(box, there * fit * (1 if box in vouched else 1 / VOUCHED), vouched.get(box, ()))
            for box, fit in delimit(opinion.things, opinion.core[kind], opinion.extent[kind], list(vouched)).items()
        ]
    return candidates
