"""Arguments as Windows gives them, with no shell to expand them. Windows itself is simulated."""

import os
import sys
from types import SimpleNamespace

import click.core
import pytest

from rose_monitor import cli

pytestmark = pytest.mark.parametrize("backend", ["sqlite"])


@pytest.fixture
def on_windows(trial, tmp_path, monkeypatch):
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(cli, "sys", SimpleNamespace(**vars(sys) | {"platform": "win32"}))
    monkeypatch.setenv("ROSE_DB", trial.location)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["rose", *arguments])
        cli.main(standalone_mode=False)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("reason", ["~", "~/3 of doses missed", "*", "$HOME visit"])
def test_a_reason_is_stored_as_it_was_typed(trial, on_windows, reason):
    trial.add("PD")
    on_windows("withdraw", "T", "L1", "--reason", reason)
    assert [e.reason for e in trial.audit(closed=True) if e.action == "withdraw"] == [reason]


@pytest.mark.slow
def test_a_path_is_still_expanded(on_windows, tmp_path):
    on_windows("backup", "~/first.backup")
    on_windows("restore", "*.backup", "--db", "~/restored.db")
    assert (tmp_path / "restored.db").exists()
