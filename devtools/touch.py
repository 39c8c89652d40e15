"""Fingers on a page. Each touch carries its own time, so a gesture is as quick on any machine."""

import time

from playwright.sync_api import Page

from .widget import Point

STEPS = 8


def swipe(page: Page, *strokes: tuple[Point, Point], seconds: float = 0.08) -> None:
    """Move fingers together and lift them in motion. A stroke is one finger's first and last pixel."""
    places = [
        [(x0 + (x1 - x0) * step / STEPS, y0 + (y1 - y0) * step / STEPS) for (x0, y0), (x1, y1) in strokes]
        for step in range(STEPS + 1)
    ]
    _play(page, [*places, []], seconds)


def double_tap(page: Page, first: Point, second: Point) -> None:
    """Tap two pixels within a fifth of a second."""
    _play(page, [[first], [], [second], []], 0.2)


def _play(page: Page, moments: list[list[Point]], seconds: float) -> None:
    screen = page.context.new_cdp_session(page)
    page.wait_for_timeout(1000 * seconds)  # the gesture is dated in the past, but after the one before it
    began = time.time() - seconds
    earlier: list[Point] = []
    for count, fingers in enumerate(moments):
        event = {
            "type": "touchEnd" if not fingers else "touchMove" if earlier else "touchStart",
            "touchPoints": [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(fingers)],
            "timestamp": began + seconds * count / (len(moments) - 1),
        }
        screen.send("Input.dispatchTouchEvent", event)
        earlier = fingers
    screen.detach()
