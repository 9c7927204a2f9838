// A canvas with two axes, which can be moved and zoomed with the mouse, a touch or the keys.

import { INK, showTip } from "./format.js";

export class Chart {
  // `draw` paints it; `describe` gives the tip at a point, and `choose` takes a click there.
  constructor(canvas, { margin, draw, describe, choose, zoomY = false }) {
    Object.assign(this, { canvas, margin, draw, zoomY, context: canvas.getContext("2d") });
    this.fit([0, 1], [0, 1]);
    new ResizeObserver(() => this.refresh()).observe(canvas);
    canvas.addEventListener("wheel", (event) => this.onWheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.onKey(event));
    canvas.addEventListener("dblclick", () => this.reset());
    canvas.addEventListener("pointerleave", (event) => showTip(event, ""));
    let drag = null;
    canvas.addEventListener("pointerdown", (event) => {
      drag = { x: event.offsetX, y: event.offsetY, moved: 0 };
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      const [x, y] = [event.offsetX, event.offsetY];
      if (!drag) return showTip(event, describe?.(x, y));
      this.move((drag.x - x) / this.width, (drag.y - y) / this.height);
      drag = { x, y, moved: drag.moved + Math.hypot(drag.x - x, drag.y - y) };
    });
    canvas.addEventListener("pointerup", (event) => {
      if (drag && drag.moved < 5) choose?.(event.offsetX, event.offsetY);
      drag = null;
    });
  }

  // Set the whole extent, from left to right and from top to bottom, and show it.
  fit(x, y) {
    this.whole = { x, y };
    this.reset();
  }

  reset() {
    this.show([...this.whole.x], [...this.whole.y]);
  }

  show(x, y = this.y) {
    this.x = within(x, this.whole.x);
    this.y = within(y, this.whole.y);
    this.refresh();
  }

  px(x) {
    return this.margin.left + ((x - this.x[0]) / (this.x[1] - this.x[0])) * this.width;
  }

  py(y) {
    return this.margin.top + ((y - this.y[0]) / (this.y[1] - this.y[0])) * this.height;
  }

  xAt(pixel) {
    return this.x[0] + ((pixel - this.margin.left) / this.width) * (this.x[1] - this.x[0]);
  }

  move(across, down) {
    const shifted = ([a, b], share) => [a + (b - a) * share, b + (b - a) * share];
    this.show(shifted(this.x, across), shifted(this.y, down));
  }

  zoom(factor, across = 0.5, down = 0.5) {
    const scaled = ([a, b], share, by) => {
      const centre = a + (b - a) * share;
      return [centre + (a - centre) * by, centre + (b - centre) * by];
    };
    if (factor < 1 && this.x[1] - this.x[0] < 30) return;
    // Distance zooms more gently than time, since a day is far longer than a line is.
    this.show(scaled(this.x, across, factor), scaled(this.y, down, this.zoomY ? factor ** 0.6 : 1));
  }

  onWheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const across = (event.offsetX - this.margin.left) / this.width;
    const factor = Math.exp(Math.max(-40, Math.min(40, event.deltaY)) / 100);
    this.zoom(factor, across, (event.offsetY - this.margin.top) / this.height);
  }

  onKey(event) {
    const action = {
      ArrowLeft: () => this.move(-0.15, 0),
      ArrowRight: () => this.move(0.15, 0),
      ArrowUp: () => this.move(0, -0.15),
      ArrowDown: () => this.move(0, 0.15),
      "+": () => this.zoom(0.6),
      "=": () => this.zoom(0.6),
      "-": () => this.zoom(1 / 0.6),
      0: () => this.reset(),
    }[event.key];
    if (action && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      action();
    }
  }

  refresh() {
    this.pending ??= requestAnimationFrame(() => this.paint());
  }

  paint() {
    const { canvas, context, margin } = this;
    const ratio = window.devicePixelRatio;
    this.pending = null;
    if (!canvas.clientWidth) return;
    canvas.width = canvas.clientWidth * ratio;
    canvas.height = canvas.clientHeight * ratio;
    this.width = canvas.clientWidth - margin.left - margin.right;
    this.height = canvas.clientHeight - margin.top - margin.bottom;
    context.scale(ratio, ratio);
    context.font = "12px system-ui, sans-serif";
    context.textBaseline = "middle";
    this.draw();
  }

  // Paint only within the axes.
  inside(paint) {
    const { context, margin } = this;
    context.save();
    context.beginPath();
    context.rect(margin.left, margin.top, this.width, this.height);
    context.clip();
    paint();
    context.restore();
  }

  // A line through [x, y] points, which a null breaks.
  stroke(points, colour, width = 1, dash = []) {
    const { context } = this;
    let down = false;
    context.beginPath();
    for (const point of points) {
      if (point && down) context.lineTo(this.px(point[0]), this.py(point[1]));
      else if (point) context.moveTo(this.px(point[0]), this.py(point[1]));
      down = Boolean(point);
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: width });
    context.setLineDash(dash);
    context.stroke();
  }

  // A box between two corners, never thinner than `least` pixels.
  box([x0, y0], [x1, y1], colour, least = 1) {
    const [left, right] = [this.px(x0), this.px(x1)].sort((a, b) => a - b);
    const [top, bottom] = [this.py(y0), this.py(y1)].sort((a, b) => a - b);
    const [width, height] = [Math.max(least, right - left), Math.max(least, bottom - top)];
    const box = [(left + right - width) / 2, (top + bottom - height) / 2, width, height];
    this.context.fillStyle = colour;
    this.context.fillRect(...box);
    return box;
  }

  text(words, x, y, align = "center", colour = INK) {
    Object.assign(this.context, { textAlign: align, fillStyle: colour });
    this.context.fillText(words, x, y);
  }

  // Words cut short, if need be, to fit a width.
  fitted(words, width) {
    let kept = words;
    const room = (text) => this.context.measureText(text).width <= width;
    while (kept.length > 1 && !room(kept === words ? kept : `${kept}…`)) kept = kept.slice(0, -1);
    return kept === words ? words : `${kept}…`;
  }
}

function within([a, b], whole) {
  const [low, high] = [Math.min(...whole), Math.max(...whole)];
  if (Math.abs(b - a) >= high - low) return [...whole];
  const shift = Math.max(0, low - Math.min(a, b)) + Math.min(0, high - Math.max(a, b));
  return [a + shift, b + shift];
}

export const contains = ([left, top, width, height], x, y) =>
  x >= left - 2 && x <= left + width + 2 && y >= top - 2 && y <= top + height + 2;
