"""Count what the cases covered, so that a comparison cannot pass by trying nothing."""

import csv
import io
import json
import textwrap

EVENTS = {
    "halt": "held train",
    "kvb_alert": "KVB alert",
    "kvb_emergency_braking": "KVB intervention",
    "signal_passed_at_danger": "signal passed at danger",
    "collision": "collision",
    "shared_section": "running at sight",
    "order": "order to pass",
    "turn_into": "turnaround",
    "reverse": "reversal",
    "missed_connection": "missed connection",
    "stall": "stall",
}
FIGURES = {"track_changes": "track change", "diverted": "reroute", "cancelled": "cancellation"}
ALWAYS = "refused", "crashed"


def marks(case, outputs):
    """What one case covered, as pairs of a heading and a word."""
    found = set()
    for name, text in outputs.items():
        if name.endswith("crash.txt"):
            found.add(("ended", "crashed"))
        elif name == "detail/refusal.json" or (name.endswith("status.txt") and text == "2"):
            found.add(("ended", "refused"))
        elif name.endswith("refusal.json") and "detail/summary.json" in outputs:
            found.add(("ended", "a study refused"))
    if "detail/events.csv" in outputs:
        found |= {("met", word) for word in _met(outputs)} | set(_given(case))
    return found


def _met(outputs):
    events = {row["event"] for row in csv.DictReader(io.StringIO(outputs["detail/events.csv"]))}
    summary = json.loads(outputs["detail/summary.json"])
    yield from (word for event, word in EVENTS.items() if event in events)
    yield from (word for key, word in FIGURES.items() if summary.get(key))
    if any("deadlock" in train["reason"] for train in summary["unfinished"]):
        yield "deadlock"
    if "detail/requests.json" in outputs:
        yield "own rule asked"


def _given(case):
    if "scenario.json" in case.files:
        scenario = json.loads(case.files["scenario.json"])
        for key in ("incidents", "responses"):
            yield from ((key, entry["kind"]) for entry in scenario[key])
    yield "signalling", json.loads(case.files["network.json"]).get("signalling", "BAL")
    options = case.steps["detail"]["options"]
    yield from ((key, options[key]) for key in ("dispatch", "driving") if key in options)
    yield from (("steps", name) for name in case.steps)


def tally_text(counts, full):
    """A paragraph for each heading. Without `full`, there is only the one on how cases ended."""
    headings = {"ended": dict.fromkeys(ALWAYS, 0)}
    if full:
        headings["met"] = dict.fromkeys([*EVENTS.values(), *FIGURES.values(), "deadlock"], 0)
    for (heading, word), count in sorted(counts.items()):
        if full or heading == "ended":
            headings.setdefault(heading, {})[word] = count
    lines = (
        f"  {heading}: {', '.join(f'{word} {count}' for word, count in words.items())}"
        for heading, words in headings.items()
    )
    return "".join(textwrap.fill(line, 100, subsequent_indent="    ") + "\n" for line in lines)
