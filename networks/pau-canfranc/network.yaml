# Pau–Canfranc, SNCF line 664000, a single track through the Pyrenees. It is closed above Bedous.
#
# Published, in SNCF Réseau's open data (ODbL): the stations and line speeds as far as Bedous, and
# the kilometre point and length of each named tunnel. Other published figures: the stations above
# Bedous, the altitudes noted below, 7.7 km at 43 ‰, curves down to 200 m, the spiral tunnel's place
# and length, that the Somport tunnel is over 7.7 km long, and the second track at Buzy, Oloron and
# Bedous. The coordinates are from the open data's table "liste des gares", which ends at Bedous.
#
# Our estimates: every gradient, chosen so that the line passes through those altitudes with its
# main stations level; where the 43 ‰ lies; both curves, which stand for many; the speed above
# Bedous; the Somport tunnel's end; each tunnel's factor, and that it starts at its kilometre point;
# the tracks at Pau and above Bedous; the length of every loop and the speed over its points; and
# the signalling, which is not the real line's.
format: 1
name: Pau–Canfranc
credit: "Stations, speeds and tunnels: SNCF Réseau open data (ODbL)"
lines:
  - name: pau-canfranc
    tracks: 1
    stations:
      - {km: 215.735, name: Pau, tracks: 2, length_m: 400, turnout_kmh: 30, lat: 43.29204, lon: -0.37199}
      - {km: 216.985, name: La Croix-du-Prince, lat: 43.28581, lon: -0.37899}
      - {km: 223.244, name: Gan, lat: 43.23429, lon: -0.39146}
      - {km: 235.274, name: Buzy-en-Béarn, tracks: 2, length_m: 250, turnout_kmh: 30, lat: 43.14822, lon: -0.45584}
      - {km: 240.015, name: Ogeu-les-Bains, lat: 43.15387, lon: -0.50744}
      - {km: 250.559, name: Oloron-Ste-Marie, tracks: 2, length_m: 400, turnout_kmh: 30, lat: 43.19476, lon: -0.61220}
      - {km: 252.300, name: Bidos, lat: 43.18079, lon: -0.60839}
      - {km: 259.597, name: Lurbe-St-Christau, lat: 43.12021, lon: -0.60561}
      - {km: 268.780, name: Sarrance, lat: 43.04972, lon: -0.59972}
      - {km: 275.260, name: Bedous, tracks: 2, length_m: 250, turnout_kmh: 30, lat: 42.99520, lon: -0.60396}
      - {km: 277.542, name: Accous}
      - {km: 282.039, name: Lescun}
      - {km: 286.383, name: Etsaut}
      - {km: 290.404, name: Urdos, tracks: 2, length_m: 450, turnout_kmh: 30}
      - {km: 299.700, name: Les Forges-d'Abel, tracks: 2, length_m: 450, turnout_kmh: 30}
      - {km: 308.449, name: Canfranc, tracks: 2, length_m: 600, turnout_kmh: 30, dead_end: true}
    speed_limits:
      - {km: 215.735, kmh: 85}
      - {km: 240.015, kmh: 100}
      - {km: 250.559, kmh: 80}
      - {km: 267.700, kmh: 70}
      - {km: 275.413, kmh: 50}
    gradients:
      - {km: 215.735, permille: 0}  # Pau, 178 m
      - {km: 216.100, permille: 10.53}
      - {km: 234.900, permille: 0}  # Buzy, 376 m
      - {km: 235.600, permille: -13.82}
      - {km: 240.015, permille: -10.21}  # Ogeu, 315 m
      - {km: 250.200, permille: 0}  # Oloron, 211 m
      - {km: 250.900, permille: 8.17}
      - {km: 274.900, permille: 0}  # Bedous, 407 m
      - {km: 275.600, permille: 19.89}
      - {km: 289.176, permille: 43}
      - {km: 290.060, permille: 0}  # Urdos, about 715 m
      - {km: 290.748, permille: 43}
      - {km: 294.408, permille: 34}  # the spiral tunnel
      - {km: 296.200, permille: 43}
      - {km: 299.356, permille: 0}  # Les Forges-d'Abel, about 1,069 m
      - {km: 300.044, permille: 15.74}
      - {km: 308.050, permille: 0}  # Canfranc, 1,195 m
    curves:
      - {km: 292.400, to_km: 293.000, radius_m: 200}
      - {km: 294.408, to_km: 296.200, radius_m: 300}
    tunnels:
      - {km: 224.949, to_km: 225.020, factor: 2.4}  # Tan
      - {km: 232.599, to_km: 232.679, factor: 2.4}  # Pénendot
      - {km: 233.127, to_km: 233.697, factor: 2.4}  # Bélair
      - {km: 251.259, to_km: 251.562, factor: 2.4}  # Oloron
      - {km: 266.684, to_km: 266.974, factor: 2.4}  # Escot
      - {km: 269.745, to_km: 270.009, factor: 2.4}  # Couret
      - {km: 270.373, to_km: 270.413, factor: 2.4}  # Espalungue
      - {km: 273.060, to_km: 273.184, factor: 2.4}  # Salet
      - {km: 273.300, to_km: 273.361, factor: 2.4}  # Bousquet
      - {km: 273.909, to_km: 274.184, factor: 2.4}  # Araou
      - {km: 285.231, to_km: 285.615, factor: 2.4}  # Sens
      - {km: 285.812, to_km: 286.021, factor: 2.4}  # Etsaut
      - {km: 288.550, to_km: 288.730, factor: 2.4}  # Poutou
      - {km: 288.811, to_km: 288.886, factor: 2.4}  # La Cloche
      - {km: 289.007, to_km: 289.947, factor: 2.4}  # Portalet
      - {km: 294.408, to_km: 296.200, factor: 2.4}  # the spiral tunnel
      - {km: 300.119, to_km: 307.919, factor: 2.4}  # Somport
