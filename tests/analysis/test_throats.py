"""Which sections are the points of a station."""

from opsim.analysis.occupancy.throats import points
from opsim.files.inputs import read_inputs
from opsim.network.build import build_network
from tests.support import line, network, write


def test_a_route_that_begins_on_a_station_track_is_no_throat(tmp_path):
    def block(start, to, km, to_km, section, **more):
        spans = [{"km": km, "to_km": to_km, "sections": section}]
        return {"from": start, "spans": spans, "route": True} | ({"to": to} if to else {}) | more

    layout = {
        "sections": ["bay", "switch", "line"],
        "signals": [{"name": name} for name in "PQR"],
        "blocks": [
            block("P", "Q", -6, 0.2, "bay", room_m=400),
            block("Q", "R", 0.2, 0.3, "switch"),
            block("R", None, 0.3, 10, "line", route=False),
        ],
        "platforms": [
            {"station": "A", "track": 1, "section": "bay"},
            {"station": "B", "track": 1, "section": "line"},
        ],
    }
    net = network(line({"A": 0, "B": 4}), layout=layout)
    built = build_network(read_inputs(*write(tmp_path, net, "1,ideal,A,,08:00\n1,,B"))[0])
    assert list(points(built).values()) == ["switch"]
