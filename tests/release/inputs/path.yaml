schema: https://railtoolkit.org/schema/running-path.json
schema_version: "2022.05"
paths:
  - id: hill
    characteristic_sections: [[0, 80, 0], [1000, 60, 5], [2000, 60, 0]]
