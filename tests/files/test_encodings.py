"""Text in a code page is read as it was written, or refused with the way to name its encoding."""

import pytest

import opsim
from opsim.files.gtfs import archive
from opsim.files.text import decode
from tests.commands import NETWORK, TIMETABLE

CZECH = "Plzeň;Břeclav;Děčín;Přerov;Benešov;Žďár nad Sázavou"
POLISH = "Łódź;Dąbrowa Górnicza;Gdańsk;Oświęcim;Świnoujście"
RUSSIAN = "Уфа;Самара;Челябинск;Рязань;Нижний Новгород"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CZECH, "cp1250"),
        (CZECH, "iso-8859-2"),
        (POLISH, "cp1250"),
        (POLISH, "iso-8859-2"),
        ("İzmir;Eskişehir;Söğütlüçeşme;Elazığ;Kadıköy", "cp1254"),
        (RUSSIAN, "cp1251"),
        (RUSSIAN, "koi8-r"),
        ("Уфа;Москва;Самара;Казань;Пермь", "cp1251"),
        ("Łódź;Poznań;Wrocław;Gdańsk;Częstochowa", "cp1250"),
        ("東京;品川;新横浜;さいたま新都心", "cp932"),
        ("Sète", "cp1252"),
        ("N° de train;Arrivée;Èze;Hœrdt;L’Haÿ;« Châlons »;5 ‰", "cp1252"),
        ("Gießen;Köln;MÜNCHEN", "cp1252"),
        ("A Coruña;Logroño;Cádiz;Nº 2", "cp1252"),
        ("Køge;Næstved;Røa;Å;Søerne", "cp1252"),
        ("Växjö;Hyvinkää;Umeå", "cp1252"),
        ("Egilsstaðir;Þórshöfn", "cp1252"),
        ("Forlì;Cuorgnè;Guimarães;Camões", "cp1252"),
    ],
)
def test_words_that_show_their_code_page(text, encoding):
    assert decode(text.encode(encoding), "f") == text


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("Уфа", "cp1251"),
        ("Уфа", "koi8-r"),
        ("МОСКВА", "cp1251"),
        ("016А", "cp1251"),
        ("Plzeň", "cp1250"),
        ("Přerov", "cp1250"),
        ("Győr", "cp1250"),
        ("Poznań", "cp1250"),
        ("Braşov", "cp1250"),
        ("Košice", "iso-8859-2"),
        ("Aydın", "cp1254"),
        ("北", "cp932"),
        ("Αθήνα", "cp1253"),
    ],
)
def test_one_foreign_word_is_refused_until_its_encoding_is_named(refused, word, encoding):
    data = f"station\n{word}".encode(encoding)
    (fault,) = refused(lambda: decode(data, "f"), (2, "--encoding"))
    assert f"'{word}' in {encoding}" in fault.cause
    with opsim.encoding(encoding):
        assert decode(data, "f") == f"station\n{word}"
        assert decode(word.encode(), "f") == word


def test_a_file_that_is_partly_utf_8(refused):
    data = "Orléans\n".encode() + "Sète".encode("cp1252")
    refused(lambda: decode(data, "f"), (1, "save the file as UTF-8"))


def test_a_named_encoding_that_does_not_fit(refused):
    with opsim.encoding("Shift-JIS"):
        refused(lambda: decode(b"a\n\x81\n", "f"), (2, "not text in the encoding cp932"))


@pytest.mark.parametrize("name", ["klingon", "base64", "unicode_escape", "cp500", "", 1251])
def test_what_is_no_encoding_of_text(name):
    with pytest.raises(opsim.InputError, match="unknown encoding"), opsim.encoding(name):
        pass


@pytest.fixture
def in_1251(study):
    for name, text in {"network.yaml": NETWORK, "timetable.csv": TIMETABLE}.items():
        (study / name).write_text(text.replace("Bravo", "Уфа"), encoding="cp1251")


def test_the_option_follows_the_command_and_holds_for_it_alone(in_1251, study, run, cli):
    assert run("--encoding", "windows-1251", "--write", "stops").status == 0
    assert "101,Уфа," in (study / "reports/latest/stops.csv").read_text("utf-8")
    export = "export", "network", "network.yaml", "--out", "whole.yaml"
    assert cli(*export, "--encoding", "cp1251").status == 0
    refusal = run()
    assert refusal.status == 2
    assert "--encoding cp1251" in refusal.err


def test_a_result_written_later_still_spares_the_tables_of_its_network(study):
    (study / "stops.csv").write_text("km,kmh\n0,72\n")
    network = NETWORK.replace("Valley line", "Уфа").replace("[{km: 0, kmh: 72}]", "stops.csv")
    (study / "network.yaml").write_text(network, encoding="cp1251")
    with opsim.encoding("cp1251"):
        result = opsim.run("network.yaml", "timetable.csv", stock="stock.yaml")
    with pytest.raises(opsim.InputError, match="would be overwritten"):
        result.write(study, only="stops")


@pytest.mark.parametrize("most_read_whole", [0, 1000])
def test_a_feed(tmp_path, monkeypatch, most_read_whole):
    monkeypatch.setattr(archive, "MAX_WHOLE", most_read_whole)
    for table in archive.TABLES:
        (tmp_path / f"{table}.txt").write_text("id,name\n1,Уфа\n", encoding="cp1251")
    with pytest.raises(opsim.InputError, match="--encoding"):
        list(archive.Feed(tmp_path).rows("stops", ["id", "name"]))
    with opsim.encoding("cp1251"):
        assert list(archive.Feed(tmp_path).rows("stops", ["id", "name"])) == [(2, ["1", "Уфа"])]
