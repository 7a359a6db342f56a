"""Constraint graphs, made arc consistent by AC-4, and the search for their best labelling."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Node = TypeVar("Node", bound=Hashable)
Label = TypeVar("Label")


@dataclass(frozen=True)
class Arc(Generic[Node, Label]):
    """A constraint between two different nodes. It binds both, and `holds` takes their labels in this order."""

    first: Node
    second: Node
    holds: Callable[[Label, Label], bool]


def arc_consistent(
    domains: Mapping[Node, Sequence[Label]], arcs: Sequence[Arc[Node, Label]]
) -> dict[Node, list[Label]]:
    """The largest domains in which every label has a support across every arc of its node.

    Each pair of labels is tried once. After that, erasing a label only counts down the labels that it supported.
    """
    counters: dict[tuple[int, Node, int], int] = {}  # for an arc and a label, its supports at the arc's other end
    supported = defaultdict(list)  # for a label, the counters that count it
    for number, arc in enumerate(arcs):
        for node in (arc.first, arc.second):
            counters |= {(number, node, label): 0 for label in range(len(domains[node]))}
        for one, first in enumerate(domains[arc.first]):
            for other, second in enumerate(domains[arc.second]):
                if arc.holds(first, second):
                    counters[number, arc.first, one] += 1
                    counters[number, arc.second, other] += 1
                    supported[arc.first, one].append((number, arc.second, other))
                    supported[arc.second, other].append((number, arc.first, one))

    erased = {(node, label) for (_, node, label), supports in counters.items() if not supports}
    waiting = deque(erased)
    while waiting:
        for counter in supported[waiting.popleft()]:
            counters[counter] -= 1
            if not counters[counter] and counter[1:] not in erased:
                erased.add(counter[1:])
                waiting.append(counter[1:])
    return {
        node: [label for number, label in enumerate(labels) if (node, number) not in erased]
        for node, labels in domains.items()
    }


def best_labelling(
    domains: Mapping[Node, Sequence[Label]], arcs: Sequence[Arc[Node, Label]], worth: Callable[[Label], float]
) -> dict[Node, Label] | None:
    """One label for each node, such that every arc holds and their worth is greatest; None if there is no such thing.

    Branch and bound, with the graph made consistent again after each choice. It is meant for a handful of nodes.
    """
    best, best_worth = None, float("-inf")
    open_branches = [{node: sorted(labels, key=worth, reverse=True) for node, labels in domains.items()}]
    while open_branches:
        left = arc_consistent(open_branches.pop(), arcs)
        if not all(left.values()) or (bound := sum(worth(labels[0]) for labels in left.values())) <= best_worth:
            continue
        if undecided := [node for node, labels in left.items() if len(labels) > 1]:
            node = undecided[0]
            open_branches += [left | {node: left[node][1:]}, left | {node: left[node][:1]}]
        else:
            best, best_worth = {node: labels[0] for node, labels in left.items()}, bound
    return best
