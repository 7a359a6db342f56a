import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import inspect, text
from support.batches import store
from support.servers import administer, new_database

import formmill.storage.pages  # noqa: F401 (loads every module that declares a table)
from formmill.models.errors import CannotStart
from formmill.orchestrator.cluster.servers import free_port
from formmill.storage.batches import get_batch
from formmill.storage.database import connect, open_database, open_folder, upgrade
from formmill.storage.sql import storable
from formmill.storage.tables import metadata


def test_the_migrations_make_the_declared_tables(database):
    with database.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_missing_tables_say_what_to_do(postgres):
    url = new_database(postgres)
    with pytest.raises(CannotStart, match="has no formmill tables: run `formmill db upgrade`"):
        open_database(url)
    engine = connect(url)
    upgrade(engine)
    upgrade(engine)
    engine.dispose()
    open_database(url).dispose()


def test_the_servers_own_defaults_play_no_part(postgres):
    administer(postgres, "CREATE DATABASE unusual TEMPLATE template0 ENCODING SQL_ASCII")
    administer(postgres, "ALTER DATABASE unusual SET default_transaction_isolation = serializable")
    upgrade(engine := connect(postgres.url("unusual")))
    assert get_batch(engine, store(engine, b"scan", name="注文").batch_id).name == "注文"
    with engine.connect() as connection:
        assert connection.scalar(text("SHOW transaction_isolation")) == "read committed"
    engine.dispose()


@pytest.mark.parametrize(("revision", "advice"), [("0000", "older than this release"), ("9999", "newer formmill")])
def test_tables_of_another_release_are_refused(database, revision, advice):
    with database.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = :revision"), {"revision": revision})
    with pytest.raises(CannotStart, match=advice):
        open_database(database.url)


def test_a_migration_that_is_broken_off_leaves_nothing(tmp_path):
    engine = connect(f"sqlite:///{tmp_path / 'taken.sqlite'}")
    with engine.begin() as connection:
        connection.execute(text("CREATE TABLE totals (theirs TEXT)"))  # the last that the first migration makes
    with pytest.raises(CannotStart, match="already exists"):
        upgrade(engine)
    assert inspect(engine).get_table_names() == ["totals"]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:hunter2@127.0.0.1:{closed}/forms",
        "postgres://me@127.0.0.1:{closed}/forms?password=hunter2",
        "postgresql+psycopg2://formmill:hunter2@127.0.0.1:{open}/postgres",
        "postgresql://me:a@hunter2@127.0.0.1:{closed}/forms",
        "postgresql://me:hunter2/forms",
        "mysql://me:hunter2@127.0.0.1:{closed}/forms",
        "me:hunter2",
    ],
)
def test_an_address_that_is_no_good_gives_one_line_without_its_password(postgres, url):
    with pytest.raises(CannotStart) as refusal:
        open_database(url.format(closed=free_port(), open=connect(postgres.url()).url.port))
    assert "hunter2" not in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    (tmp_path / "formmill.sqlite").write_text("my notes " * 100)
    with pytest.raises(CannotStart, match=r"not a database.*Move it away"):
        open_folder(tmp_path)
    assert (tmp_path / "formmill.sqlite").read_text() == "my notes " * 100


@pytest.mark.parametrize(
    ("name", "stored"), [("é 注文", "é 注文"), ("caf\udce9", "caf\\xe9"), ("a\0b", "a\\x00b"), ("\ud800", "\\ud800")]
)
def test_any_name_can_be_stored(name, stored):
    assert storable(name) == stored
