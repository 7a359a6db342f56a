"""Trains `models/weights/line_reader.onnx`, which reads a line of print or handprint.

python -m training.line_reader [--steps N]
"""

import argparse
import time
from collections import deque
from pathlib import Path

import numpy as np
import onnx
import torch
from onnxruntime.quantization import CalibrationDataReader, QuantFormat, QuantType, quantize_static
from torch import Tensor, nn
from torch.nn import functional

from formmill.models.networks import WEIGHTS
from formmill.workers.read.alphabets import OWN_CHARACTERS
from formmill.workers.read.image import fit, straighten
from formmill.workers.read.recognisers import OWN_HEIGHT, OWN_MARGIN, OWN_STRIDE

from .fonts import CACHE
from .lines import any_line

BATCH_FRAMES = 1024  # the lines of one step lie end to end in a strip this long
GAP_FRAMES = 3  # between them; no less than the reach of any layer along the line
LONGEST_FRAMES = 170
FLAT_LAYERS = 6  # those before this see the picture; the rest see a sequence
_CODES = {character: code for code, character in enumerate(OWN_CHARACTERS, 1)}

Sample = tuple[np.ndarray, str]


class Layer(nn.Module):
    """A convolution whose weight is kept as a matrix, which is what the Muon optimiser takes."""

    def __init__(self, inputs: int, outputs: int, kernel: tuple[int, int], **settings: tuple[int, int]) -> None:
        super().__init__()
        self.shape, self.settings = (outputs, *kernel, inputs), settings
        fan_in = inputs * kernel[0] * kernel[1]
        self.weight = nn.Parameter(torch.randn(outputs, fan_in) / fan_in**0.5)
        self.norm = nn.BatchNorm2d(outputs)
        self.residual = inputs == outputs and "stride" not in settings

    def forward(self, x: Tensor) -> Tensor:
        y = self.norm(functional.conv2d(x, self.weight.view(self.shape).permute(0, 3, 1, 2), **self.settings))
        return functional.relu(x + y if self.residual else y)

    def folded(self) -> nn.Module:
        """The same function as one plain convolution, for export."""
        outputs, rows, columns, inputs = self.shape
        plain = nn.Conv2d(inputs, outputs, (rows, columns), **self.settings)
        plain.weight.data = self.weight.data.view(self.shape).permute(0, 3, 1, 2).contiguous()
        plain.bias = None
        plain = nn.utils.fuse_conv_bn_eval(plain.eval(), self.norm.eval())
        if self.residual:  # adding the input is a convolution too: one at the kernel's middle
            plain.weight.data[:, :, rows // 2, columns // 2] += torch.eye(outputs)
        return nn.Sequential(plain, nn.ReLU())


def network() -> nn.Sequential:
    """From darkness, N x 1 x 32 x W, to scores, N x characters x 1 x W/4. Each sees about five characters."""
    return nn.Sequential(
        Layer(1, 16, (4, 4), stride=(2, 2), padding=(1, 1)),
        Layer(16, 64, (4, 4), stride=(2, 2), padding=(1, 1)),
        Layer(64, 64, (3, 3), padding=(1, 1)),
        Layer(64, 96, (3, 3), stride=(2, 1), padding=(1, 1)),
        Layer(96, 96, (3, 3), padding=(1, 1)),
        Layer(96, 192, (4, 1)),
        *(Layer(192, 192, (1, 3), padding=(0, reach), dilation=(1, reach)) for reach in (1, 2, 3, 2)),
        nn.Conv2d(192, len(OWN_CHARACTERS) + 1, 1),
    )


class Lines:
    """Fresh lines, mixed with earlier ones that were read badly: those teach most, and cost nothing to draw."""

    def __init__(self) -> None:
        self.rng = np.random.default_rng(1)
        self.fresh: deque[Sample] = deque()
        self.hard: deque[Sample] = deque()

    def batch(self) -> list[Sample]:
        batch, room = [], BATCH_FRAMES - GAP_FRAMES
        while True:
            while not self.fresh:
                self._draw(500)
            source = self.hard if len(self.hard) > 3000 and self.rng.random() < 0.5 else self.fresh
            room -= frames_of(source[0]) + GAP_FRAMES
            if room < 0:
                return batch
            batch.append(source.popleft())

    def review(self, batch: list[Sample], losses: list[float]) -> None:
        chances = np.clip(np.array(losses) / 1.5, 0.1, 0.6)
        self.hard.extend(sample for sample, chance in zip(batch, chances, strict=True) if self.rng.random() < chance)

    def _draw(self, count: int) -> None:
        lines = (any_line(self.rng) for _ in range(count))
        samples = ((fit(straighten(line.darkness), OWN_HEIGHT, OWN_MARGIN), line.label) for line in lines)
        self.fresh.extend(sample for sample in samples if frames_of(sample) <= LONGEST_FRAMES)


def frames_of(sample: Sample) -> int:
    return sample[0].shape[1] // OWN_STRIDE


def losses_of(model: nn.Sequential, batch: list[Sample]) -> Tensor:
    """Each line's CTC loss. The gaps are blanked before each sequence layer, so that no line sees its neighbours."""
    counts = [frames_of(sample) for sample in batch]
    starts = np.cumsum([0, *counts[:-1]]) + GAP_FRAMES * np.arange(1, len(batch) + 1)
    strip = np.zeros((OWN_HEIGHT, BATCH_FRAMES * OWN_STRIDE), np.uint8)
    inside = torch.zeros(BATCH_FRAMES, dtype=torch.bfloat16)
    for (image, _), start, count in zip(batch, starts, counts, strict=True):
        strip[:, start * OWN_STRIDE :][:, : image.shape[1]] = image
        inside[start : start + count] = 1
    with torch.autocast("cpu", torch.bfloat16):
        x = model[0](torch.from_numpy(strip)[None, None] / 255).contiguous(memory_format=torch.channels_last)
        x = model[1:FLAT_LAYERS](x)
        for layer in model[FLAT_LAYERS:]:
            x = layer(x * inside)
    frames = torch.from_numpy(np.minimum(np.arange(max(counts))[:, None] + starts, BATCH_FRAMES - 1))
    logs = functional.embedding(frames, x[0, :, 0].T.float().log_softmax(1))
    targets = torch.tensor([_CODES[character] for _, label in batch for character in label])
    lengths = [len(label) for _, label in batch]
    return functional.ctc_loss(logs, targets, counts, lengths, reduction="none", zero_infinity=True)


def pace(step: int, steps: int) -> float:
    """The learning rate warms up, holds, and falls to nothing over the last three fifths."""
    return min((step + 1) / 50, 1, (steps - step) / (0.6 * steps))


def train(steps: int, checkpoint: Path) -> nn.Sequential:
    torch.manual_seed(1)
    model = network()
    matrices = [layer.weight for layer in model[1:-1]]
    others = [parameter for parameter in model.parameters() if all(parameter is not matrix for matrix in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, 0.003, 0.05, 0.9, ns_steps=4, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, 0.003, (0.9, 0.98), weight_decay=0),
    ]

    schedules = [torch.optim.lr_scheduler.LambdaLR(each, lambda step: pace(step, steps)) for each in optimisers]
    lines, losses = Lines(), []
    for step in range(1, steps + 1):
        batch = lines.batch()
        by_line = losses_of(model, batch)
        lines.review(batch, by_line.tolist())
        loss = by_line.sum() / sum(len(label) for _, label in batch)
        model.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 2.0)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        losses.append(loss.item())
        if step % 200 == 0 or step == steps:
            print(f"step {step}: loss {np.mean(losses[-200:]):.4f}, {time.process_time():.0f} CPU s", flush=True)
            torch.save(model.state_dict(), checkpoint)
    return model


