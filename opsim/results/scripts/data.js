// The run, as explorer.py packed it, and questions about it.

export async function loadData(text) {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const data = await new Response(stream).json();
  data.colours = new Map(data.colours);
  data.before = data.before.map(unpackRun);
  data.trains = data.trains.map((train) => unpackTrain(train, data.words));
  for (const train of data.trains) linkPortions(train, data.trains);
  return data;
}

// A portion is a length of the train `from`, from `start` behind its head, that goes on in `to`.
function linkPortions(to, trains) {
  to.sources = to.sources.map(([index, start, length]) => {
    const portion = { from: trains[index], to, start, length };
    portion.from.heirs.push(portion);
    return portion;
  });
}

// The vehicles that are a train's own at a time, as stretches of metres behind its head. Those that
// another train has taken over are that train's.
export function vehiclesAt(train, time) {
  const gone = train.heirs.filter(({ to }) => to.t[0] <= time).sort((a, b) => a.start - b.start);
  const whole = train.lengths?.findLast(([since]) => since <= time)?.[1] ?? train.length;
  const edges = [0, ...gone.flatMap(({ start, length }) => [start, start + length]), whole];
  const stretches = Array.from({ length: gone.length + 1 }, (_, i) =>
    edges.slice(2 * i, 2 * i + 2),
  );
  return stretches.filter(([from, to]) => to - from > 0.1);
}

export function sums(steps, scale) {
  const values = new Float64Array(steps.length);
  let sum = 0;
  for (let i = 0; i < steps.length; i++) {
    sum += steps[i];
    values[i] = sum / scale;
  }
  return values;
}

function unpackRun([times, lines, positions, speeds]) {
  const run = {
    t: sums(times, 1000),
    line: sums(lines, 1),
    x: sums(positions, 100),
    v: sums(speeds, 1000),
  };
  return { ...run, lines: new Set(run.line) };
}

function unpackTrain(train, words) {
  const stops = train.stops.map(
    ([station, track, stop, line, x, arrival, departure, dueIn, dueOut, delay]) => ({
      ...{ station: words[station], track: words[track] },
      ...{ stop, line, x, arrival, departure, dueIn, dueOut, delay },
    }),
  );
  return {
    ...{ sources: [], heirs: [], ...train, ...unpackRun(train.points) },
    ...{ points: null, stops, delay: stops.at(-1).delay },
  };
}

// The last index whose value is at most `value`, or -1.
export function indexAt(values, value) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

// The head at a time, by constant acceleration between points; null if it is not on the network.
export function stateAt(run, time) {
  const last = run.t.length - 1;
  if (last < 0 || time < run.t[0] || (time > run.t[last] && !run.reason)) return null;
  const i = indexAt(run.t, time);
  if (i === last) return { i, line: run.line[i], x: run.x[i], v: 0, along: 0 };
  const since = time - run.t[i];
  const v = run.v[i] + ((run.v[i + 1] - run.v[i]) * since) / (run.t[i + 1] - run.t[i]);
  const along = (since * (run.v[i] + v)) / 2;
  const whole = ((run.t[i + 1] - run.t[i]) * (run.v[i] + run.v[i + 1])) / 2;
  const x = run.x[i] + (whole ? ((run.x[i + 1] - run.x[i]) * along) / whole : 0);
  return { i, line: run.line[i], x, v, along };
}

// Along its line: as it last moved, or else as it is about to.
export function headingOf(train, state) {
  const moves = (i) => train.line[i] === train.line[i + 1] && train.v[i] + train.v[i + 1] > 0;
  let i = state.i;
  while (i > 0 && !moves(i)) i--;
  while (i < train.t.length - 2 && !moves(i)) i++;
  return Math.sign(train.x[i + 1] - train.x[i]) || train.heading || 1;
}

// One axis, in metres, along parts of several lines.
export class Route {
  constructor(data, [name, parts]) {
    this.name = name;
    this.parts = new Map();
    this.stations = [];
    // A single line keeps its own kilometre points.
    let offset = parts.length === 1 ? parts[0][1] : 0;
    this.start = offset;
    for (const [line, from, to] of parts) {
      this.parts.set(line, {
        from,
        offset,
        sign: Math.sign(to - from),
        length: Math.abs(to - from),
      });
      offset += Math.abs(to - from);
      for (const [word, x, loop] of data.lines[line][1]) {
        const name = data.words[word];
        const known = this.stations.some((station) => station.name === name);
        if (!known && x >= Math.min(from, to) && x <= Math.max(from, to)) {
          this.stations.push({ name, loop, at: this.place(line, x) });
        }
      }
    }
    this.end = offset;
    this.stations.sort((a, b) => a.at - b.at);
    this.trains = data.trains.filter((train) => this.carries(train));
  }

  // Where a position of a line is on the axis, or null if it is well off the route.
  place(line, x, slack = 600) {
    const part = this.parts.get(line);
    const along = part && (x - part.from) * part.sign;
    return part && along >= -slack && along <= part.length + slack ? part.offset + along : null;
  }

  // The part of the axis between two positions of a line, where null is no bound.
  span(line, low, high) {
    const part = this.parts.get(line);
    if (!part) return null;
    const ends = [low ?? -1e9, high ?? 1e9].map((x) => (x - part.from) * part.sign);
    const [from, to] = [
      Math.max(Math.min(...ends), -600),
      Math.min(Math.max(...ends), part.length + 600),
    ];
    return from <= to ? [part.offset + from, part.offset + to] : null;
  }

  carries(run) {
    if (![...run.lines].some((line) => this.parts.has(line))) return false;
    return run.x.some((x, i) => this.place(run.line[i], x) !== null);
  }
}
