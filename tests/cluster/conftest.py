import pytest
from support.commands import formmill, read_results
from support.faults import Faults
from support.pages import write_form
from support.programs import reachable_folder


@pytest.fixture(scope="session")
def post(tmp_path_factory):
    """Forms 0 to 5 in four files, and a file that is no scan."""
    folder = tmp_path_factory.mktemp("post")
    write_form(folder / "a.png", 0)
    write_form(folder / "b.tif", 1, 2, 3)
    (folder / "c.jpg").write_text("Dear Sir,")
    write_form(folder / "d.jpg", 4)
    write_form(folder / "e.png", 5)
    return folder


@pytest.fixture(scope="session")
def results_of_run(post, tmp_path_factory):
    out = tmp_path_factory.mktemp("run")
    formmill("run", post, "--no-read", "--workers", 1, "--out", out, expect=1)
    results = read_results(out)
    assert [len(result["cells"]) for result in results] == [4, 4, 4, 4, 0, 4, 4]
    return results


@pytest.fixture
def folder():
    with reachable_folder() as made:
        yield made


@pytest.fixture
def faults(tmp_path):
    return Faults(tmp_path / "faults")
