"""Every layer in the corpus goes through `encode` and comes back as GDAL reads the original."""

import datetime
import json
import posixpath
import re
import warnings
import zipfile

import numpy as np
import pyogrio
import pyogrio.raw
import pyproj
import pytest
import shapely

import sdts_ogr
from sdts_ogr.arrays import ByteStrings
from sdts_ogr.model import from_wkb
from tests.support import TRANSFERS, codes, optional, require

CORPUS = TRANSFERS.parent / "corpus" / "layers"
DATASETS = (
    ".shp",
    ".gpkg",
    ".geojson",
    ".json",
    ".fgb",
    ".kmz",
    ".gdb",
    ".gml",
    ".gpx",
    ".csv",
    ".zip",
)
FILES = sorted(path for path in CORPUS.rglob("*") if path.suffix.lower() in DATASETS)
NO_SUCH_SYSTEM = "UTM, UPS or State Plane"
TWO_SYSTEMS = "different coordinate systems"
REFUSED = {
    "fiona/testopenfilegdb.gdb.zip": TWO_SYSTEMS,
    "mapshaper/mixed_crs.gpkg": TWO_SYSTEMS,
    "mapshaper/Oregon_customCRS.gpkg": NO_SUCH_SYSTEM,
    "mapshaper/two_states_mercator.shp": NO_SUCH_SYSTEM,
    "mapshaper/world_land_robin.gpkg": NO_SUCH_SYSTEM,
    "pyshp/REL.zip": NO_SUCH_SYSTEM,
    "mapshaper/chinese.shp": "no longitude and latitude",
    "mapshaper/gauss_kruger.shp": ".shx",
    "pyshp/latin1.shp": ".shx",
}
"""Words of the message, for each file that is rightly refused. Most are then tried another way."""
DIFFERENT = {
    # GDAL shows the column of WKT as a field too, and every column of a CSV as text.
    "fiona/curves_line.csv": {"field names", "field types"},
}
STRAIGHT_KIN = {
    "MultiCurve": "MultiLineString",
    "MultiSurface": "MultiPolygon",
    "CompoundCurve": "LineString",
    "CurvePolygon": "Polygon",
}
"""pyogrio names a curved type by its straight kin."""


def name_of(path):
    return path.resolve().relative_to(CORPUS.resolve()).as_posix()


def gdal_path(path):
    """Name the dataset in a zip's folder, which GDAL does not find by itself."""
    if path.suffix != ".zip" or path.name.endswith(".gdb.zip"):
        return path
    with zipfile.ZipFile(path) as archive:
        member = next(
            name for name in archive.namelist() if name.endswith(".shp") and "MACOSX" not in name
        )
    return f"/vsizip/{path}/{posixpath.dirname(member)}"


def original_layers(path, chosen):
    path = gdal_path(path)
    for name in chosen or pyogrio.list_layers(path)[:, 0]:
        info = pyogrio.read_info(path, layer=name)
        meta, table = pyogrio.raw.read_arrow(path, layer=name, datetime_as_string=True)
        if table.num_rows and name not in ("layer_styles", "qgis_projects"):
            yield name, info, meta, table


def type_of(ogr_type, subtype):
    if subtype == "OFSTBoolean" and ogr_type == "OFTInteger":
        return "Boolean"
    return "String" if ogr_type.endswith("List") else ogr_type.removeprefix("OFT")


def plain(value):
    """Give GDAL's value in the form that a layer holds."""
    if isinstance(value, float) and np.isnan(value):
        return None
    if isinstance(value, list):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    return value


def same_values(ours, theirs, kind):
    if kind in ("DateTime", "Time"):
        ours, theirs = (
            [each and re.sub(r"\.?0*(?=$|Z|[+-]\d\d:)", "", each) for each in side]
            for side in (ours, theirs)
        )
    return ours == theirs


def tolerance_of(findings, crs):
    """Give the worst rounding that `encode` states, in the layer's unit, with room for a nudge."""
    (message,) = [each.message for each in findings if each.code == "rounding"]
    metres = float(re.search(r"resolution of (\S+) m", message)[1])
    return 1.5 * metres / (111_320 if crs and crs.is_geographic else 1)


def geometry_differences(layer, wkb, crs, findings):
    if not geos_can_read(wkb):
        yield from curve_differences(layer, wkb, tolerance_of(findings, layer.crs))
        return
    theirs = shapely.from_wkb(wkb, on_invalid="fix")
    theirs[shapely.is_empty(theirs)] = None
    ours = layer.to_geodataframe().geometry.to_numpy()
    if "crs-overridden" not in codes(findings) and crs and crs.is_projected:
        factor = crs.axis_info[0].unit_conversion_factor / layer.metres_per_unit
        theirs = shapely.transform(
            theirs, lambda points: points * [factor, factor, 1], include_z=True
        )
    if (shapely.get_type_id(ours) != shapely.get_type_id(theirs)).any():
        yield "feature types"
    elif (shapely.has_z(ours) != shapely.has_z(theirs)).any():
        yield "Z"
    elif (shapely.is_valid(theirs) & ~shapely.is_valid(ours)).any():
        yield "validity"
    tolerance = tolerance_of(findings, layer.crs)
    if not all(is_near(a, b, tolerance) for a, b in zip(ours, theirs) if a is not None):
        yield "positions"


