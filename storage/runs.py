"""The batch of a run's folder, brought into line with the files that are asked for now.

A file is known by its bytes and its pages by their recipe, so a renamed file is still done, and a changed file or
flag is not. Files that are no longer asked for move to a second batch, with their results and corrections.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sqlalchemy import Connection, Engine, Row, func, select, tuple_

from .batches import add_batch, add_counts, store_options
from .control import CANCELLED, clear_pages, reopen_pages
from .pages import add_total, fail_pages, finish_page
from .sql import storable
from .tables import batches, files, pages, stages

if TYPE_CHECKING:
    from ..models.result import PageResult

PRESENT, EARLIER = "run", "earlier runs"  # the two batches' names and keys
PAGES_A_QUERY = 1000


@dataclass(frozen=True, slots=True)
class RunFile:
    source: str
    path: bytes  # absolute
    sha256: str = ""
    size: int = 0
    pages: int = 1
    error: str | None = None  # why it cannot be opened


@dataclass(frozen=True, slots=True)
class RunPage:
    id: int
    position: int  # of its file among those asked for
    number: int


def plan_run(database: Engine, wanted: Iterable[RunFile], options: str, recipe: str) -> str:
    """Leave pending exactly the pages that lack a result by this recipe, and return the batch's id."""
    with database.begin() as connection:
        batch_id = _batch(connection, PRESENT, options)
        connection.execute(
            batches.update().where(batches.c.id == batch_id), {"option_set": store_options(connection, options)}
        )
        known = _known_files(connection)
        for position, file in enumerate(wanted):
            twins, source = known[file.sha256], storable(file.source)
            old = twins.pop(source, None) or (twins.popitem()[1] if twins else None)
            _place_file(connection, batch_id, position, file, recipe, old)
        left = [old.id for twins in known.values() for old in twins.values() if old.batch_id == batch_id]
        for file_id in left:
            _retire_file(connection, file_id, _batch(connection, EARLIER, options))
        clear_pages(connection, (pages.c.batch_id == batch_id) & (pages.c.status == "pending"))  # of a broken-off retry
        for counted in connection.scalars(select(batches.c.id).where(batches.c.origin == "run")).all():
            _recount(connection, counted)
    return batch_id


def pending_pages(database: Engine, batch_id: str) -> Iterator[RunPage]:
    """In input order. No connection is held between pages."""
    place = tuple_(pages.c.position, pages.c.number)
    pending = select(pages.c.id, *place.clauses).where(pages.c.batch_id == batch_id, pages.c.status == "pending")
    after = (-1, 0)
    while True:
        with database.connect() as connection:
            rows = connection.execute(pending.where(place > after).order_by(*place.clauses).limit(PAGES_A_QUERY)).all()
        if not rows:
            return
        yield from (RunPage(*row) for row in rows)
        after = (rows[-1].position, rows[-1].number)


def record_page(
    database: Engine,
    page_id: int,
    seconds: Mapping[str, float],
    result: "PageResult",
    pictures: Mapping[str, bytes],
    to_source: Sequence[Sequence[float]],
) -> None:
    with database.begin() as connection:
        if finish_page(connection, page_id, result, pictures, to_source):
            connection.execute(stages.delete().where(stages.c.page_id == page_id))
            done = {"page_id": page_id, "state": "done", "attempts": 1}
            connection.execute(stages.insert(), [done | {"name": name, "seconds": s} for name, s in seconds.items()])
            for name, spent in seconds.items():
                add_total(connection, name, seconds=spent)


def record_failure(database: Engine, batch_id: str, page_id: int, error: str) -> None:
    with database.begin() as connection:
        fail_pages(connection, batch_id, error, pages.c.id == page_id)


def _batch(connection: Connection, name: str, options: str) -> str:
    found = connection.scalar(select(batches.c.id).where(batches.c.key == name))
    return found or str(add_batch(connection, options, name, "run", key=name))


def _known_files(connection: Connection) -> dict[str, dict[str, Row[*tuple[Any, ...]]]]:
    """By their bytes, then by their name."""
    listing = select(
        *files.c["id", "batch_id", "source", "path", "sha256", "recipe"],
        func.max(pages.c.position).label("position"),
        func.count().label("pages"),
        func.count().filter(pages.c.status == "failed").label("failed"),
    ).join_from(files, pages)
    known = defaultdict(dict)
    for row in connection.execute(listing.where(files.c.recipe.is_not(None)).group_by(files.c.id)):
        twins = known[row.sha256]
        twins[row.id if row.source in twins else row.source] = row
    return known


def _place_file(
    connection: Connection, batch_id: str, position: int, file: RunFile, recipe: str, old: Row[*tuple[Any, ...]] | None
) -> None:
    named = {"batch_id": batch_id, "source": storable(file.source), "path": file.path, "recipe": recipe}
    if old is None:
        row = named | {"sha256": file.sha256, "size": file.size, "once": False}
        file_id, had = connection.execute(files.insert(), row).lastrowid, 0
    elif (old.position, old.pages, old.failed) == (position, file.pages, 0) and named.items() <= old._asdict().items():
        return
    else:
        file_id, had = old.id, old.pages
        own = pages.c.file_id == file_id
        connection.execute(files.update().where(files.c.id == file_id), named)
        connection.execute(pages.delete().where(own, pages.c.number > file.pages))
        connection.execute(pages.update().where(own), {"batch_id": batch_id, "position": position})
        stale = own & (pages.c.status == "failed") if old.recipe == recipe else own
        clear_pages(connection, stale)
        reopen_pages(connection, stale)
    page = {"batch_id": batch_id, "file_id": file_id, "position": position, "status": "pending"}
    if file.pages > had:
        connection.execute(pages.insert(), [page | {"number": number} for number in range(had + 1, file.pages + 1)])
    if file.error:
        fail_pages(connection, batch_id, file.error, pages.c.file_id == file_id)


def _retire_file(connection: Connection, file_id: int, earlier: str) -> None:
    """Its id serves as its position there, being unique and in order of arrival."""
    own = pages.c.file_id == file_id
    connection.execute(files.update().where(files.c.id == file_id).values(batch_id=earlier))
    connection.execute(pages.update().where(own).values(batch_id=earlier, position=file_id))
    fail_pages(connection, earlier, CANCELLED, own)


def _recount(connection: Connection, batch_id: str) -> None:
    by_status = select(pages.c.status, func.count()).where(pages.c.batch_id == batch_id).group_by(pages.c.status)
    counts = dict(connection.execute(by_status).all())
    totals = {"pages": sum(counts.values()), "done": counts.get("done", 0), "failed": counts.get("failed", 0)}
    connection.execute(batches.update().where(batches.c.id == batch_id), totals)
    add_counts(connection, batch_id)
