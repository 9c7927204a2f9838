# 200 km of the Paris–Toulouse main line: SNCF line 590000, double track under BAL.
#
# Published, in SNCF Réseau's open data (ODbL): the stations and their kilometre points, the line
# speeds, the kind of signalling, and each tunnel's kilometre point and length. The supply is
# 1,500 V DC, as Wikipedia's article on the Orléans–Montauban railway gives it. The stations'
# coordinates are from the same open data, in its table "liste des gares".
#
# Our estimates: the signals, which are spread evenly at about the real line's mean spacing; each
# tunnel's factor, and that it starts at its kilometre point. The line is taken as level and
# straight, and every station as a plain halt, so no train overtakes another.
format: 1
name: Vierzon–Argenton–Limoges
credit: "Stations, speeds and tunnels: SNCF Réseau open data (ODbL)"
signalling: BAL
kvb: true
lines:
  - name: "590000"
    tracks: 2
    block_length_m: 2000
    voltage_v: 1500
    stations:
      - {km: 201.148, name: Vierzon, lat: 47.22810, lon: 2.05535}
      - {km: 204.728, name: Vierzon-Forges, lat: 47.21413, lon: 2.09584}
      - {km: 220.284, name: Reuilly, lat: 47.08961, lon: 2.04697}
      - {km: 230.086, name: Sainte-Lizaigne, lat: 47.00645, lon: 2.03144}
      - {km: 237.034, name: Issoudun, lat: 46.95200, lon: 1.98749}
      - {km: 249.200, name: Neuvy-Pailloux, lat: 46.88464, lon: 1.86602}
      - {km: 264.064, name: Châteauroux, lat: 46.81096, lon: 1.70318}
      - {km: 276.281, name: Luant, lat: 46.73804, lon: 1.59141}
      - {km: 281.221, name: Lothiers, lat: 46.69744, lon: 1.56486}
      - {km: 290.160, name: Chabenet, lat: 46.62905, lon: 1.50979}
      - {km: 295.055, name: Argenton-sur-Creuse, lat: 46.59454, lon: 1.51613}
      - {km: 316.400, name: Éguzon, lat: 46.44298, lon: 1.55206}
      - {km: 322.967, name: Saint-Sébastien, lat: 46.38825, lon: 1.54828}
      - {km: 342.063, name: La Souterraine, lat: 46.24174, lon: 1.49069}
      - {km: 351.562, name: Fromental, lat: 46.17320, lon: 1.43492}
      - {km: 362.231, name: Bersac, lat: 46.08618, lon: 1.43234}
      - {km: 368.138, name: Saint-Sulpice-Laurière, lat: 46.04842, lon: 1.47375}
      - {km: 375.577, name: La Jonchère, lat: 45.99547, lon: 1.48224}
      - {km: 383.311, name: Ambazac, lat: 45.95376, lon: 1.40866}
      - {km: 389.263, name: Les Bardys, lat: 45.90602, lon: 1.37841}
      - {km: 401.150, name: Limoges, lat: 45.83756, lon: 1.26910}
    speed_limits:  # each holds until the next
      - {km: 201.148, kmh: 150}
      - {km: 206.600, kmh: 160}
      - {km: 285.000, kmh: 150}
      - {km: 341.000, kmh: 145}
      - {km: 358.600, kmh: 160}
    tunnels:  # those longer than 500 m
      - {km: 288.119, to_km: 289.124, factor: 1.5}  # Les Roches
      - {km: 343.950, to_km: 344.654, factor: 1.5}  # La Jéraphie
      - {km: 369.346, to_km: 370.142, factor: 1.5}  # Saint-Sulpice
