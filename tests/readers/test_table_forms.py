"""Every form of a table gives the same layer, and no cell is lost or changed."""

import datetime
import gzip
import io
import re
import sys
import zipfile

import openpyxl
import pandas
import pyogrio
import pytest

import sdts_ogr
from tests.readers.support import read_csv, read_layer, read_layers, records
from tests.support import codes, shapes, values

HEADER = ["pt", "Latitude", "Longitude (W)", "set", "seen", "good", "n"]
ROWS = [
    [
        "007",
        42.5,
        71.25,
        datetime.date(2001, 2, 3),
        datetime.datetime(2001, 2, 3, 4, 5, 6),
        True,
        1,
    ],
    ["Peñón", 42.75, 71.5, None, None, False, 2],
]
TEXT = (
    "pt,Latitude,Longitude (W),set,seen,good,n\n"
    "007,42.5,71.25,2001-02-03,2001-02-03T04:05:06,true,1\nPeñón,42.75,71.5,,,false,2\n"
)


def as_text(name):
    def write(folder, _):
        (folder / name).write_text(TEXT, encoding="utf-8")
        return folder / name

    return write


def as_xlsx(folder, _):
    book = openpyxl.Workbook()
    for row in (["Control survey"], [], HEADER, *ROWS):
        book.active.append(row)
    book.save(folder / "a.xlsx")
    return folder / "a.xlsx"


def as_ods(folder, _):
    def cell(value):
        if value is None:
            return "<t:table-cell/>"
        kinds = {bool: "boolean-value", int: "value", float: "value", str: "string-value"}
        stored = value.isoformat() if isinstance(value, datetime.date) else str(value).lower()
        key = kinds.get(type(value), "date-value")
        return f'<t:table-cell o:{key}="{stored}"><x:p>{value}</x:p></t:table-cell>'

    rest = '<t:table-cell t:number-columns-repeated="1000"/>'
    rows = [
        f"<t:table-row>{''.join(map(cell, row))}{rest}</t:table-row>" for row in (HEADER, *ROWS)
    ]
    rows.append(f'<t:table-row t:number-rows-repeated="1048000">{rest}</t:table-row>')
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    with zipfile.ZipFile(folder / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        content = f'<o:document {spaces}><t:table t:name="a">{"".join(rows)}</t:table></o:document>'
        archive.writestr("content.xml", content)
    return folder / "a.ods"


def as_zip(folder, _):
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.writestr("survey/README.txt", "Marks of 2001.")
        archive.writestr("__MACOSX/survey/._a.csv", b"\0\5\x16")
        archive.writestr("survey/a.csv", TEXT)
    return folder / "a.zip"


def as_gzip(folder, _):
    (folder / "a.csv.gz").write_bytes(gzip.compress(TEXT.encode()))
    return folder / "a.csv.gz"


def as_frame(*_):
    return pandas.DataFrame(ROWS, columns=HEADER).astype({"n": "int32"})


def piped(writer):
    def write(folder, monkeypatch):
        data = writer(folder, None).read_bytes()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        return "-"

    return write


@pytest.mark.parametrize(
    "writer",
    [
        as_text("a.csv"),
        as_text("a.dat"),
        as_text("a"),
        as_xlsx,
        as_ods,
        as_zip,
        as_gzip,
        as_frame,
        piped(as_text("a.csv")),
        piped(as_xlsx),
    ],
)
def test_every_form_gives_the_same(tmp_path, monkeypatch, writer):
    layer, findings = read_layer(writer(tmp_path, monkeypatch), 4269)
    assert [point.coords[0] for point in shapes(layer)] == [(-71.25, 42.5), (-71.5, 42.75)]
    assert records(layer) == [
        {"pt": "007", "set": "2001-02-03", "seen": "2001-02-03T04:05:06", "good": True, "n": 1},
        {"pt": "Peñón", "set": None, "seen": None, "good": False, "n": 2},
    ]
    assert list(layer.fields.values()) == ["String", "Date", "DateTime", "Boolean", "Integer"]
    assert codes(findings) == set()


@pytest.mark.parametrize("name", ["a.xlsx", "a.ods", "a.dbf", "a.gpkg"])
def test_tables_that_gdal_wrote(tmp_path, name):
    frame = pandas.DataFrame({"name": ["A"], "lat": [42.1], "lon": [-71.1]})
    pyogrio.write_dataframe(frame, tmp_path / name)
    layer, _ = read_layer(tmp_path / name)
    assert (shapes(layer)[0].wkt, records(layer)) == ("POINT (-71.1 42.1)", [{"name": "A"}])


def test_each_sheet_with_coordinates_is_a_layer(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "by whom"])
    for name in ("north", "south"):
        sheet = book.create_sheet(name)
        sheet.append(["x", "y"])
        sheet.append([1, 2])
    book.save(tmp_path / "a.xlsx")
    layers, findings = read_layers(tmp_path / "a.xlsx")
    assert [layer.name for layer in layers] == ["north", "south"]
    assert codes(findings) == {"tables-passed-over"}
    assert read_layer(tmp_path / "a.xlsx", layers=["SOUTH"])[0].name == "south"


@pytest.mark.parametrize(
    ("cells", "kind"),
    [
        (["1.1", "1.10"], "String"),
        (["5", "+5"], "String"),
        (["true", "TRUE"], "String"),
        (["2001-02-03", "2001-02-30"], "String"),
        (["2001-02-03 04:05:06", "2001-02-03 25:05:06"], "String"),
        (["0.12345678901234567890123", "1"], "String"),
        (["9223372036854775808", "1"], "String"),
        (["1E5", "2E5"], "String"),
        (["1.10", "1.20"], "Real"),
        (["9223372036854775807", "1"], "Integer64"),
    ],
)
def test_typing_loses_nothing(tmp_path, cells, kind):
    layer, _ = read_csv(tmp_path, "x,y,a\n" + "".join(f"1,2,{cell}\n" for cell in cells))
    assert layer.fields == {"a": kind}
    assert kind != "String" or values(layer, "a") == cells


