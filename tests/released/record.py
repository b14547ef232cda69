"""Records what a release stores and answers, for every later release to be held to.

Run it once, in a checkout of the release: `python -m tests.released.record`. All data are made up.
"""

import dataclasses
import inspect
import json
import os
import shlex
import shutil
from contextlib import chdir
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import click
from click.testing import CliRunner

import rose_monitor
from rose_monitor import Database, ImportOptions, clock, conduct
from rose_monitor.cli import main
from tests.released import stories
from tests.released.documented import only_documented
from tests.support.protocols import TOXICITY, protocol_text

APRIL = datetime(2025, 4, 15, 12, tzinfo=UTC)


def rose(line):
    result = CliRunner().invoke(main, shlex.split(f"{line} --json"), catch_exceptions=False)
    assert result.exit_code == 0, f"{line}: {result.output}"
    return json.loads(result.stdout)


def answers(lines):
    return [{"command": line, "json": rose(line)} for line in lines]


def command_line():
    """Each command's arguments in order, and its flags."""

    def described(parameter):
        return {
            "required": parameter.required,
            "takes_value": not getattr(parameter, "is_flag", False),
            "repeats": parameter.multiple,
            "choices": list(getattr(parameter.type, "choices", [])),
        }

    commands = {"": main, **main.commands}
    commands |= {f"user {name}": each for name, each in main.commands["user"].commands.items()}
    return {
        name: {
            "arguments": [described(p) for p in command.params if isinstance(p, click.Argument)],
            "flags": {
                flag: described(p)
                for p in command.params
                if isinstance(p, click.Option)
                for flag in p.opts
            },
        }
        for name, command in commands.items()
    }


def python_signatures():
    homes = {"": rose_monitor, "conduct.": conduct}
    return {
        prefix + name: [
            {"name": p.name, "kind": p.kind.name, "required": p.default is p.empty}
            for p in inspect.signature(found).parameters.values()
        ]
        for prefix, home in homes.items()
        for name in home.__all__
        if callable(found := getattr(home, name)) and found is not rose_monitor.RoseError
    }


def python_results():
    """The attributes of what each public function gives, in a small trial in this folder."""
    db, design = Database("python.db", "made-up"), rose_monitor.find_design(**stories.INPUTS)
    Path("a.toml").write_text(protocol_text())
    Path("b.toml").write_text(protocol_text(toxicity=TOXICITY))
    Path("a.csv").write_text(stories.rows(low="PR PD", high="PR PR"))
    results = {
        "find_design": design,
        "review_design": rose_monitor.review_design(design),
        "sensitivity": rose_monitor.sensitivity(design),
        "simulate": rose_monitor.simulate(design, true_low=0.2, true_high=0.3, trials=10),
        "compare": rose_monitor.compare(design),
        "preview": conduct.preview("a.toml"),
        "register": conduct.register(db, "a.toml"),
        "amend": conduct.amend(db, "b.toml", reason="x"),
        "import_file": conduct.import_file(db, "T", "a.csv", ImportOptions()),
        "enroll": conduct.enroll(db, "T", "A", arm="low"),
        "randomize": conduct.randomize(db, "T", "B"),
        "outcome": conduct.outcome(db, "T", "A", response="PD"),
        "event": conduct.event(db, "T", "A", "first-dose", date="today"),
        "adverse": conduct.adverse(db, "T", "A", term="Rash", grade=1, date="today"),
        "withdraw": conduct.withdraw(db, "T", "A", reason="x"),
        "correct": conduct.correct(db, "T", "A", values={"site": "S"}, reason="x"),
        "trials": conduct.trials(db),
        "patients": conduct.patients(db, "T", closed=True),
        "analyze": conduct.analyze(db, "T", "interim"),
        "decide": conduct.decide(db, "T", "continue", reason="x"),
        "retract": conduct.retract(db, "T", "decision", reason="x", dry_run=True),
        "add_user": conduct.add_user(db, "someone"),
        "grant": conduct.grant(db, "someone", "board", trial="T"),
        "users": conduct.users(db),
        "status": conduct.status(db, "T", closed=True),
        "report": conduct.report(db, "T", "status", "a.html"),
        "export": conduct.export(db, "T", "a.json"),
        "audit": conduct.audit(db, "T")[-1],
        "verify": conduct.verify(db),
        "backup": conduct.backup(db, "a.backup"),
        "restore": conduct.restore(Database("restored.db"), "a.backup"),
        "upgrade": conduct.upgrade(db),
    }
    return {name: sorted(attributes(result)) for name, result in results.items()}


def attributes(value, prefix=""):
    if isinstance(value, list | tuple):
        return attributes(value[0], prefix) if value else set()
    if not dataclasses.is_dataclass(value):
        return set()
    names = {*(field.name for field in dataclasses.fields(value)), *dir(type(value))}
    found = set()
    for name in (name for name in names if not name.startswith("_")):
        found |= {prefix + name, *attributes(getattr(value, name), f"{prefix}{name}.")}
    return found


def record(folder):
    os.environ["ROSE_USER"] = "made-up"
    folder.mkdir()
    recorded = {"command_line": command_line(), "python_signatures": python_signatures()}
    with TemporaryDirectory() as scratch, chdir(scratch):
        results = python_results()
        look = rose("analyze T interim --db python.db")
        recorded["python_results"] = only_documented(results, look)
    with TemporaryDirectory() as scratch, chdir(scratch):
        stories.write_files()
        recorded["script"] = answers(stories.SCRIPT)
    with TemporaryDirectory() as scratch, chdir(scratch):
        stories.write_files()
        for line in stories.STORED:
            with patch.object(
                clock, "now", (lambda: APRIL) if line in stories.IN_APRIL else clock.now
            ):
                rose(line)
        stories.store_what_only_pages_do(Database("rose.db", "made-up"))
        recorded["head"] = rose("backup rose.backup")["head"]
        for name in ("rose.db", "rose.backup"):
            shutil.copyfile(name, folder / name)
        recorded["stored"] = answers(stories.READ_BACK)
        recorded["exports"] = {trial: exported(trial) for trial in stories.PROTOCOLS}
    for name, value in recorded.items():
        (folder / f"{name}.json").write_text(one_item_a_line(value))


def exported(trial):
    rose(f"export {trial} -o {trial}.json")
    return json.loads(Path(f"{trial}.json").read_text())


def one_item_a_line(value):
    if isinstance(value, dict):
        lines = (f"{json.dumps(key)}: {json.dumps(item)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"
    if isinstance(value, list):
        return "[\n" + ",\n".join(map(json.dumps, value)) + "\n]\n"
    return json.dumps(value) + "\n"


if __name__ == "__main__":
    record(Path(__file__).parent.absolute() / rose_monitor.__version__)
