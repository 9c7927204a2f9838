format: 1
incidents:
  - {kind: late_departure, train: "101", station: Town, delay_min: 6}
responses:
  - {kind: skip_stops, train: "101", stations: [Mill]}
  - {kind: cancel, train: "102"}
