"""GIS files as people have edited, packed and mislabelled them."""

import io
import json
import os
import sqlite3
import sys
import tarfile
import zipfile
from contextlib import closing

import geopandas
import pytest
import shapely

import sdts_ogr
from sdts_ogr.model import Kind
from tests.readers.support import read_layer, read_layers, records
from tests.support import cli, codes, system_python, values


def marks(path, **columns):
    columns = columns or {"N": ["keep1", "gone2", "keep3"]}
    count = len(next(iter(columns.values())))
    points = [shapely.Point(-71, 42)] * count
    geopandas.GeoDataFrame(columns, geometry=points, crs=4269).to_file(path)
    return path


def patch(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new.ljust(len(old))))


def execute(path, *statements):
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        triggers = database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        for (name,) in triggers.fetchall():  # They call functions that only GDAL has.
            database.execute(f'DROP TRIGGER "{name}"')
        for statement in statements:
            database.execute(statement)


def collection(path, *features, encoding="utf-8"):
    point = {"type": "Point", "coordinates": [-71, 42]}
    plain = {"type": "Feature", "geometry": point, "properties": {"n": "é"}}
    whole = {"type": "FeatureCollection", "features": [plain | each for each in features]}
    path.write_text(json.dumps(whole, ensure_ascii=False), encoding=encoding)
    return path


def test_deleted_records_and_a_stale_count_are_no_damage(tmp_path):
    marks(tmp_path / "a.shp")
    patch(tmp_path / "a.dbf", b" gone2", b"*gone2")
    execute(marks(tmp_path / "a.gpkg"), "DELETE FROM a WHERE fid = 2")
    marks(tmp_path / "a.tab")
    script = "import sys; from osgeo import ogr; data = ogr.Open(sys.argv[1], 1)\n"
    system_python(script + "data.GetLayer(0).DeleteFeature(2); data = None", tmp_path / "a.tab")
    for name in ("a.shp", "a.gpkg", "a.tab"):
        layer, findings = read_layer(tmp_path / name)
        assert (values(layer, "N"), codes(findings)) == (["keep1", "keep3"], set())


@pytest.mark.parametrize("name", ["a.shp", "a.dbf"])
def test_a_file_that_is_cut_short_is_damaged(tmp_path, name):
    marks(tmp_path / "a.shp")
    os.truncate(tmp_path / name, (tmp_path / name).stat().st_size - 20)
    with pytest.raises(sdts_ogr.DataError, match="damaged"):
        read_layer(tmp_path / "a.shp")


def test_datasets_are_found_in_the_folders_of_a_zip(tmp_path):
    for name in ("roads.shp", "wells.shp", "more.gpkg"):
        marks(tmp_path / name)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for path in sorted(tmp_path.glob("[rwm]*")):
            archive.write(path, f"../data/{path.stem}/{path.name}")
    assert [each.name for each in read_layers(tmp_path / "a.zip")[0]] == ["more", "roads", "wells"]
    assert read_layer(tmp_path / "a.zip", layers=["MORE"])[0].crs.to_epsg() == 4269


@pytest.mark.parametrize("suffix", ["", ".gz", ".bz2", ".xz"])
def test_a_dataset_in_a_tar(tmp_path, suffix):
    with tarfile.open(tmp_path / f"a.tar{suffix}", f"w:{suffix[1:]}") as archive:
        archive.add(marks(tmp_path / "wells.gpkg"), "in/wells.gpkg")
    assert values(read_layer(tmp_path / f"a.tar{suffix}")[0], "N") == ["keep1", "gone2", "keep3"]


def test_a_tar_header_has_the_bound_that_it_has_in_a_transfer(tmp_path):
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz", format=tarfile.GNU_FORMAT) as archive:
        archive.addfile(tarfile.TarInfo("n" * (5 << 20)))
    with pytest.raises(sdts_ogr.DataError, match=r"a\.tar\.gz: .*a header is over 4 MiB"):
        read_layer(tmp_path / "a.tar.gz")


def test_a_damaged_tar_header_does_not_hide_the_later_datasets(tmp_path):
    with tarfile.open(tmp_path / "a.tar", "w", format=tarfile.GNU_FORMAT) as archive:
        for name in ("first.gpkg", "later.gpkg"):
            archive.add(marks(tmp_path / name), name)
    patch(tmp_path / "a.tar", b"later.gpkg\0", b"LATER.gpkg\0")
    with pytest.raises(sdts_ogr.DataError, match="a header in the archive is damaged"):
        read_layers(tmp_path / "a.tar")


