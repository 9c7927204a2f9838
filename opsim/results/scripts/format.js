// Words, colours and small pieces of the page. Users' names only ever go in as text.

export const INK = "#1f2933";
export const MUTED = "#52606d";
export const RULE = "#dde2e7";
export const BLUE = "#0072b2";
export const VERMILION = "#d55e00";
export const AMBER = "#e69f00";
export const PURPLE = "#cc79a7";
export const GREEN = "#009e73";

// Darker is later, so the order survives any kind of colour blindness.
export const DELAYS = [
  [60, "under 1 min", "#8fb8d4"],
  [180, "1 to 3 min", AMBER],
  [360, "3 to 6 min", VERMILION],
  [900, "6 to 15 min", "#8c1d40"],
  [Infinity, "15 min or more", "#000000"],
];

export function delayColour(delay) {
  return (DELAYS.find(([most]) => delay !== null && delay < most) ?? DELAYS.at(-1))[2];
}

export function clock(seconds, withSeconds = true) {
  if (seconds === null) return "–";
  const whole = Math.round(Math.abs(seconds));
  const parts = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const text = parts.slice(0, withSeconds ? 3 : 2).map((part) => String(part).padStart(2, "0"));
  return (seconds <= -0.5 ? "−" : "") + text.join(":");
}

export function duration(seconds) {
  if (seconds === null) return "–";
  const whole = Math.round(seconds);
  return whole < 60 ? `${whole} s` : `${Math.floor(whole / 60)} min ${whole % 60} s`;
}

export const byId = (id) => document.getElementById(id);

export function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// A table row whose cells from `firstNumber` on are figures.
export function row(cells, firstNumber) {
  const made = element("tr");
  made.append(...cells.map((cell, i) => element("td", cell, i >= firstNumber ? "number" : "")));
  return made;
}

// Each item is a label, a colour, and a CSS border style and width.
export function legend(id, items) {
  byId(id).replaceChildren(
    ...items.map(([label, colour, stroke = "solid 3px"]) => {
      const item = element("span", label);
      const mark = element("i");
      mark.style.borderTop = `${stroke} ${colour}`;
      if (stroke !== "none") item.prepend(mark);
      return item;
    }),
  );
}

export function showTip(event, text) {
  const tip = byId("tip");
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.min(event.clientX + 14, window.innerWidth - tip.offsetWidth - 20)}px`;
  tip.style.top = `${Math.min(event.clientY + 14, window.innerHeight - tip.offsetHeight - 6)}px`;
}
