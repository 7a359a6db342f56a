"""Defaults and the process's own set-up. It imports nothing heavy, so the command line may use it at once."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

LEASE_SECONDS = 60.0
STAGE_SECONDS = 300.0

# The work is spread over processes, one to a core; threads beside them would only contend.
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OPENCV_FOR_THREADS_NUM",
)


def use_one_thread() -> None:
    """Call before NumPy or OpenCV is imported: they read these only once."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))


@contextmanager
def importing() -> Iterator[None]:
    """For the imports of a command that forks. What they make lives for ever, so it is neither collected nor copied."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
