"""Write this study's README.md and figures."""

import shutil
import tempfile
from pathlib import Path

import opsim
from opsim.studies.whatif.words import brief

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
NETWORK = "networks/rer-a/network.yaml"
TIMETABLE = "timetables/rer-a/timetable.csv"
SCENARIOS = [f"timetables/rer-a/failure{end}.yaml" for end in ("", "-cancel", "-skip")]
SWEEP = "duration_min=5,10,...,20"
FIGURES = {"whatif.png": "no-response.png", "whatif_2.png": "cancel.png", "sweep.png": "sweep.png"}


def main() -> None:
    files = [ROOT / file for file in SCENARIOS]
    result = opsim.whatif(ROOT / NETWORK, ROOT / TIMETABLE, files, sweep=SWEEP)
    with tempfile.TemporaryDirectory() as folder:
        result.write(folder, "none", figures="png")
        for made, kept in FIGURES.items():
            shutil.copyfile(Path(folder, made), HERE / kept)
    (HERE / "README.md").write_text(page(result), encoding="utf-8")


def page(result: opsim.WhatIfResult) -> str:
    alone, cancel, skip = result.summary["scenarios"]
    heading, *rows = (f"| {' | '.join(row)} |" for row in brief(result.summary).table)
    table = "\n".join([heading, "|---|--:|--:|--:|", *rows])
    before, after_cancel, after_skip = (
        f"{each['extra_delay_s'] / 60:.0f} min" for each in (alone, cancel, skip)
    )
    return f"""\
# A train failure in the RER A peak

An eastbound train stands for 10 min between Auber and Châtelet-Les Halles, with another due every
2 min 20 s. With no response, {alone["trains_affected"]} trains end **{before}** late in all. \
Cancelling {cancel["cancelled_trains"]} trains that
have yet to start brings that to **{after_cancel}**. Running {skip["dropped_calls"]} of the first \
trains through Nation without
stopping makes it **{after_skip}**.

{table}

These are the delays of trains. The passengers of a cancelled train or a dropped call wait for the
next, which lengthens its dwell here, but their own wait is in no total.

The incident and the responses are invented. The [network](../../{NETWORK}) and the
[timetable](../../{TIMETABLE}) say which figures are published; the signalling, the
dwells and the margins are our estimates, and recovery depends on all three.
`make reports` remakes this page; [the method](../../docs/scenarios.md#opsim-whatif) is that of:

```sh
opsim whatif {NETWORK} {TIMETABLE} \\
  {SCENARIOS[0]} {SCENARIOS[1]} \\
  {SCENARIOS[2]} --sweep {SWEEP} --out study
```

## The train graphs

![The failure with no response, over the baseline](no-response.png)

![The same with trains cancelled](cancel.png)

## A shorter or longer failure

The responses stay the same, whatever its length. After the longer failures the delay lasts to the
end of the timetable, so those totals are lower bounds.

![Extra delay and trains affected against the length of the failure](sweep.png)
"""


if __name__ == "__main__":
    main()
