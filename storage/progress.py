"""How the work stands, for the metrics and for `inspect`."""

from dataclasses import dataclass, fields

from sqlalchemy import Engine, func, select

from ..models.stages import SPLIT, STAGE_NAMES
from .control import LIVE
from .sql import Clock
from .tables import stages, totals


@dataclass(frozen=True)
class Backlog:
    pages: int  # waiting for the stage, or in it
    oldest_seconds: float  # since the oldest of them entered the queue


@dataclass(frozen=True)
class StageRow:
    name: str
    state: str
    attempts: int
    worker: str | None
    seconds: float | None  # of CPU
    error: str | None


def read_backlog(database: Engine) -> dict[str, Backlog]:
    """By stage; those with none are left out."""
    live = select(stages.c.name, func.count(), Clock() - func.min(stages.c.queued_at)).where(LIVE)
    with database.connect() as connection:
        return {name: Backlog(count, age) for name, count, age in connection.execute(live.group_by(stages.c.name))}


def read_totals(database: Engine) -> dict[str, tuple[int, float]]:
    """The count and CPU seconds so far of each stage, and the counts of "done" and "failed" pages."""
    with database.connect() as connection:
        return {name: (count, seconds) for name, count, seconds in connection.execute(select(totals))}


def list_stages(database: Engine, page_id: int) -> list[StageRow]:
    listing = select(*(stages.c[field.name] for field in fields(StageRow))).where(stages.c.page_id == page_id)
    with database.connect() as connection:
        rows = [StageRow(*row) for row in connection.execute(listing)]
    return sorted(rows, key=lambda row: (SPLIT, *STAGE_NAMES).index(row.name))
