"""`make fuzz`: damage sound transfers and sources at random. Only our own errors may escape, soon.

`python -m tests.fuzz SECONDS [FIRST_SEED]`. Each case follows from its seed alone.
"""

import faulthandler
import importlib.util
import io
import random
import re
import shutil
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import nanoarrow
import pyogrio

import sdts_ogr
from sdts_ogr.cli.description import describe
from sdts_ogr.cli.summary import readable
from tests.decoder.test_rasters import dem
from tests.released.write_transfers import write_parcels
from tests.sources.test_forms import tar, zipped
from tests.support import DATA, TRANSFERS

_TOKENS = (
    b"\x1e",
    b"\x1f",
    b"^",
    b"*",
    b"!",
    b"(",
    b")",
    b",",
    b"-",
    b"0",
    b"9",
    b" ",
    b"\0",
    b"\xff",
)
_TOKENS += (b"R", b"B", b"A", b"I", b"?", b".", b"E", b"\n")
_TOKENS += (b'"', b";", b"[", b"{", b"W")
_PATIENCE_SECONDS = 60
_HAS_EZDXF = importlib.util.find_spec("ezdxf") is not None
_RELEASED = Path(__file__).parent / "released" / "format-1"
_TABLE = (
    "Point;Latitude (N);Longitude (W);Height (ft);Note;Seen\n"
    '1.1;42 26 27.68;71 17 56.79;100,5;"a; b";2001-02-03\n'
    "1.10;42 27 00.00;71 18 00.00;;NA;\n"
)


def seeds(work):
    """Give sound transfers of every kind, as files by name."""
    sdts_ogr.encode(write_parcels(work / "parcels.geojson"), work / "parcels", "cadd")
    shutil.unpack_archive(_RELEASED / "polygons.tar.gz", work / "format-1")
    grid = dem("BI16", "h", [(1, 2), (3, 4)]).write(work / "dem")
    folders = [DATA / "stations", DATA / "mill-valley", work / "parcels", work / "format-1", grid]
    if _HAS_EZDXF:
        sdts_ogr.encode(DATA / "site.dxf", work / "site", "cadd")
        folders.append(work / "site")
    folders += [
        TRANSFERS / name for name in ("dlg-anacapa-bd", "dlg-martin-point-cut", "grass-fld1")
    ]
    return [{p.name: p.read_bytes() for p in sorted(f.iterdir())} for f in folders if f.is_dir()]


def sources(work):
    """Give sound inputs of the encoder, by name."""
    paths = [DATA / "stations.csv", write_parcels(work / "parcels.geojson")]
    if _HAS_EZDXF:
        paths.append(DATA / "site.dxf")
    for suffix in (".xlsx", ".ods", ".gpkg"):
        table = pyogrio.read_dataframe(DATA / "stations.csv")
        pyogrio.write_dataframe(table, work / f"table{suffix}")
        paths.append(work / f"table{suffix}")
    return {"angles.csv": _TABLE.encode(), **{path.name: path.read_bytes() for path in paths}}


def mutated(data, chance):
    data = bytearray(data)
    for _ in range(chance.choice([1, 1, 2, 5])):
        at = chance.randrange(min(len(data), chance.choice([400, len(data)])) or 1)
        kind = chance.randrange(10)
        words = list(re.finditer(rb"[A-Z][A-Z0-9]{1,3}" if kind == 0 else rb"[\d.]+", data))
        if kind < 3 and words:  # Keeping the length lets damage get past ISO 8211.
            word = chance.choice(words)
            size = len(word[0])
            alike = chance.choice([each[0] for each in words if len(each[0]) == size])
            odd = chance.choice([b"9" * size, b"0" * size, b"-1".rjust(size), b"1e99".rjust(size)])
            data[word.start() : word.end()] = (odd if kind == 1 else alike)[-size:]
        elif kind < 6:
            data[at : at + 1] = chance.choice(_TOKENS)
        elif kind < 8:
            data[at : at + 1] = bytes([chance.randrange(256)])
        elif kind == 8:
            data[at : at + chance.choice([0, 1, 30])] = chance.choice(_TOKENS) * chance.randrange(4)
        else:
            del data[at:]
    return bytes(data)


