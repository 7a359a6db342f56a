"""Trains the networks of the regions stage: `python -m training.regions`."""

import zlib

import torch

from formmill.models.geometry import bounds
from formmill.models.networks import WEIGHTS
from formmill.workers.regions.segment import choose, regions_of
from formmill.workers.regions.weighing import NETWORKS

from ..learner import export_network, use_one_core
from .examples import example_of
from .fitting import fit, tensors_of
from .pages import DrawnPage, drawn_pages

PRINTINGS, VIEWS, FOLDS = 3, 39_000, 5


def fold_of(layout: str) -> int:
    """Each network leaves out another fold of the layouts, and is scored on it."""
    return zlib.crc32(layout.encode()) % FOLDS


def main() -> None:
    use_one_core()
    pages = sorted(drawn_pages(PRINTINGS), key=lambda page: page.layout)
    read, unread = ([example_of(page, words) for page in pages] for words in (True, False))
    for seed, name in enumerate(NETWORKS):
        kept = [number for number, page in enumerate(pages) if fold_of(page.layout) != seed]
        network = fit([read[number] for number in kept], [unread[number] for number in kept], VIEWS, seed)
        export(network, name, tensors_of(read[0]))
        report(name, [page for page in pages if fold_of(page.layout) == seed])


def export(network: torch.nn.Module, name: str, inputs: dict[str, torch.Tensor]) -> None:
    each, pairs = {0: "things"}, {1: "things", 2: "things"}
    outputs = ["membership", "presence"]
    export_network(
        network, WEIGHTS / f"{name}.onnx", inputs, outputs, traits=each, stems=each, relations=pairs, membership=each
    )


def report(name: str, pages: list[DrawnPage]) -> None:
    for read in (True, False):
        for networks in ([name], []):
            verdicts, strangers = [], []
            for page in pages:
                form = page.read if read else page.unread
                found = regions_of(choose(form, read, networks), form.box)
                if page.is_order:
                    verdicts.append(list(page.verdicts({each.kind: bounds(each.polygon) for each in found}).values()))
                else:
                    strangers.append(bool(found))
            print(
                f"{name if networks else 'signatures alone'}, {'read' if read else 'unread'}:",
                f"{sum(map(sum, verdicts))} of {sum(map(len, verdicts))} regions,",
                f"{sum(map(all, verdicts))} of {len(verdicts)} pages;",
                f"regions on {sum(strangers)} of {len(strangers)} other forms",
            )


if __name__ == "__main__":
    main()
