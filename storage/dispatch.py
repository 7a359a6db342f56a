"""Keeps the broker's queues in step with the ready stage rows.

The backlog lives in the database, and a queue holds only its next `WINDOW` tickets. A queue is first in, first out,
so one of length n holds the n tickets that were sent last: a ready row that was sent before those has lost its message.
"""

from typing import Protocol

from sqlalchemy import ColumnElement, Engine, exists, func, literal_column, select

from ..models.stages import SPLIT, STAGE_NAMES
from .queue import Ticket
from .sql import Clock, constant
from .tables import stages

WINDOW = 300
GRACE_SECONDS = 2  # for a message on its way into the queue, or from the queue to its claim
DISPATCH_LOCK = 0x6D696C6C  # PostgreSQL advisory lock: one dispatcher at a time
LANES = [(stage, urgent) for urgent in (True, False) for stage in (*reversed(STAGE_NAMES), SPLIT)]

_READY = stages.c.state == constant("ready")
_UNSENT = _READY & stages.c.sent_at.is_(None)
_SENT = _READY & stages.c.sent_at.is_not(None)
_STALE = stages.c.sent_at < Clock() - literal_column(str(GRACE_SECONDS))


class Broker(Protocol):
    def length(self, stage: str, urgent: bool) -> int: ...

    def send(self, page_id: int, stage: str, urgent: bool) -> None: ...


def _lane(stage: str, urgent: bool) -> ColumnElement[bool]:
    return (stages.c.name == constant(stage)) & (stages.c.urgent == urgent)


_TURN = select(func.pg_try_advisory_xact_lock(DISPATCH_LOCK))
_SURVEY = select(
    Clock(),
    *(exists().where(_lane(*lane), _UNSENT) | exists().where(_lane(*lane), _SENT, _STALE) for lane in LANES),
)


def dispatch(database: Engine, broker: Broker) -> None:
    """Send what was lost, and fill each queue up to its window."""
    with database.begin() as turn:
        postgresql = database.dialect.name == "postgresql"
        if postgresql and not turn.scalar(_TURN):
            return
        start, *wanting = turn.execute(_SURVEY).one()
        for (stage, urgent), wants in zip(LANES, wanting, strict=True):
            if wants:
                for page_id in _take(database, _lane(stage, urgent), broker.length(stage, urgent), start):
                    broker.send(page_id, stage, urgent)


def next_ready(database: Engine) -> Ticket | None:
    """For working with no broker: the row that a worker would be given next."""
    with database.connect() as connection:
        for stage, urgent in LANES:
            for rows in (_SENT, _UNSENT):
                if page_id := connection.scalar(select(func.min(stages.c.page_id)).where(_lane(stage, urgent), rows)):
                    return Ticket(page_id, stage, urgent)
    return None


def _take(database: Engine, lane: ColumnElement[bool], length: int, start: float) -> list[int]:
    """Mark as sent the rows that a queue of this length lacks."""
    sent = select(stages.c.page_id, stages.c.sent_at).where(lane, _SENT, stages.c.sent_at <= start)
    beyond = sent.order_by(stages.c.sent_at.desc(), stages.c.page_id.desc()).offset(length)
    unsent = select(stages.c.page_id).where(lane, _UNSENT).order_by(stages.c.page_id).limit(max(0, WINDOW - length))
    with database.begin() as connection:
        page_ids = [page_id for page_id, sent_at in connection.execute(beyond) if sent_at < start - GRACE_SECONDS]
        page_ids += connection.scalars(unsent)
        if not page_ids:
            return []
        # Never waits for a row, so it cannot deadlock with a cancel.
        free = select(stages.c.page_id).where(lane, stages.c.page_id.in_(page_ids), stages.c.state == "ready")
        free = free.with_for_update(skip_locked=True).correlate(None)
        marking = stages.update().where(lane, stages.c.page_id.in_(free)).values(sent_at=Clock())
        return sorted(connection.scalars(marking.returning(stages.c.page_id)))
