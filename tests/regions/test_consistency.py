import random
from itertools import combinations, product

import pytest

from formmill.workers.regions.consistency import Arc, arc_consistent, best_labelling


def less(first, second):
    return first < second


def random_graph(seed):
    rng = random.Random(seed)
    domains = {
        node: rng.sample(range(6), rng.randint(0 if seed % 10 == 0 else 1, 4)) for node in range(rng.randint(2, 5))
    }
    pairs = list(combinations(domains, 2))
    arcs = []
    for pair in rng.choices(pairs, k=rng.randint(0, len(pairs) + 1)):  # two arcs may join the same nodes
        allowed = {labels for labels in product(range(6), repeat=2) if rng.random() < 0.55}
        arcs.append(Arc(*rng.sample(pair, 2), lambda *labels, allowed=allowed: labels in allowed))
    return domains, arcs


def erase_until_nothing_changes(domains, arcs):
    left = dict(domains)
    while True:
        before = dict(left)
        for arc in arcs:
            left[arc.first] = [a for a in left[arc.first] if any(arc.holds(a, b) for b in left[arc.second])]
            left[arc.second] = [b for b in left[arc.second] if any(arc.holds(a, b) for a in left[arc.first])]
        if left == before:
            return left


def every_labelling(domains, arcs):
    labellings = (dict(zip(domains, labels, strict=True)) for labels in product(*domains.values()))
    return [each for each in labellings if all(arc.holds(each[arc.first], each[arc.second]) for arc in arcs)]


def test_erasing_a_label_erases_those_that_only_it_supported():
    domains = {"a": [1, 2, 3], "b": [1, 2, 3], "c": [1, 2, 3]}
    assert arc_consistent(domains, [Arc("a", "b", less), Arc("b", "c", less)]) == {"a": [1], "b": [2], "c": [3]}


def test_a_contradiction_empties_its_own_nodes_and_no_others():
    domains = {"a": [1, 2], "b": [1, 2], "c": [7]}
    assert arc_consistent(domains, [Arc("a", "b", less), Arc("b", "a", less)]) == {"a": [], "b": [], "c": [7]}


def test_each_pair_of_labels_is_tried_once():
    tried = []
    arcs = [Arc(node, node + 1, lambda a, b, node=node: tried.append((node, a, b)) or a < b) for node in range(4)]
    assert arc_consistent(dict.fromkeys(range(5), range(5)), arcs) == {node: [node] for node in range(5)}
    assert len(tried) == len(set(tried)) == 4 * 25


def test_a_consistent_cycle_may_have_no_labelling():
    domains = dict.fromkeys("abc", ("red", "blue"))
    arcs = [Arc(*pair, str.__ne__) for pair in combinations("abc", 2)]
    assert arc_consistent(domains, arcs) == {node: ["red", "blue"] for node in "abc"}
    assert best_labelling(domains, arcs, len) is None


@pytest.mark.parametrize("seeds", [range(start, start + 200) for start in (0, 200, 400)])
def test_random_graphs_agree_with_brute_force(seeds):
    pruned = solvable = 0
    for seed in seeds:
        domains, arcs = random_graph(seed)
        left, labellings = arc_consistent(domains, arcs), every_labelling(domains, arcs)
        assert left == erase_until_nothing_changes(domains, arcs), seed
        assert all(label in left[node] for labelling in labellings for node, label in labelling.items()), seed
        best = best_labelling(domains, arcs, float)
        if labellings:
            assert best in labellings and sum(best.values()) == max(sum(each.values()) for each in labellings), seed
        else:
            assert best is None, seed
        pruned += left != domains
        solvable += bool(labellings)
    assert pruned > 50 and 50 < solvable < 190  # the graphs are neither all trivial nor all hopeless
