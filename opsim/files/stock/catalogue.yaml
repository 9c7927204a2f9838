# The built-in vehicles and trains, in the format of any stock file.
#
# `published` lists the keys whose figures are published. Every other figure is our estimate.
# A key that `like` brings in keeps its mark, so a train repeats any that is not published for it.
format: 1

vehicles:
  - name: bb26000
    description: SNCF BB 26000 electric locomotive
    source: Chesney's Oloron–Canfranc study (1988), and SNCF's formula for locomotives
    published: [mass_t, max_force_kn, adhesive_mass_t, resistance]
    mass_t: 90
    length_m: 17.7
    inertia_factor: 1.1
    max_speed_kmh: 200
    max_force_kn: 300
    power_kw: 5600
    adhesive_mass_t: 90
    resistance: {model: sncf-locomotive, axles: 4}
    auxiliaries_kw: 60
    electric_brake: {max_force_kn: 130, power_kw: 2900, regenerative: false}

  - name: corail
    description: SNCF Corail coach, empty
    source: The formula for Corail coaches
    published: [resistance]
    mass_t: 42
    length_m: 26.4
    inertia_factor: 1.04
    max_speed_kmh: 200
    resistance: corail
    auxiliaries_kw: 25
    seats: 80
    standing_m2: 8

  - name: wagon
    description: Loaded bogie wagon
    source: Tessier's formula, and the breakaway of Chesney's Oloron–Canfranc study (1988)
    published: [resistance, breakaway_n_per_t]
    mass_t: 50
    length_m: 15
    inertia_factor: 1.04
    max_speed_kmh: 100
    resistance: tessier
    breakaway_n_per_t: 15

  - name: re460
    description: SBB Re 460 electric locomotive
    source: &reference Published figures for the class
    published: [power_kw, max_speed_kmh, resistance]
    mass_t: 80  # 430 t for the train, less 350 t hauled
    length_m: 18.5
    inertia_factor: 1.12
    max_speed_kmh: 230
    max_force_kn: 300
    power_kw: 6100
    adhesive_mass_t: 80
    resistance: swiss-locomotive
    auxiliaries_kw: 60
    electric_brake: {max_force_kn: 240, power_kw: 6100}

  - name: swiss-coach
    description: Swiss intercity coach, with its seats taken
    source: The Swiss formula for coaches
    published: [resistance]
    mass_t: 50
    length_m: 26.4
    inertia_factor: 1.06
    resistance: swiss-coaches
    auxiliaries_kw: 25
    seats: 80
    mass_includes: ELS

