"""`make fuzz`: damage sound transfers at random. Only our own errors may escape, and soon.

`python -m tests.fuzz SECONDS [FIRST_SEED]`. Each case follows from its seed alone.
"""

import faulthandler
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import sdts_ogr
from sdts_ogr.cli.description import describe, readable
from tests.decoder.test_rasters import dem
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
_PATIENCE_SECONDS = 60


def seeds(work):
    """Give sound transfers of every kind, as files by name."""
    sdts_ogr.encode(DATA / "site.dxf", work / "site", "cadd")
    grid = dem("BI16", "h", [(1, 2), (3, 4)]).write(work / "dem")
    folders = [DATA / "stations", DATA / "mill-valley", work / "site", grid]
    folders += [
        TRANSFERS / name for name in ("dlg-anacapa-bd", "dlg-martin-point-cut", "grass-fld1")
    ]
    return [{p.name: p.read_bytes() for p in sorted(f.iterdir())} for f in folders if f.is_dir()]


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


def try_case(seed, transfers):
    chance = random.Random(seed)
    files = dict(chance.choice(transfers))
    for name in chance.sample(sorted(files), chance.choice([1, 2, 3])):
        files[name] = mutated(files[name], chance)
        if chance.random() < 0.05:
            del files[name]
    if chance.random() < 0.08:
        packed = chance.choice([tar, zipped, lambda each: tar(each, "w:gz")])(files)
        files = {"a.tar.gz": mutated(packed, chance)}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", sdts_ogr.SdtsWarning)
        warnings.simplefilter("ignore", DeprecationWarning)
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        output = Path(folder, "out" + chance.choice([".gpkg", ".dxf", ".tif"]))
        for use in (
            lambda: readable(
                describe(sdts_ogr.open(folder, all_tables=True, raw=seed % 5 == 0), True)
            ),
            lambda: sdts_ogr.validate(folder),
            lambda: sdts_ogr.convert(folder, output),
        ):
            try:
                use()
            except sdts_ogr.SdtsError:
                continue


def main(seconds, seed):
    failures, first, end = {}, seed, time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as work, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        transfers = seeds(Path(work))
    while time.monotonic() < end:
        faulthandler.dump_traceback_later(_PATIENCE_SECONDS, exit=True)
        try:
            try_case(seed, transfers)
        except Exception as error:
            ours = [
                f for f in traceback.extract_tb(error.__traceback__) if "sdts_ogr" in f.filename
            ]
            place = f"{ours[-1].filename}:{ours[-1].lineno}"
            if failures.setdefault(place, seed) == seed:
                print(f"Seed {seed}: {place}: {error!r:.200}", flush=True)
        seed += 1
    print(f"{seed - first:,} cases from seed {first}; {len(failures)} kinds of failure.")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else int(time.time())))
