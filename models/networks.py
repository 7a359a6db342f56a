"""Loads trained networks, once in each process and only when first used, so that none crosses a fork."""

import os
from functools import cache
from pathlib import Path

import numpy as np

from .arrays import Array

# Read on import. Otherwise ONNX Runtime reports to Microsoft, from threads that a fork would cut off.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
import onnxruntime

WEIGHTS = Path(__file__).parent / "weights"


@cache
def session(path: Path) -> onnxruntime.InferenceSession:
    """One thread each: the work is spread over processes, and results do not then depend on the core count."""
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # it keeps a plan for every shape of input, and ours have no end
    options.enable_cpu_mem_arena = False  # each network would keep the most that it ever needed
    options.log_severity_level = 3  # errors only
    return onnxruntime.InferenceSession(path, options, providers=["CPUExecutionProvider"])


def infer(name: str, **inputs: Array) -> list[Array]:
    """The outputs of `weights/<name>.onnx`."""
    return [np.asarray(output) for output in session(WEIGHTS / f"{name}.onnx").run(None, inputs)]


def chance(log_odds: Array) -> Array:
    return 1 / (1 + np.exp(-log_odds.clip(-20, 20)))
