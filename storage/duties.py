"""What is owed when a batch ends: a webhook, or a hot folder's export.

A duty falls due in the transaction that ends its batch, and again if a retried batch ends again. It is done at least
once, by one taker at a time.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import ColumnElement, Engine, select

from .sql import storable
from .tables import batches, duties, now

DutyName = Literal["webhook", "export"]


@dataclass(frozen=True)
class Duty:
    batch_id: str
    name: DutyName
    attempts: int  # this one included
    due_at: datetime  # when it is offered again, unless it is settled


def take_duty(database: Engine, name: DutyName, again_after: timedelta, batch_name: str | None = None) -> Duty | None:
    """The duty that has been due longest. Nobody else is given it until `again_after` has passed."""
    due = (duties.c.name == name) & (duties.c.due_at <= now())
    if batch_name is not None:
        due &= duties.c.batch_id.in_(select(batches.c.id).where(batches.c.name == storable(batch_name)))
    oldest = select(duties.c.batch_id).where(due).order_by(duties.c.due_at).limit(1).with_for_update(skip_locked=True)
    taking = duties.update().where(due, duties.c.batch_id == oldest.correlate(None).scalar_subquery())
    taking = taking.values(due_at=now() + again_after, attempts=duties.c.attempts + 1)
    with database.begin() as connection:
        row = connection.execute(taking.returning(*duties.c["batch_id", "name", "attempts", "due_at"])).first()
    return Duty(*row) if row else None


def keep_duty(database: Engine, duty: Duty, again_after: timedelta) -> Duty:
    """Hold a long duty for a while more. Settle it with the `Duty` that this returns."""
    later = replace(duty, due_at=now() + again_after)
    with database.begin() as connection:
        connection.execute(duties.update().where(_still(duty)).values(due_at=later.due_at))
    return later


def settle_duty(database: Engine, duty: Duty, again_after: timedelta | None = None) -> None:
    """Mark it done or, with `again_after`, put it off. If the batch has ended anew meanwhile, it stays due."""
    with database.begin() as connection:
        connection.execute(
            duties.update().where(_still(duty)).values(due_at=None if again_after is None else now() + again_after)
        )


def _still(duty: Duty) -> ColumnElement[bool]:
    return (duties.c.batch_id == duty.batch_id) & (duties.c.name == duty.name) & (duties.c.due_at == duty.due_at)
