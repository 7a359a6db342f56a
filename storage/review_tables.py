"""The tables of the review screen."""

from sqlalchemy import JSON, Boolean, Column, ForeignKey, Integer, Table, Text

from .tables import Id, Moment, metadata, partial_index

# A row for each done page, so that neither the queue nor a listing has to read a result.
reviews = Table(
    "reviews",
    metadata,
    Column("page_id", ForeignKey("pages.id", ondelete="CASCADE"), primary_key=True),
    Column("doubtful", Integer, nullable=False),  # fields that nobody has checked
    Column("order_status", Text),
    Column("waiting", Integer),  # those fields, and a flagged order; null while a redone page waits to be counted
    Column("queued_at", Moment, nullable=False),
    Column("claim", Text, unique=True),  # names the one operator who has the page
    Column("held_until", Moment),
    partial_index("reviews_waiting", "queued_at", "page_id", "waiting", where="waiting > 0"),
    partial_index("reviews_uncounted", "page_id", where="waiting IS NULL"),
)

# Rows are only ever added: the last for a key holds.
corrections = Table(
    "corrections",
    metadata,
    Column("id", Id, primary_key=True),
    Column("page_id", ForeignKey("pages.id", ondelete="CASCADE"), nullable=False, index=True),
    Column("key", Text, nullable=False),
    Column("machine_value", Text, nullable=False),
    Column("value", Text, nullable=False),
    Column("time", Moment, nullable=False),
    Column("polygon", JSON, nullable=False),
    Column("card_valid", Boolean),
    sqlite_autoincrement=True,
)
