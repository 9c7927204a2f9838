"""The columns of a timetable, and the other words that planners head them with."""

from opsim.files.headings import synonyms_of

REQUIRED = ("train", "stock", "station", "arrival", "departure")
LINKING = (
    *("every_min", "until"),
    *("turns_into", "min_turnaround_s", "max_join_wait_s", "stable_at"),
    *("waits_for", "transfer_s", "max_wait_s"),
)
COLUMNS = (
    *REQUIRED,
    *("stop", "min_dwell_s", "category", "load", "kvb", "track", "priority"),
    *("passengers_per_min", "boarding_s", "route", "mode"),
    *LINKING,
)
OF_A_TRAIN = (
    *("stock", "category", "load", "kvb", "priority", "route", "mode"),
    *("every_min", "until", "turns_into", "min_turnaround_s", "max_join_wait_s", "stable_at"),
)
"""These describe a whole train, and the others one call."""

_WORDS = {
    "train": "trains, train no, train number, train name, train id, n°, numéro, n° train,"
    " n° de train, n° du train, no train, no de train, numéro de train, numéro du train, train n°,"
    " circulation",
    "stock": "rolling stock, matériel, matériel roulant, engin",
    "station": "stations, station name, location, gare, gares, nom de la gare",
    "arrival": "arr, arrive, arrives, arrival time, arrivée, heure arrivée, heure d'arrivée",
    "departure": "dep, departs, departure time, départ, heure départ, heure de départ",
    "stop": "arrêt",
    "min_dwell_s": "arrêt min s, stationnement min s",
    "category": "catégorie",
    "load": "charge",
    "track": "platform, voie, quai",
    "priority": "priorité",
    "every_min": "cadence min",
    "until": "jusqu'à",
    "turns_into": "réutilisation",
    "min_turnaround_s": "retournement min s",
    "stable_at": "garage, remisage",
    "waits_for": "correspondance",
}
SYNONYMS = synonyms_of(_WORDS)
