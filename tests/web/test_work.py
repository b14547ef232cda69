"""Long work shows its progress, is bounded, and keeps heavy libraries out of the server."""

import os
import threading
import time

import pytest

from rose_monitor import conduct
from rose_monitor.access.roles import Permission
from rose_monitor.web import work, worker
from rose_monitor.web.page import page
from rose_monitor.web.routing import ROUTES, Route

BROWSER = {"Accept": "text/html"}


def counting(db, progress, until):
    """Counts until a file is there, and then says who it worked for."""
    while not os.path.exists(until):
        progress(3, 7)
        time.sleep(0.05)
    return db.person.name


def failing(db, progress, secret):
    raise ValueError(secret)


def overreaching(db, progress):
    return conduct.status(db, "T", closed=True)


@pytest.fixture(autouse=True)
def warm_workers():
    """Here each worker starts afresh, as a server's does."""


@pytest.fixture
def serve(site, monkeypatch):
    monkeypatch.setattr(work, "PATIENCE_SECONDS", 0)

    def view_of(task, *arguments, then=lambda name: page(f"Done for {name}")):
        declared = Route(
            "/work",
            Permission.KEEP_ACCOUNT,
            ("GET",),
            lambda: work.Work("Counting", task, arguments, then),
        )
        monkeypatch.setitem(ROUTES, "test.work", declared)
        return type(site)(site.trial).as_("sponsor")

    return view_of


@pytest.mark.slow
def test_a_browser_sees_progress_and_then_the_result(serve, tmp_path):
    response = serve(counting, tmp_path / "go").client.get("/work", headers=BROWSER)
    pieces = response.iter_encoded()
    before = b""
    while b'value="3" max="7"' not in before:
        before += next(pieces)
    (tmp_path / "go").touch()
    assert (b"Done" in before, b"<h1>Done for sponsor</h1>" in b"".join(pieces)) == (False, True)


@pytest.mark.slow
def test_a_file_made_behind_a_progress_page_goes_to_its_owner_only(serve, site, tmp_path):
    person = serve(counting, tmp_path, then=lambda name: work.pdf_download(name.encode(), "x"))
    ((_, link),) = (
        each for each in person.get("/work", headers=BROWSER).links if each[0] == "Download it"
    )
    assert type(site)(site.trial).as_("leeds").get(link).response.data == b"leeds"
    assert person.get(link).response.data == b"sponsor"


@pytest.mark.slow
def test_work_that_takes_too_long_is_stopped(serve, monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "LONGEST_SECONDS", 1)
    assert "was stopped" in serve(counting, tmp_path / "never").get("/work").text


@pytest.mark.slow
def test_only_so_much_work_is_taken_on(serve, monkeypatch, tmp_path):
    monkeypatch.setattr(worker, "_IN_ALL", threading.Semaphore(0))
    assert serve(counting, tmp_path).get("/work").status == 503


@pytest.mark.slow
def test_a_worker_has_no_more_rights_than_its_person(serve):
    assert serve(overreaching).get("/work").status == 403


@pytest.mark.slow
@pytest.mark.parametrize("headers", [{}, BROWSER])
def test_a_fault_in_a_worker_is_logged_without_its_data(serve, caplog, headers):
    shown = serve(failing, "9/27").get("/work", headers=headers)
    assert (shown.title, "ValueError" in caplog.text, "9/27" in caplog.text + shown.html) == (
        "Something went wrong",
        True,
        False,
    )


@pytest.mark.slow
def test_a_pdf_leaves_no_temporary_folder(site, tmp_path, monkeypatch):
    (folder := tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    assert site.as_("sponsor").get("/trials/T/reports/status.pdf").response.data[:4] == b"%PDF"
    assert list(folder.iterdir()) == []
