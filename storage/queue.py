"""The life of a stage row: ready, running under a lease, then done or failed.

A claim is committed before the work begins, so a crash counts as an attempt. Whatever the work gives is committed
together with the row's end and its successor, and only while the claim's token is still on the row: a worker that
has outlived its lease, or whose batch was cancelled, changes nothing. Each pending page has exactly one live row.
"""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sqlalchemy import ColumnElement, Connection, Double, Engine, Select, bindparam, func, literal, select

from ..models.stages import SPLIT, STAGE_NAMES
from .artifacts import SOURCE, put_artifacts
from .batches import add_counts
from .pages import add_total, fail_pages, finish_page
from .sql import Clock, constant, storable
from .tables import artifacts, pages, stages

if TYPE_CHECKING:
    from ..models.result import PageResult

MAX_ATTEMPTS = 3


@dataclass(frozen=True)
class Ticket:
    """What a message says. It is only a hint: the row decides whether there is work."""

    page_id: int
    stage: str
    urgent: bool = False


@dataclass(frozen=True)
class Claim:
    page_id: int
    stage: str
    token: str
    attempt: int
    urgent: bool
    queued_at: float
    batch_id: str
    file_id: int
    number: int


_ROW = (stages.c.page_id == bindparam("page")) & (stages.c.name == bindparam("stage"))
_HELD = _ROW & (stages.c.token == bindparam("held"))
_LEASE = Clock() + bindparam("lease", type_=Double)
_PLACE = pages.c["batch_id", "file_id", "number"]
_CLAIM = (
    stages.update()
    .where(_ROW, stages.c.state == "ready")
    .values(state="running", attempts=stages.c.attempts + 1, lease_until=_LEASE)
    .returning(*stages.c["attempts", "urgent", "queued_at"])
    .returning(*(select(column).where(pages.c.id == bindparam("page")).scalar_subquery() for column in _PLACE))
)
_RENEW = stages.update().where(_HELD).values(lease_until=_LEASE)
_END = stages.update().where(_HELD).values(state="done", token=None, error=None)
_SUCCESSOR = stages.insert().values(state="ready", sent_at=Clock()).inline()
_RUNNING = (
    select(*stages.c["page_id", "name", "token", "attempts"])
    .where(stages.c.state == constant("running"))
    .limit(1)
    .with_for_update(skip_locked=True)
)
_EXPIRED = _RUNNING.where(stages.c.lease_until < Clock())


def claim_stage(database: Engine, page_id: int, stage: str, worker: str, task: str, lease: float) -> Claim | None:
    """None if the row is not ready: the message came twice, or too late."""
    token = f"{task}/{secrets.token_hex(4)}"
    with database.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        taking = {"page": page_id, "stage": stage, "token": token, "worker": worker, "lease": lease}
        row = connection.execute(_CLAIM, taking).first()
    return Claim(page_id, stage, token, *row) if row else None


def renew_lease(database: Engine, claim: Claim, lease: float) -> None:
    with database.begin() as connection:
        connection.execute(_RENEW, _held(claim) | {"lease": lease})


def advance(database: Engine, claim: Claim, seconds: float, gave: Mapping[str, bytes], successor: str) -> Ticket | None:
    """End a stage and queue the next. The caller sends the ticket; if it never does, the reconciler will."""
    with database.begin() as connection:
        if not _end(connection, claim, seconds):
            return None
        put_artifacts(connection, claim.page_id, gave)
        row = {"page_id": claim.page_id, "name": successor, "urgent": claim.urgent, "queued_at": claim.queued_at}
        connection.execute(_SUCCESSOR, row)
        add_total(connection, claim.stage, seconds=seconds)
    return Ticket(claim.page_id, successor, claim.urgent)


def finish(
    database: Engine,
    claim: Claim,
    seconds: float,
    result: "PageResult",
    pictures: Mapping[str, bytes],
    to_source: Sequence[Sequence[float]],
) -> None:
    """End the last stage, and with it the page."""
    with database.begin() as connection:
        if _end(connection, claim, seconds):
            finish_page(connection, claim.page_id, result, pictures, to_source)
            add_total(connection, claim.stage, seconds=seconds)


