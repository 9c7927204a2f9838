from opsim.files.inputs import read_inputs
from opsim.files.output import to_csv
from opsim.files.stock.reader import read_stock
from opsim.files.timetable.writer import timetable_table
from tests.support import IDEAL, line, network, write

HEADER = (
    "train,stock,station,arrival,departure,stop,min_dwell_s,category,load,kvb,track,priority,"
    "passengers_per_min,turns_into,min_turnaround_s,waits_for,transfer_s,max_wait_s,every_min,until"
)
ROWS = """
0101,coach,A,23:50,23:55:00.25,,,suburban,EL4,no,1,4
0101,,B,,00:05,no
0101,,C,00:15,,,45,,,,,,,back,240
back,coach,C,,24:30
back,,B,,,,12.5,,,,,,30,,,p-1;p-2,90,600
back,,A
p,coach,A,,24:00,,,,,,,,,,,,,,10,24:10
p,,B,24:08
"""


def described(service):
    train = service.stock
    return (
        (service.name, service.category, service.priority, service.turns_into, service.turnaround),
        (train.name, train.mass, train.kvb, train.category),
        [call._replace(line=None) for call in service.calls],
    )


def test_every_field_reads_back(tmp_path):
    coach = IDEAL | {"name": "coach", "seats": 200, "standing_m2": 60}
    net = network(line({"A": 0, "B": 5, "C": 9}))
    files = write(tmp_path, net, ROWS, [coach], HEADER)
    before = read_inputs(*files)[1]
    files[1].write_text(to_csv(timetable_table(before, read_stock(files[2]))))
    after = read_inputs(*files)[1]
    assert before.services[0].stock.mass > before.services[1].stock.mass
    assert list(map(described, after.services)) == list(map(described, before.services))
