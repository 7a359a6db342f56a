"""Batches, their files and pages, and the queue of stages."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

Id = sa.BigInteger().with_variant(sa.Integer, "sqlite")
Moment = sa.DateTime(timezone=True)


def required(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def owner(name: str, kind: Any, key: str, primary_key: bool = False) -> sa.Column[Any]:
    return sa.Column(name, kind, sa.ForeignKey(key, ondelete="CASCADE"), nullable=False, primary_key=primary_key)


def partial_index(name: str, table: str, columns: list[str], where: str) -> None:
    op.create_index(name, table, columns, postgresql_where=sa.text(where), sqlite_where=sa.text(where))


def upgrade() -> None:
    create_batches()
    create_files()
    create_pages()
    create_stages()
    if op.get_bind().dialect.name == "postgresql":
        for table in ("chunks", "artifacts"):  # compressed already
            op.execute(f"ALTER TABLE {table} ALTER COLUMN data SET STORAGE EXTERNAL")
        # The queue's indexes fill with dead entries long before a fifth of a large table has changed.
        op.execute("ALTER TABLE stages SET (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 20000)")


def create_batches() -> None:
    op.create_table("option_sets", sa.Column("sha256", sa.Text, primary_key=True), required("options", sa.Text))
    op.create_table(
        "batches",
        sa.Column("id", sa.Text, primary_key=True),
        required("name", sa.Text),
        required("origin", sa.Text),
        required("urgent", sa.Boolean),
        sa.Column("option_set", sa.Text, sa.ForeignKey("option_sets.sha256"), nullable=False),
        sa.Column("key", sa.Text, unique=True),
        required("created_at", Moment),
        sa.Column("finished_at", Moment),
        required("pages", sa.Integer),
        required("done", sa.Integer),
        required("failed", sa.Integer),
    )
    op.create_index("batches_by_age", "batches", ["created_at", "id"])
    op.create_index("ix_batches_option_set", "batches", ["option_set"])
    op.create_table(
        "duties",
        owner("batch_id", sa.Text, "batches.id", True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("due_at", Moment),
        required("attempts", sa.Integer),
    )
    op.create_index("duties_due", "duties", ["name", "due_at"])


def create_files() -> None:
    op.create_table(
        "files",
        sa.Column("id", Id, primary_key=True),
        owner("batch_id", sa.Text, "batches.id"),
        required("source", sa.Text),
        required("size", sa.BigInteger),
        required("sha256", sa.Text),
        required("once", sa.Boolean),
        sa.Column("path", sa.LargeBinary),
        sa.Column("recipe", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_files_batch_id", "files", ["batch_id"])
    op.create_index(
        "files_once",
        "files",
        ["sha256"],
        unique=True,
        postgresql_where=sa.text("once"),
        sqlite_where=sa.text("once = 1"),
    )
    op.create_table(
        "chunks",
        owner("file_id", Id, "files.id", True),
        sa.Column("number", sa.Integer, primary_key=True),
        required("data", sa.LargeBinary),
    )


def create_pages() -> None:
    op.create_table(
        "pages",
        sa.Column("id", Id, primary_key=True),
        owner("batch_id", sa.Text, "batches.id"),
        owner("file_id", Id, "files.id"),
        required("position", sa.Integer),
        required("number", sa.Integer),
        required("status", sa.Text),
        sa.Column("error", sa.Text),
        required("blank", sa.Boolean),
        required("separator", sa.Boolean),
        sa.Column("finished_at", Moment),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_pages_finished_at", "pages", ["finished_at"])
    op.create_index("pages_of_file", "pages", ["file_id", "number"], unique=True)
    op.create_index("pages_in_order", "pages", ["batch_id", "position", "number"])
    partial_index("pages_failed", "pages", ["batch_id", "position", "number"], "status = 'failed'")
    op.create_table(
        "artifacts",
        owner("page_id", Id, "pages.id", True),
        sa.Column("name", sa.Text, primary_key=True),
        required("data", sa.LargeBinary),
    )
    op.create_table(
        "results", owner("page_id", Id, "pages.id", True), required("result", sa.Text), required("to_source", sa.JSON)
    )


def create_stages() -> None:
    op.create_table(
        "stages",
        owner("page_id", Id, "pages.id", True),
        sa.Column("name", sa.Text, primary_key=True),
        required("state", sa.Text),
        required("urgent", sa.Boolean),
        sa.Column("queued_at", sa.Double),
        sa.Column("sent_at", sa.Double),
        required("attempts", sa.Integer),
        sa.Column("token", sa.Text),
        sa.Column("lease_until", sa.Double),
        sa.Column("worker", sa.Text),
        sa.Column("seconds", sa.Double),
        sa.Column("error", sa.Text),
    )
    partial_index("stages_unsent", "stages", ["name", "urgent", "page_id"], "state = 'ready' AND sent_at IS NULL")
    partial_index("stages_sent", "stages", ["name", "urgent", "sent_at"], "state = 'ready' AND sent_at IS NOT NULL")
    partial_index("stages_running", "stages", ["lease_until"], "state = 'running'")
    partial_index("stages_live", "stages", ["name", "queued_at"], "state IN ('waiting', 'ready', 'running')")
    op.create_table(
        "totals",
        sa.Column("name", sa.Text, primary_key=True),
        required("count", sa.BigInteger),
        required("seconds", sa.Double),
    )