def geos_can_read(wkb):
    try:
        shapes = shapely.from_wkb(wkb, on_invalid="fix")
    except NotImplementedError:
        return False
    return (shapely.is_missing(shapes) == np.equal(wkb, None)).all()


def curve_differences(layer, wkb, tolerance):
    """GEOS has no curves or TINs here, so compare their kinds and their bounds."""
    theirs, _ = from_wkb(ByteStrings.of([item or b"" for item in wkb]))
    if (theirs.kinds != layer.geometry.kinds).any():
        yield "feature types"
    if not np.allclose(
        theirs.bounds, layer.geometry.bounds, rtol=0, atol=4 * tolerance, equal_nan=True
    ):
        yield "positions"


def is_near(ours, theirs, tolerance):
    """Compare vertices both ways. A ring may start elsewhere, and gain a neighbour's vertex."""
    if shapely.equals_exact(shapely.normalize(ours), shapely.normalize(theirs), tolerance):
        return True
    return shapely.hausdorff_distance(ours, theirs) <= 2 * tolerance


def layer_differences(layer, info, meta, table, findings):
    fields = dict(zip(meta["fields"], map(type_of, meta["ogr_types"], meta["ogr_subtypes"])))
    ours = {name: kind for name, kind in layer.fields.items() if name in fields}
    added = set(layer.fields) - set(fields) - {"id", info["fid_column"]}
    if "measures" in codes(findings):
        added.discard("M")
    if list(ours) != list(fields) or added:
        yield "field names"
    if len(layer) != table.num_rows:
        yield "count"
        return
    for name, kind in ours.items():
        if kind != fields[name]:
            yield "field types"
        elif not same_values(
            layer.column(name).to_list(), [plain(each) for each in table[name].to_pylist()], kind
        ):
            yield "values"
    declared = meta["geometry_type"]
    if (declared is None) != (layer.geometry_type is None):
        yield "geometry type"
    elif declared is not None:
        kind = layer.geometry_type.split()[0]
        if (
            not declared.startswith("Unknown")
            and STRAIGHT_KIN.get(kind, kind) != declared.split()[0]
        ):
            yield "geometry type"
        wkb = table[meta["geometry_name"] or "wkb_geometry"].to_numpy()
        crs = meta["crs"] and pyproj.CRS(meta["crs"])
        yield from geometry_differences(layer, wkb, crs, findings)


def differences(path, chosen, transfer, findings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        originals = list(original_layers(path, chosen))
    if list(transfer) != [name for name, *_ in originals]:
        return {"layers"}
    return {
        difference
        for name, info, meta, table in originals
        for difference in layer_differences(transfer[name], info, meta, table, findings)
    }


def test_the_corpus_is_there():
    require(CORPUS.is_dir(), "the corpus in ../shared")
    assert len(FILES) > 30
    assert set(REFUSED) <= set(map(name_of, FILES))


def assert_comes_back(path, folder, layer=None, **options):
    chosen = [layer] if layer else []
    findings = sdts_ogr.encode(
        path, folder / "out", "cadd", layers=chosen, overwrite=True, **options
    )
    transfer = sdts_ogr.open(folder / "out", view="features")
    assert differences(path, chosen, transfer, findings) == DIFFERENT.get(name_of(path), set()), (
        layer
    )
    assert not codes(sdts_ogr.validate(folder / "out"), "error"), layer
    for view in ("modules", "features") if len(transfer) else ():
        assert sdts_ogr.convert(folder / "out", folder / "out.gpkg", view=view, overwrite=True).ok


@pytest.mark.long
@pytest.mark.parametrize("path", FILES, ids=name_of)
def test_a_file_comes_back_or_says_why_not(tmp_path, path):
    optional("pyarrow")
    if path.suffix == ".kmz" and "LIBKML" not in pyogrio.list_drivers():
        pytest.skip("needs LIBKML, which pyogrio's wheels for older systems lack")
    reason = REFUSED.get(name_of(path))
    if path.suffix == ".gml":  # GDAL writes a schema beside the file that it reads.
        (tmp_path / path.name).symlink_to(path)
        path = tmp_path / path.name
    if reason is None:
        assert_comes_back(path, tmp_path)
        return
    with pytest.raises(sdts_ogr.DataError, match=reason):
        sdts_ogr.encode(path, tmp_path / "out", "cadd")
    if reason == NO_SUCH_SYSTEM:
        assert_comes_back(path, tmp_path, s_srs="EPSG:32610")
    if reason == TWO_SYSTEMS:
        for layer, geometry_type in pyogrio.list_layers(path):
            if geometry_type:
                assert_comes_back(path, tmp_path, layer=layer)
