# yaml-language-server: $schema=scenario.schema.json
# What goes wrong on one day. It applies only when given with --scenario.
format: 1
name: A late start
incidents:
  # Train 102 will have to wait for this one at Meadow.
  - {kind: late_departure, train: "101", station: Town, delay_min: 6}
  # Take away a # to try another:
  # - {kind: speed_restriction, line: valley, km: 6, to_km: 7, kmh: 30}
  # - {kind: train_failure, train: "102", at: "08:05", duration_min: 10}