stock:
  - name: bb26000-corail
    description: BB 26000 with ten Corail coaches
    published: []
    formation: [{vehicle: bb26000}, {vehicle: corail, count: 10}]
    load: ELS
    braking_ms2: 0.6
    emergency_braking_ms2: 0.9
    brake: air-passenger
    category: long-distance

  - name: bb26000-freight
    description: BB 26000 with 1,000 t of wagons
    published: []
    formation: [{vehicle: bb26000}, {vehicle: wagon, count: 20}]
    braking_ms2: 0.35
    emergency_braking_ms2: 0.6
    brake: air-freight
    category: freight

  - name: mi09
    description: MI 09 of RER A, five cars
    source: Wikipedia, MI 09; the length is from the International Railway Journal
    published: [mass_t, length_m, max_speed_kmh, power_kw, max_acceleration_ms2, braking_ms2,
                emergency_braking_ms2]
    mass_t: 288
    length_m: 110
    inertia_factor: 1.08
    max_speed_kmh: 120
    max_force_kn: 400
    power_kw: 3900
    transmission_efficiency: 0.98
    adhesive_mass_t: 180  # 12 of 20 axles
    resistance: {model: davis-urban, axles: 20, cars: 5, frontal_area_m2: 11.5}
    auxiliaries_kw: 150
    electric_brake: {max_force_kn: 330, power_kw: 4500}
    seats: 474
    standing_m2: 206
    max_acceleration_ms2: 1.1
    braking_ms2: 1.15
    emergency_braking_ms2: 1.25
    brake: electro-pneumatic
    category: suburban

  - name: mi09-pair
    description: Two MI 09 coupled
    like: mi09
    source: *reference
    published: [coupled_units]
    coupled_units: 2

  - name: x73500
    description: SNCF X 73500 diesel railcar
    source: *reference
    published: [mass_t, length_m, max_speed_kmh, power_kw]
    mass_t: 50
    length_m: 28.9
    inertia_factor: 1.08
    max_speed_kmh: 140
    max_force_kn: 60
    power_kw: 514  # of the engines
    transmission_efficiency: 0.8
    traction: diesel
    efficiency: 0.33
    adhesive_mass_t: 26
    resistance: {model: weight, a_permille: 1.5, b_permille_per_kmh: 0.01, kind: railcar}
    auxiliaries_kw: 50
    seats: 64
    tip_up_seats: 16
    standing_m2: 18
    braking_ms2: 0.8
    emergency_braking_ms2: 1.1
    brake: electro-pneumatic
    category: regional

  - name: metro
    description: Six-car metro; 1,371 passengers at EL6
    source: *reference
    published: [mass_t, length_m]
    mass_t: 192
    length_m: 116
    inertia_factor: 1.1
    max_speed_kmh: 80
    max_force_kn: 320
    power_kw: 3000
    weakening_speed_kmh: 60
    adhesive_mass_t: 134
    resistance: {model: davis-urban, axles: 24, cars: 6, frontal_area_m2: 9.5}
    auxiliaries_kw: 100
    electric_brake: {max_force_kn: 280, power_kw: 4000, fade_kmh: 5}
    seats: 240
    standing_m2: 188.5
    max_acceleration_ms2: 1.1
    braking_ms2: 1.1
    emergency_braking_ms2: 1.3
    brake: electro-pneumatic
    category: suburban

  - name: tram
    description: 30 m tram; 249 passengers at EL6
    source: *reference
    published: [mass_t, length_m, inertia_factor]
    mass_t: 42
    length_m: 30
    inertia_factor: 1.07
    max_speed_kmh: 70
    max_force_kn: 66
    power_kw: 480
    adhesive_mass_t: 28
    resistance: {model: davis-urban, axles: 6, cars: 1, frontal_area_m2: 7.5}
    auxiliaries_kw: 25
    electric_brake: {max_force_kn: 66, power_kw: 900, fade_kmh: 5}
    seats: 54
    standing_m2: 32.5
    max_acceleration_ms2: 1.2
    braking_ms2: 1.2
    emergency_braking_ms2: 2
    category: suburban

  - name: citadis-302
    description: Citadis 302 tram
    like: tram
    source: &measured Published measurements of resistance, and figures for the class
    published: [resistance]
    mass_t: 40
    length_m: 32.5
    adhesive_mass_t: 27
    resistance: {a_n: 1200, b_n_per_kmh: 6.768, c_n_per_kmh2: 0.3384}

  - name: tram-train
    description: 50 m tram-train; 320 passengers at EL6
    like: tram
    source: *reference
    published: [mass_t, length_m]
    mass_t: 76.4
    length_m: 50
    inertia_factor: 1.08
    max_speed_kmh: 100
    max_force_kn: 105
    power_kw: 900
    adhesive_mass_t: 46
    resistance: {model: davis-urban, axles: 10, cars: 2, frontal_area_m2: 8.5}
    auxiliaries_kw: 40
    electric_brake: {max_force_kn: 105, power_kw: 1500, fade_kmh: 5}
    seats: 92
    standing_m2: 38
    max_acceleration_ms2: 1.1

  - name: tgv-duplex
    description: TGV Duplex
    source: *measured
    published: [mass_t, length_m, inertia_factor, max_speed_kmh, power_kw, resistance,
                emergency_braking_ms2]
    mass_t: 424
    length_m: 200
    inertia_factor: 1.04
    max_speed_kmh: 300
    max_force_kn: 220
    power_kw: 8800
    adhesive_mass_t: 136  # 8 of 26 axles
    resistance: {a_n: 2700, b_n_per_kmh: 32, c_n_per_kmh2: 0.535}
    auxiliaries_kw: 400
    electric_brake: {max_force_kn: 120, power_kw: 6000, regenerative: false}
    seats: 510
    mass_includes: ELS
    braking_ms2: 0.6
    emergency_braking_ms2: 0.9
    brake: electro-pneumatic
    category: long-distance

  - name: tgv-pse
    description: TGV Sud-Est
    like: tgv-duplex
    source: *measured
    published: [mass_t, resistance]
    mass_t: 418
    resistance: {a_n: 3900, b_n_per_kmh: 40.7, c_n_per_kmh2: 0.632}
    length_m: 200
    max_speed_kmh: 270
    max_force_kn: 210
    power_kw: 6450
    adhesive_mass_t: 194
    seats: 350

  - name: tgv-atlantique
    description: TGV Atlantique
    like: tgv-duplex
    source: *measured
    published: [mass_t, resistance]
    mass_t: 484
    resistance: {a_n: 2920, b_n_per_kmh: 38.4, c_n_per_kmh2: 0.633}
    length_m: 238
    max_speed_kmh: 300
    max_force_kn: 220
    power_kw: 8800
    adhesive_mass_t: 136
    seats: 485

  - name: tgv-reseau
    description: TGV Réseau
    like: tgv-duplex
    source: *measured
    published: [mass_t, resistance]
    mass_t: 416
    resistance: {a_n: 2500, b_n_per_kmh: 33, c_n_per_kmh2: 0.510}
    length_m: 200
    max_speed_kmh: 300
    max_force_kn: 220
    power_kw: 8800
    adhesive_mass_t: 136
    seats: 375

  - name: tgv-pos
    description: TGV POS
    like: tgv-duplex
    source: *measured
    published: [mass_t, resistance]
    mass_t: 416
    resistance: {a_n: 2930, b_n_per_kmh: 38.7, c_n_per_kmh2: 0.589}
    length_m: 200
    max_speed_kmh: 320
    max_force_kn: 220
    power_kw: 9280
    adhesive_mass_t: 136
    seats: 360
    electric_brake: {max_force_kn: 120, power_kw: 6000}

  - name: eurostar
    description: Eurostar of the first series
    like: tgv-duplex
    source: *measured
    published: [mass_t, resistance]
    mass_t: 816
    resistance: {a_n: 4820, b_n_per_kmh: 65.3, c_n_per_kmh2: 1.05}
    length_m: 394
    max_speed_kmh: 300
    max_force_kn: 410
    power_kw: 12200
    adhesive_mass_t: 204
    seats: 750
    auxiliaries_kw: 700
    electric_brake: {max_force_kn: 180, power_kw: 9000, regenerative: false}

  - name: v150
    description: The V150 record set
    like: tgv-duplex
    source: *measured
    published: [mass_t, resistance]
    mass_t: 270
    resistance: {a_n: 1700, b_n_per_kmh: 22, c_n_per_kmh2: 0.317}
    length_m: 106
    max_speed_kmh: 575
    max_force_kn: 300
    power_kw: 19600
    adhesive_mass_t: 204
    seats: none
    mass_includes: none
    auxiliaries_kw: 200

  - name: ice3
    description: ICE 3
    source: Published measurements of resistance; the power and top speed are those of a 440 t set
    published: [mass_t, max_speed_kmh, power_kw, resistance]
    mass_t: 424
    length_m: 200
    inertia_factor: 1.04
    max_speed_kmh: 330
    max_force_kn: 300
    power_kw: 8000
    adhesive_mass_t: 212  # 16 of 32 axles
    resistance: {a_n: 3700, b_n_per_kmh: 37, c_n_per_kmh2: 0.59}
    auxiliaries_kw: 400
    electric_brake: {max_force_kn: 300, power_kw: 8000}
    eddy_brake: {force_kn: 150, above_kmh: 50}
    seats: 440
    braking_ms2: 0.6
    emergency_braking_ms2: 1.1
    brake: electro-pneumatic
    category: long-distance

  - name: re460-intercity
    description: Re 460 with 350 t of coaches
    published: []
    formation: [{vehicle: re460}, {vehicle: swiss-coach, count: 7}]
    braking_ms2: 0.7
    emergency_braking_ms2: 1.0
    brake: electro-pneumatic
    category: long-distance

  - name: etr470
    description: ETR 470 tilting train
    source: *reference
    published: [mass_t, max_speed_kmh, power_kw]
    mass_t: 503
    length_m: 237
    inertia_factor: 1.08
    max_speed_kmh: 200
    max_force_kn: 260
    power_kw: 5880
    adhesive_mass_t: 168  # 12 of 36 axles
    resistance: {model: weight, a_permille: 1.2, b_permille_per_kmh: 0.005, kind: long-passenger}
    auxiliaries_kw: 300
    electric_brake: {max_force_kn: 170, power_kw: 5000}
    seats: 475
    mass_includes: ELS
    tilting: true
    braking_ms2: 0.7
    emergency_braking_ms2: 1.0
    brake: electro-pneumatic
    category: long-distance

  - name: icn
    description: SBB ICN tilting train
    like: etr470
    source: *reference
    published: [mass_t, max_speed_kmh, power_kw]
    mass_t: 395
    length_m: 189
    max_speed_kmh: 200
    max_force_kn: 210
    power_kw: 5200
    adhesive_mass_t: 113  # 8 of 28 axles
    auxiliaries_kw: 250
    seats: 470
