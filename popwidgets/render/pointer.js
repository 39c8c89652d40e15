// Mouse, pen and finger on one panel, turned into events for Python.

import { cancelSidewaysSwipes } from "./swipes.js";

const GRAB_PIXELS = { mouse: 10, pen: 14, touch: 22 };
const SLIP_PIXELS = { mouse: 4, pen: 6, touch: 9 }; // a press that moves less than this is a click
const DOUBLE_TAP_MS = 400;

const isInside = (at) => at.every((fraction) => fraction >= 0 && fraction <= 1);

/** The place between two fingers, and how far apart they are. */
function grip(view, [first, second]) {
  const [a, b] = [view.fraction(first), view.fraction(second)];
  const spread = Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY);
  return { at: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], spread: Math.max(spread, 1) };
}

export function listenToPointer(view, signal) {
  const { canvas } = view;
  const on = (type, listener) => canvas.addEventListener(type, listener, { signal, passive: false });
  const nearHandle = (event, type) => view.handleNear(view.fraction(event), GRAB_PIXELS[type] ?? 10);
  let press = null;
  let pinch = null;
  let lastTap = { time: -Infinity };

  on("pointerdown", (event) => {
    if (event.button !== 0 || !event.isPrimary || !view.interactive) return;
    const at = view.fraction(event);
    const handle = nearHandle(event, event.pointerType);
    if (!handle && !isInside(at)) return;
    const pans = view.panel.zoom && (event.shiftKey || !(view.panel.follow || view.panel.sketch));
    press = { at, handle, pans, spans: view.spans, x: event.clientX, y: event.clientY, moved: false };
    canvas.setPointerCapture(event.pointerId);
  });

  on("pointermove", (event) => {
    if (!event.isPrimary || !view.box) return;
    if (!press) {
      const { handle } = nearHandle(event, event.pointerType) ?? {};
      const plain = view.panel.click || view.panel.sketch ? "crosshair" : "";
      canvas.style.cursor = handle ? (handle.movable ? "grab" : "pointer") : plain;
      return;
    }
    const slip = SLIP_PIXELS[event.pointerType] ?? SLIP_PIXELS.mouse;
    const [across, down] = [Math.abs(event.clientX - press.x), Math.abs(event.clientY - press.y)];
    if (!press.moved && Math.hypot(across, down) > slip) {
      press.moved = true;
      // The browser reports one move of an upright swipe before it takes the swipe to scroll the page.
      if (event.pointerType === "touch" && !press.handle && down > across) press.pans = false;
    }
    if (!press.moved) return;
    const at = view.fraction(event);
    if (press.handle?.handle.movable) view.sendHandle("drag", press.handle, at);
    else if (press.pans) view.pan(press.spans, [press.at[0] - at[0], press.at[1] - at[1]]);
    else if (view.panel.sketch) view.extendStroke(...(view.stroke.length ? [at] : [press.at, at]));
    else if (view.panel.follow) view.click(at);
  });

  on("pointerup", (event) => {
    if (!press || !event.isPrimary) return;
    const { at, handle, moved, x, y } = press;
    press = null;
    if (moved) return view.finishStroke();
    const again = event.timeStamp - lastTap.time < DOUBLE_TAP_MS
      && Math.hypot(x - lastTap.x, y - lastTap.y) < (GRAB_PIXELS[event.pointerType] ?? GRAB_PIXELS.mouse);
    // A double click on empty paper adds one point; it neither adds two nor removes the first.
    if (again && lastTap.handle && handle?.handle.removable) view.sendHandle("remove", handle, at);
    else if (!again && handle) view.sendHandle("select", handle, at);
    else if (!again && view.panel.click) view.click(at);
    lastTap = { time: again ? -Infinity : event.timeStamp, handle, x, y };
  });

  on("pointercancel", () => {
    press = null;
    view.finishStroke();
  });

  // One finger scrolls the page, unless it lands on something that it can drag. Two pan and zoom.
  if (view.picture.send) cancelSidewaysSwipes(canvas, signal);
  on("touchstart", (event) => {
    if (!view.interactive) return;
    const fingers = event.targetTouches;
    pinch = view.panel.zoom && fingers.length === 2 ? { ...grip(view, fingers), spans: view.spans } : null;
    if (pinch) press = null;
    const drags = (view.panel.follow || view.panel.sketch) && isInside(view.fraction(fingers[0]));
    if ((pinch || drags || nearHandle(fingers[0], "touch")) && event.cancelable) event.preventDefault();
  });

  on("touchmove", (event) => {
    if (!pinch || event.targetTouches.length !== 2) return;
    const { at, spread } = grip(view, event.targetTouches);
    view.zoom(pinch.spread / spread, pinch.at, at, pinch.spans);
  });

  on("contextmenu", (event) => {
    const handle = nearHandle(event, "mouse");
    if (!handle?.handle.removable) return;
    event.preventDefault();
    event.stopPropagation();
    view.sendHandle("remove", handle, handle.at);
  });

  // A plain wheel scrolls the notebook. A pinch on a trackpad arrives with ctrlKey set.
  on("wheel", (event) => {
    if (!view.interactive || !view.panel.zoom || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    view.zoom(Math.exp(Math.max(-25, Math.min(25, event.deltaY)) / 100), view.fraction(event));
  });
}
