// Names on the map, each put where it touches no other, and keeps off the track.

const GROUND = "#f4f6f8";
const CELL = 4;
const HEIGHT = 14;

const overlap = (a, b) =>
  a[0] < b[0] + b[2] && b[0] < a[0] + a[2] && a[1] < b[1] + b[3] && b[1] < a[1] + a[3];

const gap = ([left, top, width, height], [x, y]) =>
  Math.hypot(Math.max(left - x, 0, x - left - width), Math.max(top - y, 0, y - top - height));

export class Labels {
  // `tracks` are paths in pixels, and `taken` boxes that nothing may cover.
  constructor(chart, tracks, taken) {
    Object.assign(this, { chart, taken, written: [], columns: Math.ceil(chart.width / CELL) + 1 });
    this.cells = new Uint8Array(this.columns * (Math.ceil(chart.height / CELL) + 1));
    for (const path of tracks)
      for (let i = 1; i < path.length; i++) this.mark(path[i - 1], path[i]);
  }

  // The same, to which more can be added without changing these.
  copy(boxes) {
    return Object.assign(Object.create(this), {
      taken: [...this.taken, ...boxes],
      written: [...this.written],
    });
  }

  mark([ax, ay], [bx, by]) {
    const { width, height } = this.chart;
    const steps = Math.ceil(Math.hypot(bx - ax, by - ay) / CELL) || 1;
    for (let step = 0; step <= steps; step++) {
      const [x, y] = [ax + ((bx - ax) * step) / steps, ay + ((by - ay) * step) / steps];
      if (x >= 0 && y >= 0 && x <= width && y <= height) {
        this.cells[Math.floor(y / CELL) * this.columns + Math.floor(x / CELL)] = 1;
      }
    }
  }

  onTrack([left, top, width, height]) {
    for (let row = Math.floor(top / CELL); row * CELL <= top + height; row++) {
      const [from, to] = [left, left + width].map((x) => row * this.columns + Math.floor(x / CELL));
      if (this.cells.subarray(from, to + 1).includes(1)) return true;
    }
    return false;
  }

  // Put words beside a point, on the first side that is free. False if none is. They are never
  // nearer to one of `rivals` than to their own point, and cross track only if they `must`.
  write(words, [x, y], colour, { rivals = [], must = false } = {}) {
    const { chart } = this;
    const text = chart.fitted(words, Math.min(170, chart.width / 2.5));
    const width = chart.context.measureText(text).width + 4;
    const [left, right] = [x - width - 6, x + 6];
    const middle = Math.max(0, Math.min(chart.width - width, x - width / 2));
    const free = [
      [right + 2, y - 7],
      [left - 2, y - 7],
      [middle, y - 23],
      [middle, y + 9],
      [right, y - 20],
      [left, y + 6],
      [right, y + 6],
      [left, y - 20],
    ]
      .map((corner) => [...corner, width, HEIGHT])
      .filter(([a, b]) => Math.min(a, b, chart.width - a - width, chart.height - b - HEIGHT) >= 0)
      .filter((box) => !this.taken.some((other) => overlap(box, other)));
    const own = (box) => rivals.every((rival) => gap(box, rival) >= gap(box, [x, y]) - 0.1);
    const clear = free.filter((box) => !this.onTrack(box));
    const box = clear.find(own) ?? (must ? (clear[0] ?? free.find(own) ?? free[0]) : undefined);
    if (!box) return false;
    this.taken.push(box);
    this.written.push([text, box[0] + 2, box[1] + HEIGHT / 2, colour, chart.context.font]);
    return true;
  }

  paint() {
    const { chart } = this;
    const halo = { strokeStyle: GROUND, lineWidth: 3, lineJoin: "round", textAlign: "left" };
    for (const [text, x, y, colour, font] of this.written) {
      Object.assign(chart.context, halo, { font }).strokeText(text, x, y);
      chart.text(text, x, y, "left", colour);
    }
  }
}
