"""The other words with which planners head the columns, and name the sheets, of side tables.

A heading may end in its unit, as in `Vitesse (km/h)`. One with another unit is not known, so its
figures cannot be misread. The timetable has its own words, in `timetable/headings.py`.
"""

from collections.abc import Collection

from opsim.files.headings import synonyms_of

_KM = "km"
_KMH = "km/h, kmh"
_PERMILLE = "‰, mm/m, pour mille, permille, per mille"
_SPEED = "vitesse, v, speed"
_SLOPE = "déclivité, rampe, pente, rampe/pente, pente/rampe, gradient"

# The words for each column, and the ways to write its unit.
_UNIT_IMPLIED = {
    "km": (
        "pk, point kilométrique, kilomètre, position, pk début, pk de début, pk origine, pkd, "
        "du pk, début, km début, pk entrée, from km, start km",
        _KM,
    ),
    "to_km": ("pk fin, pk de fin, pkf, au pk, fin, km fin, pk sortie, end km", _KM),
    "limit_km": ("pk limite, pk de la limite, pk limitation, pk de la limitation", _KM),
    "kmh": (
        f"{_SPEED}, vitesse limite, vitesse max, vitesse maxi, vitesse maximale, v max, vl, "
        "limite, limite de vitesse, limitation, limitation de vitesse, speed limit, km/h",
        _KMH,
    ),
    "turnout_kmh": ("vitesse déviée, vitesse voie déviée, vitesse en voie déviée", _KMH),
    "release_kmh": ("vitesse de libération, vitesse libération, vitesse d'approche", _KMH),
    "speed_kmh": (_SPEED, _KMH),
    "permille": (f"{_SLOPE}, ‰, mm/m", _PERMILLE),
    "gradient_permille": (_SLOPE, _PERMILLE),
    "radius_m": ("rayon, rayon de courbure, r, radius", "m"),
    "cant_mm": ("dévers, cant", "mm"),
    "length_m": ("longueur, longueur utile, longueur de quai, longueur des voies, length", "m"),
    "throat_m": ("gril, avant-gare, longueur du gril", "m"),
    "charger_kw": ("chargeur, puissance de charge, puissance de recharge, charger", "kW"),
}
# These are as often given in another unit, so the heading has to say which.
_UNIT_NEEDED = {
    "kn": ("effort, effort de traction, effort à la jante, force, tractive effort", "kN"),
    "time_s": ("temps, t, time", "s"),
    "delay_s": ("retard, delay", "s"),
    "delay_min": ("retard, delay", "min, mn"),
    "slower_percent": ("allongement, ralentissement", "%"),
}
_STATION = "gare, gares, nom de la gare, nom gare, station, station name"
_NO_UNIT = {
    "name": f"nom, libellé, {_STATION}, établissement, signal, nom du signal, repère",
    "station": _STATION,
    "line": "ligne",
    "track": "voie",
    "section": "zone",
    "tracks": "voies, nombre de voies, nb de voies, nb voies",
    "direction": "sens, sens de circulation",
    "category": "catégorie, catégorie de train, type de train",
    "absolute": "absolu, carré, non franchissable, nf",
    "factor": "facteur, coefficient, coef, facteur de tunnel, coefficient de tunnel",
    "crossover": "communication",
    "dead_end": "impasse, en impasse, cul-de-sac",
    "sidings": "voies de garage, voies de service",
    "depot": "dépôt",
    "flyover": "saut-de-mouton",
    "side": "côté",
    "platform": "quai",
    "buffers": "heurtoir, heurtoirs, butoir",
    "passengers": "voyageurs",
    "lat": "latitude, latitude °, latitude wgs84",
    "lon": "longitude, long, lng, longitude °, longitude wgs84",
    "run": "essai, marche",
}

SHEETS = synonyms_of(
    {
        "stations": "gare, gares, établissements",
        "speed_limits": "vitesse, vitesses, vitesses limites, limites de vitesse, limitations, "
        "limitations de vitesse",
        "gradients": "déclivités, rampes, pentes, profil, profil en long",
        "curves": "courbes",
        "tunnels": "souterrains",
        "signals": "signaux",
        "crossovers": "communications",
        "no_power": "sectionnements, sections neutres",
        "platforms": "quais",
        "tracks": "voies",
        "balises": "balise",
        "geometry": "géométrie, tracé",
        "effort": "effort de traction, effort-vitesse",
        "log": "essai, essais, mesures",
    }
)
"""The table that each other name of a sheet stands for."""

CHOICES = synonyms_of(
    {
        "increasing": "croissant, croissants, pk croissant, pk croissants",
        "decreasing": "décroissant, décroissants, decroissant, pk décroissant, pk décroissants",
        "both": "les deux, deux sens, les deux sens",
    }
)
"""The same for the words that a cell may hold, in lower case."""


def column_synonyms(columns: Collection[str]) -> dict[str, str]:
    """The other headings of these columns, each with the column that it means."""
    found = synonyms_of({name: _NO_UNIT[name] for name in columns if name in _NO_UNIT})
    for name in columns:
        if entry := _UNIT_IMPLIED.get(name) or _UNIT_NEEDED.get(name):
            words, units = (each.split(", ") for each in entry)
            endings = [*units, *(f"en {unit}" for unit in units), *[""] * (name in _UNIT_IMPLIED)]
            found |= {f"{word} {ending}": name for word in words for ending in endings}
    return found
