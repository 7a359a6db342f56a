"""The networks' shapes, the one loop that trains them all, and their export."""

import time
from collections.abc import Callable, Sequence

import torch
from torch import Tensor, nn

from formmill.models.networks import WEIGHTS
from formmill.workers.classes.components import MEASURES
from formmill.workers.classes.glyphs import GLYPH_SIDE
from formmill.workers.classes.vote import Kind
from formmill.workers.classes.whole_cell import FEATURES, Whole

from ..learner import Learner, export_network

PIXELS = GLYPH_SIDE**2


def _dense(inputs: int, outputs: int) -> nn.Sequential:
    return nn.Sequential(nn.Linear(inputs, outputs, bias=False), nn.BatchNorm1d(outputs), nn.ReLU())


def _convolution(inputs: int, outputs: int, side: int, stride: int, padding: int) -> nn.Sequential:
    return nn.Sequential(
        nn.Conv2d(inputs, outputs, side, stride, padding, bias=False), nn.BatchNorm2d(outputs), nn.ReLU()
    )


class KindNetwork(nn.Module):
    """From a glyph and its measures to the log odds of each kind, and of handwriting."""

    def __init__(self, eye: nn.Module, seen: int, hidden: int) -> None:
        super().__init__()
        self.eye, self.rule = eye, _dense(MEASURES, 32)
        self.head = nn.Sequential(_dense(seen + 32, hidden), nn.Linear(hidden, len(Kind) + 1))

    def forward(self, glyphs: Tensor, measures: Tensor) -> Tensor:
        return self.head(torch.cat([self.eye(glyphs[:, None]), self.rule(measures)], 1))


def quick_network() -> KindNetwork:
    return KindNetwork(nn.Sequential(nn.Flatten(), _dense(PIXELS, 96)), 96, 96)


def close_network() -> KindNetwork:
    layers = _convolution(1, 32, 5, 2, 2), _convolution(32, 64, 3, 2, 1), _convolution(64, 64, 3, 1, 0)
    eye = nn.Sequential(*layers, nn.Flatten(), _dense(64 * 9, 128)).to(memory_format=torch.channels_last)
    return KindNetwork(eye, 128, 128)


def turn_network() -> nn.Module:
    return nn.Sequential(nn.Flatten(), _dense(PIXELS, 96), _dense(96, 48), nn.Linear(48, 4))


def cell_network() -> nn.Module:
    return nn.Sequential(nn.BatchNorm1d(FEATURES), _dense(FEATURES, 24), nn.Linear(24, len(Whole)))


def fit(
    model: nn.Module, loss_of: Callable[[Tensor], Tensor], examples: Tensor, passes: float, batch: int = 512
) -> None:
    """`loss_of` takes a batch drawn from `examples`, which are row numbers."""
    steps = int(passes * len(examples) / batch)
    learner = Learner(model, steps, peak_rate=0.008, warm_up=0.1, weight_decay=0.05, anneal_strategy="linear")
    order = torch.cat([examples[torch.randperm(len(examples))] for _ in range(int(passes) + 1)])
    start = time.process_time()
    model.train()
    for step in range(steps):
        learner.step(loss_of(order[step * batch : (step + 1) * batch]))
    print(f"{steps} steps, last loss {learner.recent_loss:.4f}, {time.process_time() - start:.0f} CPU s", flush=True)
    model.eval()


def export(model: nn.Module, name: str, **shapes: Sequence[int]) -> None:
    """`shapes` gives each input's name and the shape of one of its rows."""
    inputs = {each: torch.zeros(2, *shape) for each, shape in shapes.items()}
    export_network(
        model, WEIGHTS / f"{name}.onnx", inputs, ["odds"], **{each: {0: "rows"} for each in (*shapes, "odds")}
    )
