"""A kernel's resident memory over real slider moves, and over reruns of a widget's cell."""

from collections.abc import Callable

from devtools.page import NotebookPage

from .report import show
from .stopwatch import PHASE_PLANE, ROUND_TRIP, Output, jupyterlab

MOVES = 2000
RERUNS = 100
READINGS = 4
SWEEP = 300  # key presses before the slider turns back, which keeps it within its range
RERUN = """async () => {
    jupyterapp.shell.currentWidget.content.activeCellIndex = 0;
    await jupyterapp.commands.execute("notebook:run-cell");
}"""


def megabytes(notebook: NotebookPage) -> float:
    """The kernel's resident memory as a hub would see it, with no garbage collection forced first."""
    return notebook.evaluate("__import__('psutil').Process().memory_info().rss") / 1e6


def growth(notebook: NotebookPage, action: Callable[[int], None], times: int) -> list[str]:
    """The memory at the start and after each quarter of the actions."""
    readings = [megabytes(notebook)]
    for done in range(1, times + 1):
        action(done)
        if done % (times // READINGS) == 0:
            readings.append(megabytes(notebook))
    if problems := notebook.problems():
        raise RuntimeError("\n".join(problems))
    # Caches fill during the first quarter; a leak goes on after it.
    return [*(f"{reading:.1f}" for reading in readings), f"{readings[-1] - readings[1]:+.1f}"]


def reruns(notebook: NotebookPage) -> list[str]:
    """The growth over runs of the first cell."""

    def rerun(_: int) -> None:
        notebook.page.evaluate(RERUN)
        notebook.wait()

    return growth(notebook, rerun, RERUNS)


def main() -> None:
    with jupyterlab() as (_, open_notebook), open_notebook([PHASE_PLANE]) as notebook:
        page = notebook.page

        def move(done: int) -> None:
            drawn = page.evaluate("stopwatch.pictures.length")
            page.keyboard.press("ArrowLeft" if done // SWEEP % 2 else "ArrowRight")
            page.wait_for_function("drawn => stopwatch.pictures.length > drawn", arg=drawn)

        Output(notebook, 0).follow()
        rows = [
            [f"{MOVES} slider moves", *growth(notebook, move, MOVES)],
            [f"{RERUNS} reruns", *reruns(notebook)],
        ]
        with open_notebook([ROUND_TRIP]) as bare:
            rows.append([f"{RERUNS} reruns of a bare slider", *reruns(bare)])
    show(["MB", "start", "1/4", "2/4", "3/4", "end", "since 1/4"], rows)


if __name__ == "__main__":
    main()
