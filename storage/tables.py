"""The tables, the same in SQLite and PostgreSQL. Only the migrations create or change them.

A batch holds files, a file holds pages, and a page has a row for each stage that it has reached. Until it is split,
a file is stood for by its first page, so even one that cannot be opened is accounted for. Large values have tables
of their own, and no listing reads them.
"""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    text,
)

metadata = MetaData()

Id = BigInteger().with_variant(Integer, "sqlite")  # SQLite numbers only INTEGER keys by itself


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite would hand it back without its zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def now() -> datetime:
    return datetime.now(UTC)


def partial_index(name: str, *columns: str, where: str) -> Index:
    return Index(name, *columns, postgresql_where=text(where), sqlite_where=text(where))


def _owner(name: str, key: str, **more: Any) -> Column[Any]:
    return Column(name, ForeignKey(key, ondelete="CASCADE"), nullable=False, **more)


# Shared by batches: with many profiles they run to megabytes, and a hot folder makes batches all day.
option_sets = Table(
    "option_sets",
    metadata,
    Column("sha256", Text, primary_key=True),
    Column("options", Text, nullable=False),  # `Options` as JSON, profiles and prices included
)

batches = Table(
    "batches",
    metadata,
    Column("id", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("origin", Text, nullable=False),
    Column("urgent", Boolean, nullable=False),
    Column("option_set", ForeignKey("option_sets.sha256"), nullable=False, index=True),
    Column("key", Text, unique=True),  # the sender's idempotency key
    Column("created_at", Moment, nullable=False),
    Column("finished_at", Moment),  # set exactly while no page is pending
    Column("pages", Integer, nullable=False),
    Column("done", Integer, nullable=False),
    Column("failed", Integer, nullable=False),
    Index("batches_by_age", "created_at", "id"),
)

duties = Table(
    "duties",
    metadata,
    _owner("batch_id", "batches.id", primary_key=True),
    Column("name", Text, primary_key=True),
    Column("due_at", Moment),  # set from the batch's end until the duty is done
    Column("attempts", Integer, nullable=False),
    Index("duties_due", "name", "due_at"),
)

files = Table(
    "files",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("batch_id", "batches.id", index=True),
    Column("source", Text, nullable=False),
    Column("size", BigInteger, nullable=False),
    Column("sha256", Text, nullable=False),
    Column("once", Boolean, nullable=False),  # the same bytes are a repeat if they come again
    Column("path", LargeBinary),  # a run leaves its files where they are, and stores no chunks
    Column("recipe", Text),  # in a run: a digest of the options and release that its pages were made with
    Index("files_once", "sha256", unique=True, postgresql_where=text("once"), sqlite_where=text("once = 1")),
    sqlite_autoincrement=True,
)

chunks = Table(
    "chunks",
    metadata,
    _owner("file_id", "files.id", primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

pages = Table(
    "pages",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("batch_id", "batches.id"),
    _owner("file_id", "files.id"),
    Column("position", Integer, nullable=False),  # of its file in the batch
    Column("number", Integer, nullable=False),  # in its file, from 1
    Column("status", Text, nullable=False),  # pending, done or failed
    Column("error", Text),
    Column("blank", Boolean, nullable=False, default=False),
    Column("separator", Boolean, nullable=False, default=False),
    Column("finished_at", Moment, index=True),
    Index("pages_of_file", "file_id", "number", unique=True),
    Index("pages_in_order", "batch_id", "position", "number"),
    partial_index("pages_failed", "batch_id", "position", "number", where="status = 'failed'"),
    sqlite_autoincrement=True,
)

# Times here are seconds since 1970 by the database's clock, so that the workers' clocks need not agree.
stages = Table(
    "stages",
    metadata,
    _owner("page_id", "pages.id", primary_key=True),
    Column("name", Text, primary_key=True),
    Column("state", Text, nullable=False),  # waiting (for its file to be split), ready, running, done or failed
    Column("urgent", Boolean, nullable=False, default=False),
    Column("queued_at", Double),  # when its page entered the queue
    Column("sent_at", Double),  # when a message for it was last sent
    Column("attempts", Integer, nullable=False, default=0),
    Column("token", Text),  # names the one attempt that may finish it
    Column("lease_until", Double),
    Column("worker", Text),
    Column("seconds", Double),  # of CPU
    Column("error", Text),
    partial_index("stages_unsent", "name", "urgent", "page_id", where="state = 'ready' AND sent_at IS NULL"),
    partial_index("stages_sent", "name", "urgent", "sent_at", where="state = 'ready' AND sent_at IS NOT NULL"),
    partial_index("stages_running", "lease_until", where="state = 'running'"),
    partial_index("stages_live", "name", "queued_at", where="state IN ('waiting', 'ready', 'running')"),
)

artifacts = Table(
    "artifacts",
    metadata,
    _owner("page_id", "pages.id", primary_key=True),
    Column("name", Text, primary_key=True),  # a stage's value, such as "ruling", or a picture, such as "scan.jpg"
    Column("data", LargeBinary, nullable=False),
)

results = Table(
    "results",
    metadata,
    _owner("page_id", "pages.id", primary_key=True),
    Column("result", Text, nullable=False),  # `PageResult` as JSON, as the machine read it
    Column("to_source", JSON, nullable=False),
)

# Running sums for the metrics, which a purge must not take back: a row for each stage, "done" and "failed".
totals = Table(
    "totals",
    metadata,
    Column("name", Text, primary_key=True),
    Column("count", BigInteger, nullable=False),
    Column("seconds", Double, nullable=False),
)
