// The ground under the map: its projection, the course of each line, and a canvas that keeps scale.

import { Chart } from "./chart.js";
import { indexAt, sums } from "./data.js";
import { MUTED } from "./format.js";

const EARTH_RADIUS = 6371008.8;
const RADIANS = Math.PI / 180;
const NEAREST_METRES = 150;

// Mercator's projection, in metres that are true at the network's middle. North is up.
export class Atlas {
  constructor({ shapes }) {
    const angles = shapes.map(([, , lats, lons]) => [sums(lats, 1e6), sums(lons, 1e6)]);
    const middle =
      angles.reduce((sum, [lats]) => sum + lats[0] + lats.at(-1), 0) / angles.length / 2;
    this.radius = EARTH_RADIUS * Math.cos(Math.min(85, Math.abs(middle)) * RADIANS);
    this.meridian = angles[0][1][0];
    this.shapes = new Map(
      shapes.map(([line, positions], i) => {
        const [lats, lons] = angles[i];
        const points = Array.from(lats, (lat, j) => this.project(lat, lons[j]));
        return [line, { positions: sums(positions, 100), points }];
      }),
    );
  }

  project(lat, lon) {
    const east = lon - this.meridian - 360 * Math.round((lon - this.meridian) / 360);
    const north = Math.asinh(Math.tan(Math.max(-85, Math.min(85, lat)) * RADIANS));
    return [this.radius * east * RADIANS, -this.radius * north];
  }

  // The metres on the ground for one of the projection, at a y.
  scaleAt(y) {
    return EARTH_RADIUS / this.radius / Math.cosh(y / this.radius);
  }

  // Where a position of a line is, or null if it is more than `slack` beyond what is known.
  at(line, x, slack = 0.1) {
    const { positions, points } = this.shapes.get(line) ?? {};
    if (!points || x < positions[0] - slack || x > positions.at(-1) + slack) return null;
    const i = Math.max(0, Math.min(points.length - 2, indexAt(positions, x)));
    const share = (x - positions[i]) / (positions[i + 1] - positions[i] || 1);
    return [0, 1].map((axis) => points[i][axis] + share * (points[i + 1][axis] - points[i][axis]));
  }

  between(line, low, high, slack) {
    const { positions, points } = this.shapes.get(line);
    const inside = points.slice(indexAt(positions, low) + 1, indexAt(positions, high) + 1);
    return [this.at(line, low, slack), ...inside, this.at(line, high, slack)].filter(Boolean);
  }
}

// The least and the greatest x and y.
export function boundsOf(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [box[0], box[1]] = [Math.min(box[0], x), Math.min(box[1], y)];
    [box[2], box[3]] = [Math.max(box[2], x), Math.max(box[3], y)];
  }
  return box;
}

// A chart with one scale on both axes, whatever the shape of its canvas.
export class MapChart extends Chart {
  constructor(canvas, bounds, options) {
    super(canvas, { ...options, margin: { left: 0, right: 0, top: 0, bottom: 0 } });
    this.bounds = bounds;
    this.reset();
    this.listenForPinches();
  }

  reset() {
    const [left, top, right, bottom] = this.bounds ?? [0, 0, 0, 0];
    this.centre = [(left + right) / 2, (top + bottom) / 2];
    this.magnified = 1;
    this.refresh();
  }

  move(across, down) {
    const [left, top, right, bottom] = this.bounds;
    const shifted = ([a, b], share, at, low, high) =>
      Math.max(low, Math.min(high, at + (b - a) * share));
    this.centre = [
      shifted(this.x, across, this.centre[0], left, right),
      shifted(this.y, down, this.centre[1], top, bottom),
    ];
    this.refresh();
  }

  zoom(factor, across = 0.5, down = 0.5) {
    const by = Math.max(factor, NEAREST_METRES / (this.x[1] - this.x[0]));
    if (this.magnified <= by) return this.reset();
    this.magnified /= by;
    this.move((across - 0.5) * (1 - by), (down - 0.5) * (1 - by));
    this.frame();
  }

  // Work out the axes from the centre and the magnification.
  frame() {
    const [left, top, right, bottom] = this.bounds;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const room = (size) => Math.max(size / 2, size - 80);
    const whole = Math.max((right - left) / room(width), (bottom - top) / room(height), 0.5);
    this.perPixel = whole / this.magnified;
    const about = (middle, size) => [-0.5, 0.5].map((side) => middle + side * size * this.perPixel);
    [this.x, this.y] = [about(this.centre[0], width), about(this.centre[1], height)];
    // A finger scrolls the page until there is more of the map to drag into view.
    this.canvas.style.touchAction = this.magnified > 1 ? "none" : "";
  }

  paint() {
    if (this.canvas.clientWidth) this.frame();
    super.paint();
  }

  listenForPinches() {
    const fingers = new Map();
    const gap = ([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;
    let pinched = false;
    const track = (event) => {
      const before = [...fingers.values()];
      if (event.type === "pointerdown") pinched = fingers.size > 0;
      if (event.type === "pointerup" || event.type === "pointercancel") {
        fingers.delete(event.pointerId);
      } else if (event.pointerType === "touch") {
        fingers.set(event.pointerId, [event.offsetX, event.offsetY]);
      }
      if (!pinched || event.type !== "pointermove" || event.pointerType !== "touch") return;
      event.stopImmediatePropagation();
      const now = [...fingers.values()];
      if (now.length !== 2) return;
      const middle = (axis) => (now[0][axis] + now[1][axis]) / 2;
      this.zoom(gap(before) / gap(now), middle(0) / this.width, middle(1) / this.height);
    };
    for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
      this.canvas.addEventListener(type, track, { capture: true });
    }
    this.wasPinched = () => pinched;
  }

  // A bar of a round length in the corner. Returns the box that it takes.
  scaleBar(groundPerMetre) {
    const most = 110 * this.perPixel * groundPerMetre;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = power * [5, 2, 1].find((each) => each * power <= most);
    const [length, y] = [(110 * metres) / most, this.height - 10];
    this.context.fillStyle = MUTED;
    this.context.fillRect(10, y, length, 2);
    this.text(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, 10, y - 8, "left", MUTED);
    return [0, y - 18, length + 14, 28];
  }
}
