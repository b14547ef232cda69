"""`scripts/set-up`, on made-up machines whose only programs are stand-ins. Nothing is installed."""

import shutil
import subprocess
from pathlib import Path

import pytest

PANGO = "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core"
PYTHON = """
echo "python $*" >> log
case $* in
  *"import pip"*) [ -e .venv/pip ] ;;
  *version_info*) [ ! -e old-python ] ;;
  *ensurepip*) [ ! -e no-venv ] ;;
  *pangoft2*) [ ! -e no-pango ] ;;
  *libatomic*) [ ! -e no-libatomic ] ;;
  "-m venv --clear .venv") mkdir -p .venv/bin; cp bin/python3 .venv/bin/python; : > .venv/pip ;;
esac
"""


class Machine:
    """Starts as a Debian that lacks nothing, with root at the keyboard."""

    def __init__(self, folder):
        self.folder = folder
        shutil.copytree(Path(__file__).parents[1] / "scripts", folder / "scripts")
        (folder / "bin").mkdir()
        (folder / "os-release").write_text("ID=debian\n")
        for name in ("cp", "dirname", "env", "grep", "ls", "mkdir", "sh"):
            (folder / "bin" / name).symlink_to(shutil.which(name))
        self.has("python3", PYTHON).has("id", "echo 0").has("initdb").has("chromium")
        self.has("pgbouncer")
        self.has("apt-get", 'echo "apt-get $*" >> log; echo "apt-get ran" >&2')
        self.has("dpkg-query", "false")

    def has(self, program, script=":"):
        path = self.folder / "bin" / program
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return self

    def lacks(self, *things):
        for name in things:
            (self.folder / "bin" / name).unlink(missing_ok=True)
            (self.folder / f"no-{name}").touch()
        return self

    def set_up(self, goal, code=0, **settings):
        settings |= {
            "PATH": self.folder / "bin",
            "HOME": self.folder,
            "OS_RELEASE": "os-release",
            "DEBIAN_POSTGRESQL": "postgresql",
            "DEBIAN_PGBOUNCER": "sbin/pgbouncer",
        }
        done = subprocess.run(
            [self.folder / "scripts" / "set-up", goal], env=settings, capture_output=True, text=True
        )
        assert done.returncode == code, done.stderr
        return done.stderr

    @property
    def log(self):
        return (self.folder / "log").read_text()

    @property
    def installed(self):
        lines = [line for line in self.log.splitlines() if line.startswith("apt-get install")]
        return " ".join(line.partition("Timeout=300 ")[2] for line in lines)


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize(
    ("goal", "packages"),
    [
        ("lint", "python3-venv"),
        ("demo", f"python3-venv {PANGO}"),
        ("serve", f"python3-venv {PANGO}"),
        ("benchmarks", f"python3-venv {PANGO}"),
        ("quick", f"python3-venv {PANGO} postgresql"),
        ("test", f"python3-venv {PANGO} postgresql pgbouncer chromium libatomic1"),
        ("ci", "python3-venv make git"),
    ],
)
def test_a_goal_says_what_it_lacks_and_then_installs_just_that(machine, goal, packages):
    machine.lacks("venv", "pango", "initdb", "pgbouncer", "chromium", "libatomic")
    said = machine.set_up(goal)
    assert machine.installed == packages
    assert said.index(packages) < said.index("apt-get ran")


def test_what_works_by_another_route_is_not_installed(machine):
    (machine.folder / "postgresql/17/bin").mkdir(parents=True)
    (machine.folder / "postgresql/17/bin/initdb").touch()
    machine.lacks("initdb", "chromium").set_up("test", CHROMIUM="my-browser")
    assert machine.has("google-chrome").set_up("test") == ""
    assert "apt-get" not in machine.log


def test_a_user_installs_through_sudo(machine):
    machine.has("id", "echo 1000").has("sudo", 'echo sudo >> log; "$@"')
    machine.lacks("initdb").set_up("test")
    assert (machine.installed, machine.log.count("sudo")) == ("postgresql", 1)


@pytest.mark.parametrize("sudo", ["missing", "refused"])
def test_without_root_one_command_is_named_and_only_the_demo_goes_on(machine, sudo):
    machine.has("id", "echo 1000").lacks("pango", "chromium")
    if sudo == "refused":
        machine.has("sudo", "false")
    command = f"  apt-get update && apt-get install {PANGO}"
    assert f"{command} chromium\n" in machine.set_up("test", code=1)
    assert f"{command}\nGoing on without PDFs." in machine.set_up("demo")
    assert machine.installed == ""


def test_a_mac_is_told_its_command_and_is_not_stopped(machine):
    said = machine.has("brew", "false").lacks("apt-get", "pango", "initdb").set_up("test")
    assert "  brew install pango postgresql\n" in said


@pytest.mark.parametrize("stub", ["false", "echo Chromium 140.0 snap"])
def test_ubuntu_gets_playwrights_chromium_and_not_the_snap(machine, stub):
    (machine.folder / "os-release").write_text("ID=ubuntu\nID_LIKE=debian\n")
    machine.lacks("chromium").has("chromium-browser", stub).set_up("test")
    assert "libnss3" in machine.installed
    assert "chromium" not in machine.installed
    assert "playwright install --no-shell chromium" in machine.log


def test_a_half_made_venv_is_made_again_and_a_whole_one_is_kept(machine):
    machine.set_up("demo")
    (machine.folder / ".venv/pip").unlink()
    assert [machine.set_up("demo"), machine.set_up("demo")] == ["Making .venv\n", ""]


def test_an_old_python_is_refused_before_anything_is_installed(machine):
    (machine.folder / "old-python").touch()
    assert "make PYTHON=" in machine.lacks("pango").set_up("demo", code=1)
    assert machine.installed == ""
