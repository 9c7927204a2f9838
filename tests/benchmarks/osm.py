"""Import each real extract with its feed, run its day, and print the figures of the docs."""

import sys
import tempfile
import time
from pathlib import Path

import opsim
from tests.files.osm.maps import Imported, metres_run
from tests.support import DATA

PAIRS = [
    (
        ("erfurt-halle", "erfurt-halle.db-2019", "2019-03-13", 39),
        {("Erfurt Hbf", "Halle(Saale)Hbf"): 91_914, ("Erfurt Hbf", "Weimar"): 21_150},
    ),
    (
        ("milan-2014", "milan.atm-2014", "2014-10-22", 571),
        {("ABBIATEGRASSO", "GESSATE"): 30_131, ("ASSAGO FORUM", "COLOGNO NORD"): 22_000},
    ),
    (
        ("porto-alegre", "porto-alegre", "2019-05-15", 287),
        {("ESTACAO MERCADO", "ESTACAO SAO PEDRO"): 2991},
    ),
]


def main():
    missed = False
    for (extract, feed, day, trains), distances in PAIRS:
        with tempfile.TemporaryDirectory() as folder:
            start = time.process_time()
            files = DATA / "osm" / f"{extract}.osm.pbf", DATA / "osm" / f"{feed}.gtfs.zip"
            result = opsim.import_osm(*files, day)
            imported = time.process_time()
            run = (made := Imported(result, Path(folder))).study(opsim.run)
            run.write(Path(folder, "run"))
            times = f"import {imported - start:.1f} s, run {time.process_time() - imported:.1f} s"
            check = made.study(opsim.check).summary
        arrived = run.summary["arrived"]
        print(f"{extract}: {arrived} of {run.summary['trains']} arrive, for {trains}; {times}")
        print(f"  {len(check['too_fast'])} legs too fast, {len(check['conflicts'])} conflicts")
        missed |= not arrived == run.summary["trains"] == trains
        for ends, metres in distances.items():
            worst = max(metres_run(run, *ends), key=lambda each: abs(each - metres))
            print(
                f"  {' to '.join(ends)}: {worst:,.0f} m for {metres:,}, {worst / metres - 1:+.2%}"
            )
            missed |= abs(worst / metres - 1) > 0.01
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