class _Exported(nn.Module):
    def __init__(self, model: nn.Sequential) -> None:
        super().__init__()
        self.layers = nn.Sequential(*(layer.folded() for layer in model[:-1]), model[-1])

    def forward(self, darkness: Tensor) -> Tensor:
        gap = GAP_FRAMES * OWN_STRIDE
        x = self.layers[:FLAT_LAYERS](functional.pad(darkness[None, None].float() / 255, (gap, gap)))
        return self.layers[FLAT_LAYERS:](x[..., GAP_FRAMES:-GAP_FRAMES])[0, :, 0].T.softmax(1)


def export(model: nn.Sequential, path: Path) -> None:
    """The file takes one line's darkness as bytes, and gives each frame's probabilities."""
    exact = CACHE / "line_reader.float.onnx"
    torch.onnx.export(
        _Exported(model).eval(),
        (torch.zeros(OWN_HEIGHT, 64, dtype=torch.uint8),),
        exact,
        input_names=["darkness"],
        output_names=["probabilities"],
        dynamic_axes={"darkness": {1: "columns"}, "probabilities": {0: "frames"}},
        dynamo=False,
    )
    # Weights of seven bits cannot overflow on processors without VNNI. The first and last layers stay exact.
    inner = [node.name for node in onnx.load(exact).graph.node if node.op_type in ("Conv", "Relu")][2:-1]
    quantize_static(
        exact, path, _Examples(), QuantFormat.QOperator, per_channel=True, reduce_range=True,
        activation_type=QuantType.QUInt8, weight_type=QuantType.QInt8, nodes_to_quantize=inner,
    )  # fmt: skip


class _Examples(CalibrationDataReader):
    """Lines that show the range of each layer's values."""

    def __init__(self) -> None:
        rng = np.random.default_rng(3)
        self.lines = (fit(straighten(any_line(rng).darkness), OWN_HEIGHT, OWN_MARGIN) for _ in range(100))

    def get_next(self) -> dict[str, np.ndarray] | None:
        return next(({"darkness": line} for line in self.lines), None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=11000)
    torch.set_num_threads(1)
    export(train(parser.parse_args().steps, CACHE / "line_reader.pt"), WEIGHTS / "line_reader.onnx")


if __name__ == "__main__":
    main()
