# The central section of RER A, under Paris.
#
# Published: the stations, their coordinates and the straight-line distances between them, from
# RATP's GTFS feed of 2019; the platforms of 225 m; and that the signalling lets trains follow each
# other 2 min apart at best.
#
# Our estimates: the speeds; a level line; the four tracks at Nanterre-Préfecture and La Défense;
# the crossovers, which let trains turn short or run on the wrong line; and the signalling. The real
# line has cab signalling (SACEM). Short lineside blocks and quick route setting stand in for it,
# chosen to give those 2 min. To try another system, change `signalling`.
format: 1
name: RER A, central section
credit: "Stations: RATP"
signalling: BAL
sighting_s: 8
setup_s: 2
release_s: 1
lines:
  - name: rer-a
    block_length_m: 300
    wrong_line_kmh: 60
    stations:
      - {km: 0, name: Nanterre-Préfecture, length_m: 225, tracks: 4, throat_m: 60, lat: 48.89566, lon: 2.22310}
      - {km: 1.09, name: La Défense, length_m: 225, tracks: 4, throat_m: 60, lat: 48.89201, lon: 2.23698}
      - {km: 5.79, name: Charles de Gaulle-Étoile, length_m: 225, crossover: true, throat_m: 40, lat: 48.87390, lon: 2.29503}
      - {km: 8.33, name: Auber, length_m: 225, crossover: true, throat_m: 40, lat: 48.87261, lon: 2.32971}
      - {km: 10.09, name: Châtelet-Les Halles, length_m: 225, crossover: true, throat_m: 40, lat: 48.86146, lon: 2.34684}
      - {km: 12.83, name: Gare de Lyon, length_m: 225, lat: 48.84447, lon: 2.37391}
      - {km: 14.50, name: Nation, length_m: 225, crossover: true, throat_m: 40, lat: 48.84844, lon: 2.39591}
      - {km: 17.26, name: Vincennes, length_m: 225, crossover: true, throat_m: 40, lat: 48.84732, lon: 2.43353}
    speed_limits:
      - {km: 0, kmh: 70}
      - {km: 1.3, kmh: 100}
      - {km: 5.6, kmh: 80}
      - {km: 14.7, kmh: 90}
