# The 1,000 t freight of Chesney's Oloron–Canfranc study (1988), and some variants of it.
#
# From the study: two BB 26000 of 300 kN at 40 km/h, 1,000 t of wagons, a constant adhesion of 0.35
# and a breakaway of 15 N/t on the whole train.
#
# Our estimates: the wagons' number and length, the brakes, and the rest of the effort curve. The
# study lets adhesion alone limit a start, so the motors are given 320 kN at rest.
format: 1
vehicles:
  - name: locomotive
    like: bb26000
    breakaway_n_per_t: 15
    effort:
      - {kmh: 0, kn: 320}
      - {kmh: 40, kn: 300}
      - {kmh: 67, kn: 300}
      - {kmh: 80, kn: 252}
      - {kmh: 90, kn: 224}

stock:
  - name: freight
    formation:
      - {vehicle: locomotive}
      - {vehicle: wagon, count: 10}
      - {vehicle: locomotive}
      - {vehicle: wagon, count: 10}
    adhesion: 0.35
    braking_ms2: 0.35
    emergency_braking_ms2: 0.7
    brake: air-freight
    category: freight

  - name: freight-double-headed
    like: freight
    formation: [{vehicle: locomotive, count: 2}, {vehicle: wagon, count: 20}]

  - name: freight-one-locomotive
    like: freight
    formation: [{vehicle: locomotive}, {vehicle: wagon, count: 20}]

  - {name: freight-wet, like: freight, rail: wet}
  - {name: freight-leafy, like: freight, rail: leafy}
  - {name: freight-curtius-kniffler, like: freight, adhesion: curtius-kniffler}
  - {name: freight-fs-sncf, like: freight, adhesion: fs-sncf}
  - {name: freight-nouvion, like: freight, adhesion: nouvion}

  - name: freight-banked
    like: freight
    formation: [{vehicle: locomotive}, {vehicle: wagon, count: 20}, {vehicle: locomotive}]