def test_messages_name_the_archive_and_not_its_working_copy(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("in/b.csv", "x,y\n1,oops\n")
    with pytest.raises(sdts_ogr.DataError, match=r"a\.zip/in/b\.csv, line 2"):
        read_layer(tmp_path / "a.zip")


def with_text(folder, data, page=None, language=0):
    marks(folder / "a.shp", HXHE=["X" * 20])
    patch(folder / "a.dbf", b"X" * 20, data)
    table = bytearray((folder / "a.dbf").read_bytes())
    table[29] = language
    (folder / "a.dbf").write_bytes(table)
    (folder / "a.cpg").unlink()
    if page:
        (folder / "a.cpg").write_text(page)
    return folder / "a.shp"


@pytest.mark.parametrize(
    ("text", "encoding", "declared", "given", "warnings"),
    [
        ("O’Neil – 5€", "cp1252", {}, None, {"encoding-assumed"}),
        ("O’Neil – 5€", "cp1252", {"page": "UTF-8"}, None, {"encoding-assumed"}),
        ("O’Neil – 5€", "cp1252", {"language": 0x57}, None, set()),
        ("O’Neil – 5€", "cp1252", {"page": "ISO-8859-1"}, None, set()),
        ("Мост", "utf-8", {}, None, set()),
        ("Мост", "utf-8", {"language": 0x57}, None, set()),
        ("Мост", "cp1251", {"page": "1251"}, None, set()),
        ("Мост", "cp866", {"language": 0x65}, None, set()),
        ("Мост", "cp1251", {}, "cp1251", set()),
        ("Мост", "koi8-r", {"page": "1251"}, "koi8_r", set()),
    ],
)
def test_the_encoding_of_a_shapefile(tmp_path, text, encoding, declared, given, warnings):
    path = with_text(tmp_path, text.encode(encoding), **declared)
    layer, findings = read_layer(path, encoding=given)
    assert (values(layer, "HXHE"), codes(findings)) == ([text], warnings)


def test_another_script_needs_its_encoding(tmp_path):
    with pytest.raises(sdts_ogr.DataError, match="--encoding"):
        read_layer(with_text(tmp_path, "Мост".encode("cp1251")))


def test_text_that_was_cut_inside_a_character(tmp_path):
    layer, findings = read_layer(with_text(tmp_path, "Мост".encode()[:-1], page="UTF-8"))
    assert (values(layer, "HXHE"), codes(findings)) == (["Мос"], {"text-altered"})


@pytest.mark.parametrize("page", [None, "UTF-8"])
def test_a_field_name_in_a_code_page(tmp_path, page):
    path = with_text(tmp_path, b"a", page)
    patch(tmp_path / "a.dbf", b"HXHE", b"H\xd6HE")
    assert records(read_layer(path)[0]) == [{"HÖHE": "a"}]


@pytest.mark.filterwarnings("ignore:.*CRS|.*crs")
def test_text_of_a_mapinfo_file_that_declares_none(tmp_path):
    head = 'Version 300\nCharset "Neutral"\nDelimiter ","\nColumns 1\n Höhe Char(9)\nData\n'
    (tmp_path / "a.mif").write_text(head + "Point 1 2\n", encoding="cp1252")
    (tmp_path / "a.mid").write_text('"5€"\n', encoding="cp1252")
    layer, findings = read_layer(tmp_path / "a.mif")
    assert (records(layer), codes(findings)) == ([{"Höhe": "5€"}], {"encoding-assumed"})


def test_impossible_dates_stay_what_they_were(tmp_path):
    marks(tmp_path / "a.shp", D=["19990000", "20030799", "20010203"])
    table = bytearray((tmp_path / "a.dbf").read_bytes())
    table[43] = ord("D")
    (tmp_path / "a.dbf").write_bytes(table)
    dates = ["'1999-00-00'", "'2003-07-99'", "'2001-02-03'"]
    updates = [f"UPDATE a SET D = {date} WHERE fid = {fid}" for fid, date in enumerate(dates, 1)]
    execute(marks(tmp_path / "a.gpkg"), "ALTER TABLE a ADD D DATE", *updates)
    for name in ("a.shp", "a.gpkg"):
        layer, findings = read_layer(tmp_path / name)
        assert values(layer, "D") == ["1999-00-00", "2003-07-99", "2001-02-03"]
        assert (layer.fields["D"], "impossible-date" in codes(findings)) == ("String", True)
    path = collection(tmp_path / "a.json", {"properties": {"D": "2003-02-31"}})
    assert values(read_layer(path)[0], "D") == ["2003-02-31"]


@pytest.mark.parametrize(
    ("features", "column", "ids"),
    [
        ([{"id": 501}, {"id": 907}], "id", [501, 907]),
        ([{"id": 0}, {"id": 1}], "id", [0, 1]),
        ([{"id": 7}, {"id": 7}, {}, {"id": -1}], "id", [7, 7, None, -1]),
        ([{"id": "a"}, {"id": 5}], "id", ["a", "5"]),
        ([{"id": 5, "properties": {"id": 5}}], "id", [5]),
        ([{"id": "a", "properties": {"id": "b"}}], "feature_id", ["a"]),
    ],
)
def test_the_ids_of_geojson(tmp_path, features, column, ids):
    layer, _ = read_layer(collection(tmp_path / "a.geojson", *features))
    assert (layer.id_column, values(layer, column)) == (column, ids)


def test_a_primary_key_is_kept_where_it_is_data(tmp_path):
    assert read_layer(marks(tmp_path / "a.gpkg"))[0].id_column == ""
    execute(tmp_path / "a.gpkg", "UPDATE a SET fid = 70 WHERE fid = 3")
    layer, _ = read_layer(tmp_path / "a.gpkg")
    assert (layer.id_column, values(layer, "fid")) == ("fid", [1, 2, 70])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_geojson_as_people_save_it(tmp_path, encoding):
    odd = {"type": "feature", "properties": {"n": "feature"}}
    layer, _ = read_layer(collection(tmp_path / "a.geojson", odd, {}, encoding=encoding))
    assert (layer.name, values(layer, "n")) == ("a", ["feature", "é"])


def test_a_geometry_that_gdal_drops_is_told(tmp_path):
    broken = {"geometry": {"type": "Point", "coordinates": ["-71", "42"]}}
    assert "geometry-lost" in codes(read_layer(collection(tmp_path / "a.geojson", {}, broken))[1])


def test_an_integer_that_gdal_rounds_is_told(tmp_path):
    path = collection(tmp_path / "a.txt", {"properties": {"n": 2**64 + 1}})
    assert "number-rounded" in codes(read_layer(path)[1])


def test_standard_input_is_read_whole(tmp_path, monkeypatch):
    wordy = {"properties": {"n": "x" * 600_000}}
    data = collection(tmp_path / "a.geojson", wordy, wordy, {}).read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert values(read_layer("/vsistdin/")[0], "n")[2] == "é"


def test_the_extensions_of_gpx(tmp_path):
    (tmp_path / "a.gpx").write_text(
        '<gpx version="1.1" creator="x" xmlns="http://www.topografix.com/GPX/1/1" xmlns:g="urn:g">'
        '<trk><trkseg><trkpt lat="42" lon="-71"/><trkpt lat="42.1" lon="-71"><extensions>'
        "<g:Depth>7.1</g:Depth><g:More><g:hr>88</g:hr></g:More></extensions></trkpt>"
        "</trkseg></trk></gpx>"
    )
    layer, _ = read_layer(tmp_path / "a.gpx", layers=["track_points"])
    assert (values(layer, "g_Depth"), values(layer, "g_hr")) == ([None, 7.1], [None, 88])


_WITH_DOMAINS = """
import sys
from osgeo import gdal, ogr
for driver, path in zip(("GPKG", "OpenFileGDB"), sys.argv[1:]):
    data = gdal.GetDriverByName(driver).Create(path, 0, 0, 0, 0)
    data.AddFieldDomain(ogr.CreateCodedFieldDomain("metal", "", ogr.OFTInteger, 0, {1: "Iron", 5: "Brass"}))
    data.AddFieldDomain(ogr.CreateCodedFieldDomain("state", "", ogr.OFTString, 0, {"G": "Good"}))
    data.AddFieldDomain(ogr.CreateRangeFieldDomain("size", "", ogr.OFTReal, 0, 0, True, 9, True))
    layer = data.CreateLayer("a", None, ogr.wkbMultiPolygon)
    for name, kind in (("metal", ogr.OFTInteger), ("state", ogr.OFTString), ("size", ogr.OFTReal)):
        field = ogr.FieldDefn(name, kind)
        field.SetDomainName(name)
        field.SetAlternativeName("Its " + name)
        layer.CreateField(field)
    data = None
"""


def test_code_lists_aliases_and_the_types_of_an_empty_layer(tmp_path):
    system_python(_WITH_DOMAINS, tmp_path / "a.gpkg", tmp_path / "a.gdb")
    for name in ("a.gpkg", "a.gdb"):
        layer, findings = read_layer(tmp_path / name)
        assert layer.column("metal").meanings == {"1": "Iron", "5": "Brass"}
        assert layer.column("state").meanings == {"G": "Good"}
        assert list(layer.fields.values())[-3:] == ["Integer", "String", "Real"]
        assert (layer.usual_kind, codes(findings)) == (Kind.MULTIPOLYGON, {"domain-lost"})
    assert layer.column("metal").definition == "Its metal"


def test_nothing_is_written_beside_the_source(tmp_path):
    marks(tmp_path / "a.gml")
    (tmp_path / "a.xsd").unlink()
    execute(marks(tmp_path / "a.gpkg"), "PRAGMA journal_mode = WAL")
    before = sorted(tmp_path.iterdir())
    for name in ("a.gml", "a.gpkg"):
        assert len(read_layer(tmp_path / name)[0]) == 3
    assert sorted(tmp_path.iterdir()) == before


def test_options_for_tables_are_refused_for_other_sources(tmp_path):
    with pytest.raises(sdts_ogr.UsageError, match="Leave out --x-field and --y-field"):
        read_layer(marks(tmp_path / "a.shp"), x_field="N", y_field="N")


def test_fields_that_plain_kml_loses_are_told(tmp_path):
    source = tmp_path / "well.kml"
    source.write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Placemark>'
        '<ExtendedData><Data name="depth"><value>12</value></Data></ExtendedData>'
        "<Point><coordinates>-71,42</coordinates></Point></Placemark></Document></kml>"
    )
    without_libkml = {**os.environ, "GDAL_SKIP": "LIBKML"}
    done = cli("encode", source, tmp_path / "out", "--profile", "point", env=without_libkml)
    assert "ExtendedData fields were not read" in done.stderr