@pytest.mark.parametrize(
    "notes",
    [
        ['"X CUT', "OAK", "NAIL"],
        ['"X CUT', '"OAK"', "NAIL"],
        ['"X CUT', 'PIPE 12"', "NAIL"],
        ['"', '"', "NAIL"],
    ],
)
def test_an_unclosed_quote_names_its_line(tmp_path, notes):
    text = "lat,lon,note\n" + "".join(f"42.1,-71.1,{note}\n" for note in notes)
    with pytest.raises(sdts_ogr.DataError, match="line 2: a quotation mark is not closed"):
        read_csv(tmp_path, text)


def test_quotes_that_are_sound(tmp_path):
    layer, _ = read_csv(tmp_path, 'x,y,note\n1,2,"two\nlines, 3, 4" \n3,4,12" PIPE\n')
    assert values(layer, "note") == ["two\nlines, 3, 4", '12" PIPE']


def test_what_is_a_record(tmp_path):
    text = "name,lat,lon\nLost,NA,NA\nNorth,42.1,-71.1\nTotal,42.2,-71.2\nTotal,,\n# a, b, c\n"
    layer, _ = read_csv(tmp_path, text)
    assert values(layer, "name") == ["Lost", "North", "Total"]
    assert shapes(layer)[0] is None


def test_the_last_column_takes_the_rest_of_a_line(tmp_path):
    text = "1 2987654.3 712345.6 101.25 IP  FND\n2\t2987700.1  712400.2 102.5 NAIL\n"
    layer, _ = read_csv(tmp_path, text, 2249, columns="PNEZD")
    assert values(layer, "description") == ["IP  FND", "NAIL"]


def test_records_span_chunks(tmp_path):
    count = 20_003
    text = "id,x,y\n" + "".join(f"p{number},{number},1\n" for number in range(count))
    layer, _ = read_csv(tmp_path, text, 26919)
    assert (len(layer), layer["id"][-1], layer.points()[-1, 0]) == (count, "p20002", 20_002)


def test_lines_are_counted_across_batches(tmp_path):
    rows = ["1,2,a\n"] * 1500
    rows[498] = '1,2,"two\nlines"\n'
    assert len(read_csv(tmp_path, "x,y,note\n" + "".join(rows))[0]) == 1500
    rows[1200] = "1,oops,a\n"
    with pytest.raises(sdts_ogr.DataError, match="line 1203: y is 'oops'"):
        read_csv(tmp_path, "x,y,note\n" + "".join(rows))


def test_long_curved_and_extended_wkt(tmp_path):
    long_line = ", ".join(f"{number}.0000001 1.0000001" for number in range(8000))
    assert len(read_csv(tmp_path, f'id,wkt\nA,"LINESTRING ({long_line})"\n')[0].points()) == 8000
    arcs, _ = read_csv(tmp_path, 'id,wkt\n1,"CIRCULARSTRING (0 0,1 1,2 0)"\n2,\n')
    assert (arcs.geometry_type, arcs.points().tolist()) == (
        "CircularString",
        [[0, 0], [1, 1], [2, 0]],
    )
    hexadecimal = "0101000020AD100000000000000000F03F0000000000000040"
    for cell in ("SRID=4269;POINT(1 2)", hexadecimal):
        layer, _ = read_csv(tmp_path, f"id,geom\n1,{cell}\n", crs=None)
        assert (layer.crs.to_epsg(), shapes(layer)[0].wkt) == (4269, "POINT (1 2)")


@pytest.mark.parametrize("cell", ["POINT (1)", "POINT (1 2) (3 4)", "CIRCLE (1 2)"])
def test_what_is_no_wkt_names_its_line(tmp_path, cell):
    with pytest.raises(sdts_ogr.DataError, match="line 3"):
        read_csv(tmp_path, f"id,wkt\n1,POINT (1 2)\n2,{cell}\n")


@pytest.mark.parametrize("offset", [6, 8, 10], ids=["version", "password", "compression"])
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_whose_zip_cannot_be_unpacked(tmp_path, suffix, offset):
    path = tmp_path / f"a.{suffix}"
    pyogrio.write_dataframe(pandas.DataFrame({"x": [1], "y": [2]}), path)
    data = bytearray(path.read_bytes())
    for entry in re.finditer(b"PK\x01\x02", bytes(data)):
        data[entry.start() + offset] = 99
    path.write_bytes(data)
    with pytest.raises(sdts_ogr.DataError, match=rf"a\.{suffix}: .*damaged"):
        read_layer(path)


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "zip"])
def test_a_gzipped_zip_is_read_as_the_file_that_it_is(tmp_path, suffix):
    path, frame = tmp_path / f"a.{suffix}", pandas.DataFrame({"x": [1], "y": [2], "n": ["well"]})
    if suffix == "zip":
        frame.to_csv(path, index=False, compression={"method": "zip", "archive_name": "a.csv"})
    else:
        pyogrio.write_dataframe(frame, path)
    packed = tmp_path / f"a.{suffix}.gz"
    packed.write_bytes(gzip.compress(path.read_bytes()))
    assert values(read_layer(packed, 4269)[0], "n") == ["well"]
