"""The networks' opinion of a form, and the candidates that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...models.arrays import Array
from ...models.networks import infer
from ...models.region import REGION_KINDS, RegionKind
from .delimiting import chance, delimit
from .signatures import Candidate
from .things import Things

NETWORKS = ("regions-1", "regions-2", "regions-3")
LEAST_CHANCE = 0.7  # that a form has a kind of region
SIGNATURE_ODDS = 6  # what a whole signature adds to the log odds of that
VOUCHED = 1.1  # how much likelier a box is that a signature chose
# What lies in the core of one of these is not wanted in the region.
RIVALS: dict[RegionKind, tuple[RegionKind, ...]] = {"items": ("amounts", "customer_address", "payment")}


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
    backing = {kind: SIGNATURE_ODDS * candidate.worth**2 for kind, candidate in chosen.items()}
    chances = {kind: float(chance(np.array(odds + backing.get(kind, 0)))) for kind, odds in opinion.present.items()}
    kinds: list[RegionKind] = [kind for kind in REGION_KINDS if chances[kind] >= LEAST_CHANCE]
    candidates = {}
    for kind in kinds:
        rivals = [-opinion.core[rival] for rival in RIVALS.get(kind, ()) if rival in kinds]
        core, extent = (np.min([part[kind], *rivals], axis=0) for part in (opinion.core, opinion.extent))
        vouched = {chosen[kind].box: chosen[kind].sections} if kind in chosen else {}
        candidates[kind] = [
            Candidate(box, chances[kind] * fit * (1 if box in vouched else 1 / VOUCHED), vouched.get(box, ()))
            for box, fit in delimit(opinion.things, core, extent, list(vouched)).items()
        ]
    return candidates
