import pytest

import sdts_ogr
from tests.support import codes, shapes, values

CLEAN = "name,lat,lon,order_no\nPeñón,42.5,-71.25,1\nB 2,42.75,-71.5,2\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def encode(tmp_path):
    def function(data, **options):
        (tmp_path / "a.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        options = {"s_srs": "EPSG:4269", **options}
        function.findings = sdts_ogr.encode(
            tmp_path / "a.csv", tmp_path / "out", "point", **options
        )
        return sdts_ogr.open(tmp_path / "out")["NE01"]

    return function


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n", "\n,,,\n")),
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", ", ")),
        SEMICOLONS,
        CLEAN.replace("order_no\n", "order_no\n-,deg,deg,-\n") + "Total,85.25,-142.75,3\n",
        CLEAN.replace("order_no\n", "order_no\n-,-,-,-\n"),
        "sep=;\n" + SEMICOLONS,
        "Control survey, June\n\n" + CLEAN,
        "# exported\n" + CLEAN + "End of list\n",
        CLEAN.replace("lat,lon", "Latitude (deg),LONGITUDE_DD"),
        CLEAN.replace("42.5", '"42,5"')
        .replace("-71.25", '"-71,25"')
        .replace("42.75", '"42,75"')
        .replace("-71.5", '"-71,5"'),
        CLEAN.replace("42.5,-71.25", "42 30 00.0 N,71 15 00 W").replace(
            "42.75,-71.5", "N42°45',-71:30:00"
        ),
        "name,WKT,order_no\nPeñón,POINT (-71.25 42.5),1\nB 2,POINT (-71.5 42.75),2\n",
    ],
)
def test_forms_that_people_save(encode, data):
    layer = encode(data)
    assert [point.coords[0] for point in shapes(layer)] == [(-71.25, 42.5), (-71.5, 42.75)]
    assert [[*f.fields.values()][2:] for f in layer] == [["Peñón", 1], ["B 2", 2]]


def test_a_headerless_survey_file_needs_its_order(encode):
    data = "007 4700000.5 300000.25 12.5 IP\n008 4700010.5 300020.25 13.5 CB\n"
    with pytest.raises(sdts_ogr.DataError, match="--columns PNEZD"):
        encode(data)
    layer = encode(data, columns="PNEZD", s_srs="EPSG:26919")
    assert shapes(layer)[0].coords[0] == (300000.25, 4700000.5, 12.5)
    assert values(layer, "POINT") == ["007", "008"]


def test_named_columns_and_heights_in_feet(encode):
    layer = encode("a,b,Elev (ft)\n1,2,100\n", x_field="b", y_field="A")
    assert shapes(layer)[0].coords[0] == pytest.approx((2, 1, 30.48))


def test_a_guessed_code_page_is_announced(encode):
    encode(CLEAN.encode("cp1252"))
    assert "encoding-assumed" in codes(encode.findings)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (CLEAN, {"s_srs": None}, "--s-srs"),
        (CLEAN.replace("42.75", "n/a"), {}, "line 3: lat is 'n/a'"),
        (CLEAN.replace("B 2", "B,2"), {}, "line 3: it has 5 cells"),
        ('x,y\n"1,234","2,345"\n', {}, "--decimal"),
        (CLEAN.replace("-71.25", "71.25-"), {}, "line 2: lon is '71.25-'"),
        (CLEAN.replace("Peñón", "Холм").encode("cp1251"), {}, "--encoding"),
        ("", {}, "empty"),
        (b"\0\1\2\3" + bytes(range(256)), {}, "a.csv"),
    ],
)
def test_what_is_unclear_is_refused_with_the_cause(encode, data, options, cause):
    with pytest.raises(sdts_ogr.DataError, match=cause):
        encode(data, **options)