def damaged_transfer(transfers, chance):
    files = dict(chance.choice(transfers))
    for name in chance.sample(sorted(files), chance.choice([1, 2, 3])):
        files[name] = mutated(files[name], chance)
        if chance.random() < 0.05:
            del files[name]
    if chance.random() < 0.08:
        packed = chance.choice([tar, zipped, lambda each: tar(each, "w:gz")])(files)
        return {"a.tar.gz": mutated(packed, chance)}
    return files


def damaged_source(data, chance):
    """Damage a file; of a workbook, usually a member, since the checksums would hide the rest."""
    if not data.startswith(b"PK") or chance.random() < 0.2:
        return mutated(data, chance)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    largest = sorted(members, key=lambda name: len(members[name]))[-3:]
    name = chance.choice(largest)
    return zipped({**members, name: mutated(members[name], chance)})


def use_layers(transfer):
    for layer in transfer.values():
        layer.to_geodataframe()
        list(nanoarrow.c_array_stream(layer))


def try_transfer(folder, transfers, chance):
    for name, data in damaged_transfer(transfers, chance).items():
        (folder / name).write_bytes(data)
    view = chance.choice(["modules", "features"])
    options = {"all_tables": True, "raw": chance.random() < 0.2, "view": view}
    output = folder / ("out" + chance.choice([".gpkg", ".dxf", ".tif"]))
    for use in (
        lambda: describe(sdts_ogr.open(folder, **options)),
        lambda: readable(sdts_ogr.open(folder, **options), "source", full=True),
        lambda: use_layers(sdts_ogr.open(folder, view="features")),
        lambda: sdts_ogr.validate(folder),
        lambda: sdts_ogr.convert(folder, output, view=view),
        lambda: sdts_ogr.encode(folder, folder / "again.zip", "cadd"),
    ):
        with suppress(sdts_ogr.SdtsError):
            use()


def try_source(folder, inputs, chance):
    name = chance.choice(sorted(inputs))
    (folder / name).write_bytes(damaged_source(inputs[name], chance))
    crs = None if name.endswith((".dxf", ".geojson")) else "EPSG:4269"
    try:
        sdts_ogr.encode(folder / name, folder / "out", "cadd", s_srs=crs)
    except sdts_ogr.SdtsError:
        return
    # Whatever was written must be valid, and read without an error.
    errors = [each for each in sdts_ogr.validate(folder / "out") if each.severity == "error"]
    assert not errors, errors[0]
    use_layers(sdts_ogr.open(folder / "out", view="features"))


def try_case(seed, transfers, inputs):
    chance = random.Random(seed)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", sdts_ogr.SdtsWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        if seed % 3:
            try_transfer(Path(folder), transfers, chance)
        else:
            try_source(Path(folder), inputs, chance)


def main(seconds, seed):
    failures, first, end = {}, seed, time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as work, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        transfers, inputs = seeds(Path(work)), sources(Path(work))
    while time.monotonic() < end:
        faulthandler.dump_traceback_later(_PATIENCE_SECONDS, exit=True)
        try:
            try_case(seed, transfers, inputs)
        except Exception as error:
            ours = [
                f for f in traceback.extract_tb(error.__traceback__) if "sdts_ogr" in f.filename
            ]
            place = f"{ours[-1].filename}:{ours[-1].lineno}" if ours else str(error)[-40:]
            if failures.setdefault(place, seed) == seed:
                print(f"Seed {seed}: {place}: {error!r:.200}", flush=True)
        seed += 1
    print(f"{seed - first:,} cases from seed {first}; {len(failures)} kinds of failure.")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else int(time.time())))
