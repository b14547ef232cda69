import compileall
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import rose_monitor

NAMES = ("designs", "entry", "waiting", "imports", "reports")
"""The modules here that have a `measure`."""


def main(names: list[str]) -> int:
    # As an install does. A checkout may have been told to keep no bytecode.
    compileall.compile_dir(Path(rose_monitor.__file__).parent, quiet=1)
    missed = 0
    for name in names or NAMES:
        with TemporaryDirectory() as folder:
            for result in import_module(f"benchmarks.{name}").measure(Path(folder)):
                verdict = "within" if result.measured <= result.budget else "OVER"
                missed += verdict == "OVER"
                figure = f"{result.measured:.2f} {result.unit}"
                print(f"{result.what}: {figure} ({verdict} {result.budget})")
    return min(1, missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
