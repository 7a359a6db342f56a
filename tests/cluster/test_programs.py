"""Which of the installed programs are taken, on a machine that the test makes up from scripts."""

import sys

import pytest

from formmill.models.errors import CannotStart
from formmill.orchestrator.cluster import programs
from formmill.orchestrator.cluster.programs import find_postgres, find_redis
from formmill.orchestrator.cluster.servers import Postgres


@pytest.fixture
def machine(folder, monkeypatch):
    monkeypatch.setenv("PATH", str(folder / "bin"))
    monkeypatch.setattr(sys, "prefix", str(folder / "conda"))
    monkeypatch.setattr(programs, "VERSIONED_FOLDERS", [f"{folder.relative_to('/')}/lib/*/bin"])
    return folder


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    for part in (path, *path.parents[:3]):
        if "formmill-test-" in str(part):
            part.chmod(0o755)
    return path


def install(folder, version):
    script(folder / "initdb", "")
    return script(folder / "postgres", f"echo 'postgres (PostgreSQL) {version} (Debian {version}-1)'").parent


def made_by(version, data):
    data.mkdir(parents=True)
    (data / "PG_VERSION").write_text(f"{version}\n")
    return data


@pytest.mark.parametrize(("find", "name"), [(find_postgres, "PostgreSQL"), (find_redis, "Redis")])
def test_a_missing_server_says_how_to_install_it(machine, find, name):
    with pytest.raises(CannotStart, match=f"^{name} is not installed.*apt install.*conda-forge.*brew install"):
        find()


def test_each_place_is_looked_in_and_the_path_comes_first(machine):
    script(machine / "bin" / "pg_config", f"echo {machine}/built/bin")
    for place in ("built", "lib/9.6", "lib/17", "conda", "."):
        installed = install(machine / place / "bin", "17.2")
        assert find_postgres() == installed


def test_redis_is_called_by_its_own_name(machine):
    link = machine / "conda" / "bin" / "redis-server"
    link.symlink_to(script(link.with_name("redis-check-rdb"), ""))
    assert find_redis() == link


def test_data_is_opened_by_the_version_that_made_it(machine):
    older, _ = install(machine / "lib/15/bin", "15.9"), install(machine / "bin", "18beta1")
    assert find_postgres(made_by(15, machine / "data")) == older


def test_data_of_a_version_that_is_gone(machine):
    install(machine / "bin", "18.1")
    made_by(16, machine / "postgres" / "data")
    with pytest.raises(CannotStart, match=r"data was made by PostgreSQL 16, and PostgreSQL 18 cannot open.*pg_upgrade"):
        Postgres(machine, 0, "secret").start()


def test_programs_that_do_not_run_are_passed_over(machine):
    script(install(machine / "bin", "18.1") / "postgres", "exit 127")
    with pytest.raises(CannotStart, match=f"The PostgreSQL in {machine}/bin does not run"):
        find_postgres()
    working = install(machine / "lib/15/bin", "15.9")
    assert find_postgres() == working
