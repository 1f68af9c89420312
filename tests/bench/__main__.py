"""`make bench`: whole processes, side by side. `make bench BENCH=encode` runs one group."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas

import sdts_ogr
from tests.bench import inputs
from tests.bench.timing import ROUNDS, compare, show
from tests.support import COMMAND, FIRST_GDAL_WITHOUT_SDTS, ROOT, catalog, gdal_version

SIDE = 223
SHORT_ROUNDS = 3 * ROUNDS
QUADRANGLE = "dlg-concord-rd"


def ogr2ogr(source):
    return ["ogr2ogr", "-f", "GPKG", "out.gpkg", source]


def convert(source, *flags):
    return [COMMAND, "convert", source, "out.gpkg", *flags]


def against_built_in(work, source, commands, rounds):
    """Time named commands, and GDAL's built-in driver on the same source if this GDAL has it."""
    rivals = [ogr2ogr(source)] if gdal_version() < FIRST_GDAL_WITHOUT_SDTS else []
    results = compare(work, *commands.values(), *rivals, rounds=rounds)
    for name, ours in zip(commands, results):
        show(name, ours, theirs=results[-1] if rivals else None)


def large(work):
    grid = inputs.grid_transfer(work / "big", SIDE)
    commands = {
        "convert, the grid": convert(grid),
        "convert --view features, the grid": convert(grid, "--view", "features"),
    }
    against_built_in(work, grid, commands, rounds=ROUNDS)
    tenth = inputs.grid_transfer(work / "small", 70)
    show("convert, a tenth of the grid", *compare(work, convert(tenth)))


def small(work):
    roads = catalog(QUADRANGLE)
    commands = {
        "convert, one quadrangle": convert(roads),
        "convert --view features, one quadrangle": convert(roads, "--view", "features"),
    }
    against_built_in(work, roads, commands, rounds=SHORT_ROUNDS)


def plugin(work):
    for name, source, rounds in (
        ("the grid", inputs.grid_transfer(work / "big", SIDE), ROUNDS),
        ("one quadrangle", catalog(QUADRANGLE), SHORT_ROUNDS),
    ):
        commands = {f"ogr2ogr through the plugin, {name}": ogr2ogr(f"PySDTS:{source}")}
        against_built_in(work, source, commands, rounds=rounds)


def current(_):
    """Time the plugin in the newest GDAL, whose root takes minutes to make."""
    if "CURRENT_ROOT" not in os.environ:
        print("For the plugin in the newest GDAL, set CURRENT_ROOT: see .ci/in-current-hosts.")
        return
    command = [ROOT / ".ci" / "in-current-hosts", "make", "--silent", "bench", "BENCH=plugin"]
    subprocess.run(command, check=True)


def frame(work):
    """Time calls in this process, since importing GeoPandas would dwarf both."""
    grid, ready = inputs.grid_transfer(work / "big", SIDE), work / "ready.gpkg"
    sdts_ogr.convert(grid, ready, layers=["LE01"])
    ours, theirs = [], []
    for number in range(ROUNDS + 1):
        # A copy each time, since a second open of one path reuses what was decoded.
        unseen = shutil.copytree(grid.parent, work / f"copy{number}")
        ours.append(seconds(lines_of, unseen))
        theirs.append(seconds(geopandas.read_file, ready, layer="LE01", engine="pyogrio"))
    ours, theirs = statistics.median(ours[1:]), statistics.median(theirs[1:])
    print(
        f"to_geodataframe, the grid's lines: {ours:.2f} s; "
        f"pyogrio {theirs:.2f} s; speed {theirs / ours:.2f}"
    )


def lines_of(source):
    return sdts_ogr.open(source)["LE01"].to_geodataframe()


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def batch(work):
    catalogs = inputs.quadrangles(work / "32", 32)
    (work / "list").write_text("".join(f"{n}.gpkg\n{path}\n" for n, path in enumerate(catalogs)))
    two_at_a_time = ["xargs", "-a", work / "list", "-d", "\n", "-P2", "-n2"]
    built_in, ours = compare(
        work,
        [*two_at_a_time, "ogr2ogr", "-f", "GPKG"],
        [COMMAND, "convert", work / "32", "all", "--jobs", 2],
    )
    show("convert --jobs 2, 32 quadrangles", ours, theirs=built_in)


def collection(work):
    sheets, tiles = work / "sheets", work / "tiles"
    inputs.quadrangles(sheets, 320)
    inputs.elevation_tiles(tiles, side=6)
    commands = {
        "convert --jobs 2, 320 quadrangles": ["convert", sheets, "all"],
        "index --jobs 2, 320 quadrangles": ["index", sheets, "sheets.gpkg"],
        "convert --merge --jobs 2, 36 elevation models": ["convert", tiles, "all.tif", "--merge"],
    }
    for name, arguments in commands.items():
        show(name, *compare(work, [COMMAND, *arguments, "--jobs", 2], rounds=1))


def encode(work):
    for make, profile, count in (
        (inputs.points, "point", 1_000_000),
        (inputs.coverage, "cadd", 50_000),
    ):
        for size in (count // 10, count):
            source = make(work / f"{profile}{size}.gpkg", size)
            command = [COMMAND, "encode", source, "transfer", "--profile", profile]
            show(
                f"encode --profile {profile}, {size:,} features", *compare(work, command, rounds=3)
            )


def main():
    version = ".".join(map(str, gdal_version()))
    print(f"GDAL {version}; {os.cpu_count()} cores; {time.strftime('%Y-%m-%d')}", flush=True)
    for group in (large, small, plugin, current, frame, batch, collection, encode):
        if group.__name__ in (sys.argv[1:] or [group.__name__]):
            with tempfile.TemporaryDirectory() as work:
                group(Path(work))


main()