def fail(database: Engine, claim: Claim, error: str) -> None:
    """Fail the page for a cause that another attempt would meet again."""
    with database.begin() as connection:
        _fail(connection, claim.page_id, claim.stage, claim.token, error)


def abandon_task(database: Engine, page_id: int, task: str, cause: str) -> None:
    """Take back what a task had claimed, when it is known to have died."""
    claimed = _RUNNING.where(stages.c.page_id == page_id, stages.c.token.startswith(f"{task}/", autoescape=True))
    _take_back(database, claimed, cause)


def expire_leases(database: Engine) -> None:
    _take_back(database, _EXPIRED, "its worker stopped answering")


def list_uncut(database: Engine, claim: Claim, count: int) -> dict[int, int]:
    """Give a file that is being split all its pages. Returns the ids, by number, of those that still wait."""
    of_file = pages.c.file_id == claim.file_id
    with database.begin() as connection:
        if not _still_held(connection, claim):
            return {}
        position, known = connection.execute(select(func.max(pages.c.position), func.count()).where(of_file)).one()
        if count > known:
            row = {"batch_id": claim.batch_id, "file_id": claim.file_id, "position": position, "status": "pending"}
            connection.execute(pages.insert(), [row | {"number": number} for number in range(known + 1, count + 1)])
            waiting = {"name": STAGE_NAMES[0], "state": "waiting", "urgent": claim.urgent, "queued_at": claim.queued_at}
            new = select(pages.c.id, *map(literal, waiting.values())).where(of_file, pages.c.number > known)
            connection.execute(stages.insert().from_select(["page_id", *waiting], new))
            add_counts(connection, claim.batch_id, pages=count - known)
        uncut = select(pages.c.number, pages.c.id).join(stages).where(of_file, stages.c.state == "waiting")
        return dict(connection.execute(uncut.order_by(pages.c.number)).all())


def release_cut(database: Engine, claim: Claim, cut: Mapping[int, bytes | None]) -> bool:
    """Store one-page files by page id, and let those pages start. False if the claim is lost."""
    with database.begin() as connection:
        if not _still_held(connection, claim):
            return False
        connection.execute(artifacts.delete().where(artifacts.c.page_id.in_(cut), artifacts.c.name == SOURCE))
        for page_id, data in cut.items():
            put_artifacts(connection, page_id, {SOURCE: data} if data else {})
        _release(connection, stages.c.page_id.in_(cut))
    return True


def _held(claim: Claim) -> dict[str, object]:
    return {"page": claim.page_id, "stage": claim.stage, "held": claim.token}


def _still_held(connection: Connection, claim: Claim) -> bool:
    """Also locks the row, so that the claim holds until the transaction ends."""
    return bool(connection.execute(stages.update().where(_HELD).values(state="running"), _held(claim)).rowcount)


def _end(connection: Connection, claim: Claim, seconds: float) -> bool:
    return bool(connection.execute(_END, _held(claim) | {"seconds": seconds}).rowcount)


def _release(connection: Connection, which: ColumnElement[bool]) -> None:
    connection.execute(stages.update().where(which, stages.c.state == "waiting").values(state="ready"))


def _take_back(database: Engine, lost: Select[*tuple[Any, ...]], cause: str) -> None:
    while True:
        with database.begin() as connection:
            row = connection.execute(lost).first()
            if row is None:
                return
            if row.attempts >= MAX_ATTEMPTS:
                error = f"the {row.name} stage failed {row.attempts} times: {cause}"
                _fail(connection, row.page_id, row.name, row.token, error)
            else:
                again = stages.update().where(_HELD).values(state="ready", token=None, sent_at=None, error=cause)
                connection.execute(again, {"page": row.page_id, "stage": row.name, "held": row.token})


def _fail(connection: Connection, page_id: int, stage: str, token: str, error: str) -> None:
    failing = stages.update().where(_HELD).values(state="failed", token=None, error=storable(error))
    if connection.execute(failing, {"page": page_id, "stage": stage, "held": token}).rowcount:
        page = connection.execute(select(*_PLACE).where(pages.c.id == page_id)).one()
        if stage == SPLIT:  # its other pages can still be decoded from the whole file
            _release(connection, stages.c.page_id.in_(select(pages.c.id).where(pages.c.file_id == page.file_id)))
        fail_pages(connection, page.batch_id, error, pages.c.id == page_id)
