"""Trains the network that links ink into entries: `python -m training.links` writes `models/weights/links.onnx`."""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits

from formmill.models.arrays import Array
from formmill.models.ink import Ink
from formmill.models.networks import WEIGHTS
from formmill.workers.fields.bodies import is_heavy, join_words, weigh
from formmill.workers.fields.cutting import cut_at_borders
from formmill.workers.fields.linking import network_inputs
from formmill.workers.fields.neighbours import SLOTS
from formmill.workers.fields.territory import map_fields
from formmill.workers.pieces import find_pieces

from .filled_tables import draw_form
from .learner import Learner, export_network, use_one_core

BODY_WIDTH, PAIR_WIDTH, ROUNDS = 48, 24, 4
HELD_OUT = 40  # forms
Example = dict[str, Tensor]


class Round(nn.Module):
    """Each pair hears from its two bodies, and then each body from its pairs."""

    def __init__(self) -> None:
        super().__init__()
        self.ends = nn.Linear(BODY_WIDTH, 2 * PAIR_WIDTH)
        self.pair = nn.Linear(PAIR_WIDTH, PAIR_WIDTH, bias=False)
        self.body = nn.Sequential(
            nn.Linear(BODY_WIDTH + SLOTS * PAIR_WIDTH, BODY_WIDTH), nn.ReLU(), nn.Linear(BODY_WIDTH, BODY_WIDTH)
        )
        self.norm = nn.LayerNorm(BODY_WIDTH)

    def forward(self, bodies: Tensor, pairs: Tensor, neighbours: Tensor, present: Tensor) -> tuple[Tensor, Tensor]:
        own, other = self.ends(bodies).split(PAIR_WIDTH, dim=1)
        heard = other.index_select(0, neighbours).view(-1, SLOTS, PAIR_WIDTH)
        pairs = pairs + torch.relu(self.pair(pairs) + heard + own[:, None]) * present
        return self.norm(bodies + self.body(torch.cat([bodies, pairs.flatten(1)], dim=1))), pairs


class Linker(nn.Module):
    def __init__(self, body_features: int, pair_features: int) -> None:
        super().__init__()
        self.bodies = nn.Sequential(nn.Linear(body_features, 96), nn.ReLU(), nn.Linear(96, BODY_WIDTH))
        self.pairs = nn.Linear(pair_features, PAIR_WIDTH)
        self.rounds = nn.ModuleList(Round() for _ in range(ROUNDS))
        self.verdicts = nn.Linear(BODY_WIDTH, 2)
        self.strengths = nn.Linear(PAIR_WIDTH, 1)

    def forward(self, bodies: Tensor, pairs: Tensor, neighbours: Tensor) -> tuple[Tensor, Tensor]:
        present = (neighbours >= 0).float()[..., None]
        bodies, pairs = self.bodies(bodies), torch.relu(self.pairs(pairs)) * present
        for each in self.rounds:
            bodies, pairs = each(bodies, pairs, neighbours.clamp(min=0).flatten(), present)
        return self.verdicts(bodies), self.strengths(pairs)[..., 0]


def make_example(seed: int) -> Example:
    """One form as the stage would describe it, with the right answers."""
    form = draw_form(seed)
    ink = find_pieces(form.entries > 0)
    territory = map_fields(form.layout, ink.shape)
    cuts = cut_at_borders(ink, territory)
    parts = weigh(ink, cuts, territory)
    bodies, words = join_words(parts)
    entries = np.zeros(len(bodies), int)
    entries[words] = np.append(np.delete(_entries(ink, form.entries), cuts.pieces), _entries(cuts.parts, form.entries))
    heavy = is_heavy(bodies)
    bodies, entries = bodies.select(heavy), entries[heavy]
    inputs = network_inputs(bodies, territory)
    arrays = inputs | {
        "entries": entries,
        "homes": bodies.homes,
        "verdicts": np.stack([form.owners[entries] == bodies.homes, form.handwritten[entries]], axis=1),
    }
    tensors = {name: torch.from_numpy(array) for name, array in arrays.items()}
    return {name: tensor.half() if tensor.is_floating_point() else tensor for name, tensor in tensors.items()}


def _entries(ink: Ink, image: Array) -> Array:
    """The entry that most of each piece is of."""
    y, start, stop = ink.runs.T
    votes = np.zeros((len(ink), int(image.max()) + 1), np.int32)
    np.add.at(
        votes, (np.repeat(np.arange(len(ink)), np.diff(ink.offsets)), image[y, (start + stop) // 2]), stop - start
    )
    return votes.argmax(axis=1)


def loss_of(network: Linker, example: Example) -> tuple[Tensor, Tensor]:
    """The loss, and the counts of strays missed, bodies wrongly taken for strays, and strays."""
    verdicts, strengths = network(example["bodies"].float(), example["pairs"].float(), example["neighbours"])
    entries, homes, neighbours, truth = (example[name] for name in ("entries", "homes", "neighbours", "verdicts"))
    inked = entries > 1  # nothing is asked about the stubs of rules
    weights = (
        (neighbours >= 0)
        * inked[:, None]
        * inked[neighbours]
        * torch.where(homes[neighbours] == homes[:, None], 0.1, 0.5)
    )
    linked = (entries[neighbours] == entries[:, None]).float()
    loss = binary_cross_entropy_with_logits(strengths, linked, weights, reduction="sum")
    loss += binary_cross_entropy_with_logits(
        verdicts, truth.float(), inked[:, None] * torch.tensor([2, 0.2]), reduction="sum"
    )
    astray, judged = ~truth[inked, 0], verdicts[inked, 0] < 0
    return loss / 500, torch.stack([astray & ~judged, judged & ~astray, astray]).sum(dim=1)


def train(examples: list[Example], epochs: int) -> Linker:
    torch.manual_seed(0)
    held_out, examples = examples[:HELD_OUT], examples[HELD_OUT:]
    network = Linker(examples[0]["bodies"].shape[-1], examples[0]["pairs"].shape[-1])
    steps = epochs * len(examples)
    learner = Learner(network, steps, peak_rate=3e-3, warm_up=0.08, weight_decay=0.05, longest_gradient=1.0)
    for epoch in range(epochs):
        for index in torch.randperm(len(examples)).tolist():
            learner.step(loss_of(network, examples[index])[0])
        with torch.no_grad():
            losses, counts = zip(*(loss_of(network, example) for example in held_out), strict=True)
        missed, false, strays = sum(counts).tolist()
        print(
            f"epoch {epoch + 1}: loss {np.mean(losses):.4f}; of {strays} strays {missed} missed, {false} false",
            flush=True,
        )
    return network


def export(network: Linker, example: Example, path: Path) -> None:
    inputs = {
        "bodies": example["bodies"].float(),
        "pairs": example["pairs"].float(),
        "neighbours": example["neighbours"],
    }
    outputs = ["verdicts", "strengths"]
    export_network(network, path, inputs, outputs, **{name: {0: "bodies"} for name in (*inputs, *outputs)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--forms", type=int, default=2000)
    parser.add_argument("--epochs", type=int, default=7)
    parser.add_argument("--out", type=Path, default=WEIGHTS / "links.onnx")
    arguments = parser.parse_args()
    use_one_core()
    examples = [make_example(seed) for seed in range(arguments.forms)]
    export(train(examples, arguments.epochs), examples[0], arguments.out)


if __name__ == "__main__":
    main()
