// The controls of a replay: a slider, a clock, and a button that plays at a chosen speed.

import { stateAt } from "./data.js";
import { byId, clock } from "./format.js";

// An instant at which many of these trains are running.
export function busiest(trains, from, to) {
  const times = Array.from({ length: 48 }, (_, i) =>
    Math.round(from + ((to - from) * (i + 0.5)) / 48),
  );
  const counts = times.map((time) => trains.filter((train) => stateAt(train, time)).length);
  return times[counts.indexOf(Math.max(...counts))];
}

export class Player {
  // The ids of its controls begin with `prefix`. `show` is given each new time.
  constructor(prefix, show) {
    const [slider, button, rate, face] = ["time", "play", "rate", "clock"].map((id) =>
      byId(prefix + id),
    );
    Object.assign(this, { slider, button, rate, face, show });
    slider.addEventListener("input", () => this.seek(Number(slider.value)));
    slider.addEventListener("change", () => this.partner?.follow(this.time));
    button.addEventListener("click", () => this.toggle());
  }

  // Two that are linked come to rest at one time. Only one plays, since each is costly to draw.
  link(other) {
    [this.partner, other.partner] = [other, this];
  }

  follow(time) {
    if (time >= Number(this.slider.min) && time <= Number(this.slider.max)) this.seek(time);
  }

  // It keeps its time if that is within the period, and else asks `start` for one.
  setPeriod(from, to, start) {
    Object.assign(this.slider, { min: Math.floor(from), max: Math.ceil(to) });
    const within = (time) => time >= from && time <= to;
    this.seek([this.time, this.partner?.time].find(within) ?? start());
  }

  seek(time) {
    this.time = time;
    this.slider.value = time;
    this.face.textContent = clock(time);
    this.show(time);
  }

  toggle() {
    if (this.partner?.playing) this.partner.toggle();
    this.playing = !this.playing;
    this.button.textContent = this.playing ? "Pause" : "Play";
    cancelAnimationFrame(this.frame);
    let last = performance.now();
    const step = () => {
      const [now, end] = [performance.now(), Number(this.slider.max)];
      this.seek(Math.min(end, this.time + ((now - last) / 1000) * this.rate.value));
      last = now;
      if (this.time < end) this.frame = requestAnimationFrame(step);
      else this.toggle();
    };
    if (this.playing) this.frame = requestAnimationFrame(step);
    else this.partner?.follow(this.time);
  }
}
