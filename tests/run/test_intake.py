import os
from pathlib import Path

import pytest

from formmill.models.errors import CannotStart
from formmill.orchestrator.intake import find_inputs, upload_files
from formmill.orchestrator.output import check_writable
from formmill.workers.decode import MAX_BYTES


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def touch(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).touch()


def find(*names):
    found = find_inputs([Path(name) for name in names])
    return found.files, found.skipped


def test_files_keep_their_order_and_come_once():
    touch("in/p10.tif", "in/P9.tif", "in/notes.txt", "z.txt")
    assert find("z.txt", "in/p10.tif", "in", "./in") == (["z.txt", "in/p10.tif", "in/P9.tif"], 1)


def test_links_are_followed_but_not_in_a_circle():
    touch("in/a.png", "elsewhere/b.png")
    Path("in/again").symlink_to(".")
    Path("in/more").symlink_to("../elsewhere")
    Path("in/lost.png").symlink_to("nowhere")
    assert find("in") == (["in/a.png", "in/lost.png", "in/more/b.png"], 0)


def test_our_own_output_among_the_scans_is_not_taken_in():
    touch("out/formmill.sqlite", "out/report/1.jpg", "out/pages/a-1.clean.png", "out/pages/mine.png", "report/1.jpg")
    assert find(".") == (["out/pages/mine.png", "report/1.jpg"], 1)


def test_a_pipe_is_never_opened():
    touch("in/a.png")
    os.mkfifo("in/pipe.png")
    assert find("in") == (["in/a.png"], 1)
    assert [file.error for file in upload_files(["in/pipe.png"])] == ["it is a pipe or a device, not a file"]


@pytest.mark.parametrize(("name", "words"), [("typo", "typo does not exist"), ("in", "no scans in in")])
def test_nothing_to_do_is_wrong_use(name, words):
    touch("in/notes.txt")
    with pytest.raises(CannotStart, match=words):
        find(name)


def test_a_file_past_the_limit_is_refused_unread():
    with Path("huge.tif").open("w+b") as huge:
        huge.truncate(MAX_BYTES + 1)
    (refused,) = upload_files(["huge.tif"])
    assert (refused.content, refused.error) == (None, "the file is too large: the limit is 600 MB")


@pytest.mark.parametrize(("out", "cause"), [("file", "it is a file"), ("file/out", "not a directory")])
def test_a_folder_that_cannot_be_made(out, cause):
    touch("file")
    with pytest.raises(CannotStart, match=f"Cannot write to {out}: {cause}"):
        check_writable(Path(out))


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write anywhere")
def test_a_folder_that_is_read_only():
    Path("out").mkdir(mode=0o500)
    with pytest.raises(CannotStart, match="Cannot write to out: permission denied"):
        check_writable(Path("out"))
