"""Takes a page through every stage in memory, and words what goes wrong."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..models.errors import UnreadableScan
from ..models.options import Options
from ..models.scan import Scan
from ..models.stages import STAGE_NAMES
from .assemble import Outcome

OUT_OF_MEMORY = "its process ran out of memory"

log = logging.getLogger(__name__)


class PageFailed(Exception):
    """A page cannot be done, and another attempt would end the same way. The message is for the user."""


@contextmanager
def blamed(stage: str, *passing: type[Exception]) -> Iterator[None]:
    """Put whatever a stage raises into the words that `run` and the cluster both record."""
    try:
        yield
    except UnreadableScan as error:
        raise PageFailed(str(error)) from error
    except (MemoryError, *passing):
        raise
    except Exception as error:
        log.debug("The %s stage failed", stage, exc_info=True)
        cause = f"{type(error).__name__}: {error}".strip().partition("\n")[0][:300]
        raise PageFailed(f"the {stage} stage met a fault in formmill ({cause})") from error


def run_page(
    decode: Callable[[], Scan], options: Options, entering: Callable[[str], None] = lambda stage: None
) -> tuple[Outcome, dict[str, float]]:
    """One page through every stage, in memory, and the CPU seconds of each."""
    from .graph import Values, fill_in  # slow to import, which a file that is refused need not wait for

    values: Values = {"options": options}

    @contextmanager
    def guarded(stage: str) -> Iterator[None]:
        entering(stage)
        with blamed(stage):
            if stage == STAGE_NAMES[0]:
                values["scan"] = decode()
            yield
        values.pop("scan", None)  # it may be many times the size of the upright page

    seconds = fill_in(values, guarded)
    return values["outcome"], seconds
