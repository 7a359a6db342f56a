"""Defaults and the process's own set-up. It imports nothing heavy, so the command line may use it at once."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

LEASE_SECONDS = 60.0
STAGE_SECONDS = 300.0
FAILURES_SHOWN = 10  # at the end of a command; the results have them all
YOUNG_OBJECTS = 50_000  # between collections: a page makes many thousands, and next to no cycles
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # from malloc.h

# The work is spread over processes, one to a core; threads beside them would only contend.
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "OPENCV_FOR_THREADS_NUM",
)


def release() -> str:
    """formmill's version, or "0" in a checkout that is not installed."""
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("formmill")
    except PackageNotFoundError:
        return "0"


def use_one_thread() -> None:
    """Call before NumPy or OpenCV is imported: they read these only once."""
    os.environ.update(dict.fromkeys(THREAD_VARIABLES, "1"))


def keep_freed_memory() -> None:
    """glibc hands page-sized buffers back to the system, and every page of the next must then be faulted in again."""
    with suppress(OSError, AttributeError):  # another C library
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(M_MMAP_THRESHOLD, 32 << 20)
        mallopt(M_TRIM_THRESHOLD, 96 << 20)


def shut_out_scipy() -> None:
    """Where SciPy happens to be installed, Numba loads it in every process, for linear algebra that no kernel does."""
    sys.modules.setdefault("scipy", None)  # pyright: ignore[reportArgumentType] (Python's sign for "refuse this import")


@contextmanager
def importing() -> Iterator[None]:
    """For the imports of a command that forks. What they make lives for ever, so it is neither collected nor copied."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(YOUNG_OBJECTS)
        gc.enable()
