"""The review queue, and operators' corrections."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

Id = sa.BigInteger().with_variant(sa.Integer, "sqlite")
Moment = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "reviews",
        sa.Column("page_id", Id, sa.ForeignKey("pages.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("doubtful", sa.Integer, nullable=False),
        sa.Column("order_status", sa.Text),
        sa.Column("waiting", sa.Integer),
        sa.Column("queued_at", Moment, nullable=False),
        sa.Column("claim", sa.Text, unique=True),
        sa.Column("held_until", Moment),
    )
    for name, columns, where in (
        ("reviews_waiting", ["queued_at", "page_id", "waiting"], sa.text("waiting > 0")),
        ("reviews_uncounted", ["page_id"], sa.text("waiting IS NULL")),
    ):
        op.create_index(name, "reviews", columns, postgresql_where=where, sqlite_where=where)
    done = "SELECT id, 0, finished_at FROM pages WHERE status = 'done'"
    op.execute(f"INSERT INTO reviews (page_id, doubtful, queued_at) {done}")
    op.create_table(
        "corrections",
        sa.Column("id", Id, primary_key=True),
        sa.Column("page_id", Id, sa.ForeignKey("pages.id", ondelete="CASCADE"), nullable=False, index=True),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("machine_value", sa.Text, nullable=False),
        sa.Column("value", sa.Text, nullable=False),
        sa.Column("time", Moment, nullable=False),
        sa.Column("polygon", sa.JSON, nullable=False),
        sa.Column("card_valid", sa.Boolean),
        sqlite_autoincrement=True,
    )
