"""The project that `opsim new` starts. Its line, trains and times are invented."""

from opsim.files.schemas import schema_files

_NETWORK = """\
# The railway, by kilometre point. Signals, blocks and routes are derived from it.
format: 1
name: Valley line
signalling: BAL              # or BAPR, TVM300, TVM430, ETCS-L2, moving-block
lines:
  - name: valley
    tracks: 1                # single track, worked both ways; 2 is one track each way
    block_length_m: 3000     # signals are spread evenly; or list them under `signals`
    stations:
      - {name: Town, km: 0, tracks: 2}
      - {name: Mill, km: 4.5}                              # a plain halt, with no points
      - {name: Meadow, km: 10, tracks: 2, length_m: 300}   # a loop, where trains can cross
      - {name: Summit, km: 19+500, tracks: 2}              # 19+500 is km 19.5
    speed_limits:            # each holds until the next
      - {km: 0, kmh: 100}
      - {km: 14, kmh: 80}
    gradients:               # uphill towards rising km is positive
      - {km: 0, permille: 0}
      - {km: 11, permille: 12}
    # Any table may be a CSV or xlsx file instead, as in `tunnels: tunnels.csv`.
    tunnels:
      - {km: 15.2, to_km: 15.9, factor: 2}                 # twice the air resistance
"""
_STOCK = """\
# The trains that the timetable names. Built-in ones need no entry: `opsim stock` lists them.
format: 1
stock:
  - name: railcar
    mass_t: 60
    length_m: 40
    inertia_factor: 1.08           # the allowance for rotating masses
    max_speed_kmh: 140
    max_force_kn: 70
    power_kw: 600                  # at the rims
    traction: diesel
    resistance: {a_n: 800, b_n_per_kmh: 9, c_n_per_kmh2: 0.27}   # A + B·v + C·v²
    braking_ms2: 0.7               # in service
    emergency_braking_ms2: 1.0     # what KVB counts on
"""
_TIMETABLE = """\
train,stock,station,arrival,departure
# One row for each train and station. A blank time means as soon as it can.
# Trains 101 and 102 cross in the loop at Meadow.
101,railcar,Town,,08:00
101,,Mill,08:04:30,08:05:30
101,,Meadow,08:11,08:13
101,,Summit,08:22,
102,railcar,Summit,,08:02
102,,Meadow,08:11,08:13
102,,Mill,08:18:30,08:19:30
102,,Town,08:24:30,
"""
_SCENARIO = """\
# What goes wrong on one day. It applies only when given with --scenario.
format: 1
name: A late start
incidents:
  # Train 102 will have to wait for this one at Meadow.
  - {kind: late_departure, train: "101", station: Town, delay_min: 6}
  # Take away a # to try another:
  # - {kind: speed_restriction, line: valley, km: 6, to_km: 7, kmh: 30}
  # - {kind: train_failure, train: "102", at: "08:05", duration_min: 10}
"""


def starter_files() -> dict[str, str]:
    """Each file's text, by its name. A YAML file's first line tells editors of its schema."""
    documents = {"network": _NETWORK, "stock": _STOCK, "scenario": _SCENARIO}
    files = {
        f"{kind}.yaml": f"# yaml-language-server: $schema={kind}.schema.json\n{text}"
        for kind, text in documents.items()
    }
    return files | {"timetable.csv": _TIMETABLE} | schema_files()
