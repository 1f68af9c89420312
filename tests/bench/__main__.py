"""`make bench`: whole processes, side by side. `make bench BENCH=encode` runs one group."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support import COMMAND, TRANSFERS, plugin_environment

ROUNDS = 5
SIDE = 223
# A process inherits its parent's peak memory, so a small one does the measuring.
_MEASURE = (
    "import resource, subprocess, sys, time; start = time.perf_counter();"
    "subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr);"
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def compare(work, *commands, rounds=ROUNDS):
    """Run commands in turn, after one round of warming. Give the median seconds and peak MB of each."""
    results = [[] for _ in commands]
    for _ in range(rounds + 1):
        for own, command in zip(results, commands):
            shutil.rmtree(work / "out", ignore_errors=True)
            (work / "out").mkdir()
            done = subprocess.run(
                [sys.executable, "-S", "-c", _MEASURE, *map(str, command)],
                cwd=work / "out",
                env=plugin_environment(),
                capture_output=True,
                text=True,
            )
            if done.returncode:
                sys.exit(f"{command} failed:\n{done.stderr}")
            own.append([*map(float, done.stdout.split())])
    return [
        (statistics.median(s for s, _ in own[1:]), max(m for _, m in own) / 1000) for own in results
    ]


def show(name, ours, theirs=None):
    against = f"; built-in {theirs[0]:.2f} s; speed {theirs[0] / ours[0]:.2f}" if theirs else ""
    print(f"{name}: {ours[0]:.2f} s, {ours[1]:.0f} MB{against}", flush=True)


def ogr2ogr(source):
    return ["ogr2ogr", "-f", "GPKG", "out.gpkg", source]


def large(work, inputs):
    big, small = inputs.grid_transfer(work / "big", SIDE), inputs.grid_transfer(work / "small", 70)
    size = sum(path.stat().st_size for path in big.parent.iterdir()) / 1e6
    built_in, direct, plugin, tenth = compare(
        work,
        ogr2ogr(big),
        [COMMAND, "convert", big, "out.gpkg"],
        ogr2ogr(f"PySDTS:{big}"),
        [COMMAND, "convert", small, "out.gpkg"],
    )
    show(f"convert, {size:.0f} MB grid", direct, built_in)
    show("convert, a tenth of it", tenth)
    show(f"ogr2ogr through the plugin, {size:.0f} MB grid", plugin, built_in)


def small(work, _):
    roads = TRANSFERS / "dlg-concord-rd" / "RD01CATD.DDF"
    built_in, plugin = compare(work, ogr2ogr(roads), ogr2ogr(f"PySDTS:{roads}"), rounds=3 * ROUNDS)
    show("ogr2ogr through the plugin, dlg-concord-rd", plugin, built_in)


def batch(work, inputs):
    catalogs = inputs.quadrangles(work / "32", 32)
    (work / "list").write_text("".join(f"{n}.gpkg\n{path}\n" for n, path in enumerate(catalogs)))
    two_at_a_time = [
        "xargs",
        "-a",
        work / "list",
        "-d",
        "\n",
        "-P2",
        "-n2",
        "ogr2ogr",
        "-f",
        "GPKG",
    ]
    built_in, ours = compare(
        work, two_at_a_time, [COMMAND, "convert", work / "32", "all", "--jobs", 2]
    )
    show("convert --jobs 2, 32 quadrangles", ours, built_in)
    inputs.quadrangles(work / "320", 320)
    show(
        "convert --jobs 2, 320 quadrangles",
        *compare(work, [COMMAND, "convert", work / "320", "all", "--jobs", 2], rounds=1),
    )


def encode(work, inputs):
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
    from tests.bench import inputs

    version = subprocess.run(
        ["ogr2ogr", "--version"], capture_output=True, text=True
    ).stdout.strip()
    print(f"{version}; {os.cpu_count()} cores; {time.strftime('%Y-%m-%d')}")
    for group in (large, small, batch, encode):
        if group.__name__ in (sys.argv[1:] or [group.__name__]):
            with tempfile.TemporaryDirectory() as work:
                group(Path(work), inputs)


main()
