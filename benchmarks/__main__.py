import compileall
import sys
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import rose_monitor

NAMES = (
    "designs",
    "entry",
    "watches",
    "waiting",
    "imports",
    "transfers",
    "reports",
    "package",
    "serving",
    "checking",
    "long_work",
)
"""The modules here that have a `measure`."""


def main(names: list[str]) -> int:
    # As an install does. A checkout may have been told to keep no bytecode.
    compileall.compile_dir(Path(rose_monitor.__file__).parent, quiet=1)
    missed = 0
    for name in names or NAMES:
        with TemporaryDirectory() as folder:
            for result in import_module(f"benchmarks.{name}").measure(Path(folder)):
                is_over = result.budget is not None and result.measured > result.budget
                verdict = f" ({'OVER' if is_over else 'within'} {result.budget})" * bool(
                    result.budget
                )
                missed += is_over
                print(f"{result.what}: {result.measured:.2f} {result.unit}{verdict}")
    return min(1, missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
