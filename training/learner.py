"""What the recipes share: the descent of a network's loss, and its export."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

SMOOTHED_STEPS = 200


def use_one_core() -> None:
    """Sums made by several threads come in no fixed order, and denormal numbers are many times slower."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)


class Learner:
    """AdamW over one cycle of `steps`, whose rate rises to `peak_rate` during the first `warm_up` share of them.

    `cycle` holds further settings of `OneCycleLR`.
    """

    def __init__(
        self,
        network: nn.Module,
        steps: int,
        peak_rate: float,
        warm_up: float,
        weight_decay: float,
        fused: bool = True,
        longest_gradient: float | None = None,
        **cycle: Any,
    ) -> None:
        self._weights, self._longest_gradient = list(network.parameters()), longest_gradient
        self._optimiser = torch.optim.AdamW(self._weights, weight_decay=weight_decay, fused=fused)
        self._schedule = torch.optim.lr_scheduler.OneCycleLR(
            self._optimiser, peak_rate, steps, pct_start=warm_up, **cycle
        )
        self.steps_made, self.recent_loss = 0, 0.0

    def step(self, loss: Tensor, tell_every: int | None = None) -> None:
        self._optimiser.zero_grad()
        loss.backward()
        if self._longest_gradient:
            nn.utils.clip_grad_norm_(self._weights, self._longest_gradient, foreach=True)
        self._optimiser.step()
        self._schedule.step()
        self.steps_made += 1
        self.recent_loss += (loss.item() - self.recent_loss) / min(self.steps_made, SMOOTHED_STEPS)
        if tell_every and self.steps_made % tell_every == 0:
            print(f"step {self.steps_made}: loss {self.recent_loss:.4f}", flush=True)


def export_network(
    network: nn.Module, path: Path, inputs: Mapping[str, Tensor], outputs: list[str], **free_axes: dict[int, str]
) -> None:
    """Write ONNX. `inputs` are examples, by name; `free_axes` names the axes of inputs and outputs that may vary."""
    path.parent.mkdir(parents=True, exist_ok=True)
    torch.onnx.export(
        network.eval(),
        tuple(inputs.values()),
        path,
        input_names=list(inputs),
        output_names=outputs,
        dynamic_axes=free_axes,
        dynamo=False,
    )
