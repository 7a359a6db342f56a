"""Opens a database, checks that its tables are this release's, and puts its failures into plain words."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, InternalError, OperationalError

from ..models.errors import CannotStart

FOLDER_DATABASE = "formmill.sqlite"  # in the output folder of a run
MIGRATIONS = Path(__file__).parent / "migrations"
CONNECT_SECONDS = 5
SQLITE_BUSY_SECONDS = 60
LEAST_SQLITE = (3, 35)  # the first with RETURNING
UPGRADE_LOCK = 0x666F726D  # PostgreSQL advisory lock: one upgrade at a time
OUTAGE_SECONDS = 120  # how long a worker waits for the database to come back

# For the workers, which do not import SQLAlchemy.
Database = Engine
DatabaseError = DBAPIError

T = TypeVar("T")


def open_database(url: str | URL, worker_idle_seconds: float | None = None) -> Engine:
    """A database that answers and has this release's tables."""
    database = connect(url, worker_idle_seconds)
    with explained(database), database.connect() as connection:
        found = _revision(connection)
    if found != newest_revision():
        database.dispose()
        _refuse_newer(database, found)
        state = "has no formmill tables" if found is None else "has tables older than this release"
        raise CannotStart(f"The database {describe(database)} {state}: run `formmill db upgrade`.")
    return database


def open_folder(folder: Path, create: bool = False) -> Engine:
    """The database of a run, brought up to this release."""
    path = folder / FOLDER_DATABASE
    if not create and not path.is_file():
        raise CannotStart(f"{folder} holds no {FOLDER_DATABASE}: name the output folder of a `formmill run`.")
    database = connect(URL.create("sqlite", database=str(path.absolute())))
    upgrade(database)
    return database


def connect(url: str | URL, worker_idle_seconds: float | None = None) -> Engine:
    """An engine that has not been tried yet.

    A worker that freezes or is cut off inside a transaction loses its locks after `worker_idle_seconds`. Since it
    repeats any transaction that fails, its connections are not tested before each use.
    """
    try:
        url = make_url(url)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() == "sqlite":
        if sqlite3.sqlite_version_info < LEAST_SQLITE:
            raise CannotStart(f"This Python has SQLite {sqlite3.sqlite_version}: use one with 3.35 or later.")
        database = create_engine(url, connect_args={"timeout": SQLITE_BUSY_SECONDS}, hide_parameters=True)
        event.listen(database, "connect", _set_up_sqlite)
        return database
    if url.get_backend_name() not in ("postgres", "postgresql") or "@" in (url.host or ""):
        raise CannotStart(
            "The database address is not understood: write it as postgresql://user:password@host/name, "
            "with any @ in the password as %40."
        )
    # Without keepalives, a server that vanishes would block its clients for hours.
    defaults: dict[str, Any] = {"connect_timeout": CONNECT_SECONDS, "keepalives_idle": 30, "tcp_user_timeout": 60_000}
    defaults["client_encoding"] = "utf8"  # else a database that was made in the C locale answers in bytes
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    if worker_idle_seconds:
        limit = f"-c idle_in_transaction_session_timeout={worker_idle_seconds:.0f}s"
        arguments["options"] = " ".join([limit, *url.normalized_query.get("options", ())])
    return create_engine(
        url.set(drivername="postgresql+psycopg"),
        connect_args=arguments,
        isolation_level="READ COMMITTED",  # the queue counts on each statement seeing what has been committed since
        pool_pre_ping=not worker_idle_seconds,
        hide_parameters=True,
    )


def upgrade(database: Engine) -> None:
    """Create or migrate the tables, wholly or not at all."""
    with explained(database), database.begin() as connection:
        found = _revision(connection)
        if found == newest_revision():
            return
        _refuse_newer(database, found)
        from alembic import command, config  # slow to import, and seldom needed

        # Python's sqlite3 opens no transaction for a change of tables unless it is told to.
        sqlite = database.dialect.name == "sqlite"
        connection.exec_driver_sql("BEGIN IMMEDIATE" if sqlite else f"SELECT pg_advisory_xact_lock({UPGRADE_LOCK})")
        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        command.upgrade(settings, "head")


def newest_revision() -> str:
    return max(path.name[:4] for path in (MIGRATIONS / "versions").glob("[0-9]*.py"))


def describe(database: Engine) -> str:
    """Where a database is, without its password."""
    url = database.url
    if url.get_backend_name() == "sqlite":
        return str(url.database)
    return f"{url.database or ''} at {url.host or url.query.get('host', 'localhost')}:{url.port or 5432}"


@contextmanager
def explained(database: Engine) -> Iterator[None]:
    """Turn a failure of the database into one line for the user."""
    try:
        yield
    except DBAPIError as error:
        cause = str(error.orig).strip().partition("\n")[0].rpartition("failed: ")[2].removeprefix("FATAL:").strip()
        if database.dialect.name != "sqlite":
            advice = "Check that PostgreSQL is running and that FORMMILL_DATABASE_URL is right."
        elif "not a database" in cause or "malformed" in cause:
            advice = "Move it away, or use another folder."
        else:
            advice = "Check that its disk has room and that its folder can be written, then run the command again."
        raise CannotStart(f"The database {describe(database)} cannot be used ({cause}). {advice}") from error


def patiently(transaction: Callable[[], T]) -> T:
    """Ride out a restart of the database, so that it costs the page none of its attempts."""
    deadline, pause = time.monotonic() + OUTAGE_SECONDS, 0.1
    while True:
        try:
            return transaction()
        except (OperationalError, InternalError):
            if time.monotonic() > deadline:
                raise
        time.sleep(pause)
        pause = min(2 * pause, 2)


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.scalar(text("SELECT version_num FROM alembic_version"))


def _refuse_newer(database: Engine, found: str | None) -> None:
    if found and found > newest_revision():
        raise CannotStart(f"The database {describe(database)} is from a later release: install a newer formmill.")


def _set_up_sqlite(connection: Any, _record: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = NORMAL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")
