schema: https://railtoolkit.org/schema/rolling-stock.json
schema_version: "2022.05"
trains:
  - {id: light, formation: [engine]}
vehicles:
  - {id: engine, vehicle_type: traction unit, length: 20, mass: 80, mass_traction: 80,
     speed_limit: 120, rotation_mass: 1.1, base_resistance: 2, rolling_resistance: 1,
     air_resistance: 6, tractive_effort: [[0, 200000], [120, 80000]]}
