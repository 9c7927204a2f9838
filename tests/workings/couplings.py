"""The work of some stock that splits and joins, for a random mesh of lines."""

from tests.release.random_network import some
from tests.release.random_timetable import clock

COUPLED = [
    {"name": "two", "like": "plain", "coupled_units": 2},
    {"name": "three", "like": "plain", "coupled_units": 3},
    {"name": "short", "like": "plain", "length_m": 35, "mass_t": 60},
    {"name": "unlike", "like": "plain", "length_m": 125, "mass_t": 240},
]
WHOLES = {
    "two": ["plain", "plain"],
    "three": ["plain", "two"],
    "twin": ["x73500", "x73500"],
    "unlike": ["plain", "short"],
}
"""What each stock can be split into, and joined from."""


class Work:
    """`journey` makes the rows of a train from a station and a time, and says when it ends."""

    def __init__(self, rng, name, journey):
        self.rng, self.name, self.journey, self.trains = rng, name, journey, {}

    def leaving(self, stock, station, time):
        """Adds a train, and returns its name and when it ends."""
        rows, end = self.journey(station, time)
        return self._add(stock, rows), end

    def arriving(self, stock, station, time):
        """The same for one that ends at a station at about a time."""
        rows, end = self.journey(station, time)
        start = time - (end - time)
        back = [{"station": row["station"]} | some_stop(row) for row in rows[::-1]]
        back[0]["departure"] = clock(start)
        if "arrival" in rows[-1]:
            back[-1]["arrival"] = clock(time)
        return self._add(stock, back)

    def _add(self, stock, rows):
        name = f"{self.name}{'abcdefghijklmnopqrstuvwxyz'[len(self.trains)]}"
        rows[0] |= {"stock": stock, "priority": self.rng.randint(1, 3)}
        self.trains[name] = rows
        return name

    def link(self, name, *into):
        times = some(self.rng, 0.4, {"min_turnaround_s": [0, 60, 400]})
        self.trains[name][0] |= {"turns_into": ";".join(into)} | times

    def go_on(self, name, end, depth):
        """What a train's vehicles do next, if anything."""
        rng, rows = self.rng, self.trains[name]
        stock, station, time = rows[0]["stock"], rows[-1]["station"], end + rng.choice([200, 700])
        larger = [whole for whole, parts in WHOLES.items() if stock in parts]
        plans = ["split"] * 4 * (stock in WHOLES) + ["join"] * 2 * bool(larger)
        plans += ["exchange"] * (stock in WHOLES) + ["turn"] + ["end"] * 3 * (depth < 3)
        plan, following = rng.choice(plans) if depth else "end", []
        if plan == "turn":
            following = [self.leaving(stock, station, time)]
        elif plan == "split":
            parts = rng.sample(WHOLES[stock], 2)
            parts = ["plain"] * 3 if stock == "three" and rng.random() < 0.5 else parts
            gaps = [i * rng.choice([200, 200, 0, -100]) for i in range(len(parts))]
            following = [
                self.leaving(p, station, time + gap) for p, gap in zip(parts, gaps, strict=True)
            ]
        elif plan == "join":
            following = [self.leaving(whole := rng.choice(larger), station, time + 300)]
            (others := WHOLES[whole][:]).remove(stock)
            others = ["plain"] * 2 if others == ["two"] and rng.random() < 0.5 else others
            for other in others:
                there = end + rng.choice([-300, 30, 300])
                self.link(self.arriving(other, station, there), following[0][0])
            self.trains[following[0][0]][0] |= some(rng, 0.4, {"max_join_wait_s": [0, 300, 900]})
        elif plan == "exchange":
            part = rng.choice(WHOLES[stock])
            following = [
                self.leaving(part, station, time),
                self.leaving(stock, station, time + 900),
            ]
            self.link(self.arriving(part, station, time + 500), following[1][0])
        names = [each for each, _ in following]
        if plan == "split" and rng.random() < 0.15:
            del self.trains[following.pop()[0]]
            names[-1] = "-"
        if names:
            self.link(name, *names)
        for each, until in following:
            self.go_on(each, until, depth - 1)


def some_stop(row):
    return {"stop": "no"} if "stop" in row else {}


def coupled_work(rng, name, journey, origin, start):
    """The trains of some stock that splits or joins at least once, by name."""
    while True:
        work = Work(rng, name, journey)
        work.go_on(*work.leaving(rng.choice([*WHOLES, "plain"]), origin, start), depth=3)
        links = [rows[0].get("turns_into") for rows in work.trains.values()]
        links = list(filter(None, links))
        coupled = len(set(links)) < len(links) or any(";" in each for each in links)
        if coupled and len(work.trains) <= 7:
            return work.trains
