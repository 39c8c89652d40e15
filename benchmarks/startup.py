"""From `import popwidgets` to the first picture, beside importing the usual stack and drawing nothing."""

import os
import subprocess
import sys
import tempfile
from statistics import median

from .report import at_most, show

RUNS = 15
STACK = "import scipy.integrate, sympy, matplotlib.pyplot, ipywidgets"
# What a notebook does to show a widget: the live frame, and the PNG for a page with no kernel.
FIRST_PICTURE = """import popwidgets as pw
from IPython.core.formatters import DisplayFormatter
assert "image/png" in DisplayFormatter().format(pw.PhasePlane())[0]"""


def seconds(code: str, bytecode: str) -> float:
    """How long `code` takes in a new interpreter that keeps compiled modules in the folder `bytecode`."""
    # pip compiles what it installs, but not a checkout. With one cache for both, neither is compiled anew.
    environment = os.environ | {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
    timed = f"import time\nbegan = time.perf_counter()\n{code}\nprint(time.perf_counter() - began)"
    return float(subprocess.check_output([sys.executable, "-c", timed], env=environment))


def main() -> None:
    with tempfile.TemporaryDirectory() as cache:
        # The first round only fills the caches.
        rounds = [(seconds(STACK, cache), seconds(FIRST_PICTURE, cache)) for _ in range(1 + RUNS)][1:]
    stack, ours = map(median, zip(*rounds, strict=True))
    ratio = median(second / first for first, second in rounds)
    rows = [
        [STACK, f"{stack:.2f}", ""],
        ["import and show PhasePlane", f"{ours:.2f}", at_most(ratio, 1.3)],
    ]
    show(["what", "s", "ratio"], rows)


if __name__ == "__main__":
    main()
