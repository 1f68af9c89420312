"""Past each limit comes a clear refusal, within a cap on memory and processor time."""

import gzip
import resource

import ezdxf
import pytest

from tests.handmade import Handmade, ddf
from tests.sources.test_forms import zipped
from tests.support import cli


def capped():
    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def bomb(folder):
    (folder / "BOMBCATD.DDF.gz").write_bytes(
        gzip.compress(Handmade().files["IDEN"]) + gzip.compress(bytes(1 << 26)) * 80
    )
    return folder / "BOMBCATD.DDF.gz"


def nested_archives(folder):
    data = zipped({"TESTIDEN.DDF": Handmade().files["IDEN"]})
    for _ in range(12):
        data = zipped({"inner.zip": data})
    (folder / "a.zip").write_bytes(data)
    return folder / "a.zip"


def repeat_count(folder):
    fields = {"PNTS": ("MODN!RCID", "(A,I)"), "SADR": ("*X!Y", "(99999(99999B(32)))")}
    return Handmade().add("NE01", "PNTS", ddf(fields, [])).write(folder)


def doubling_composites(folder):
    made = Handmade()
    made.objects(
        "FF02", *({"FRID": f"FF02#{n} FF02#{n}"} for n in range(2, 41)), {"FRID": "NE01#1"}
    )
    made.objects("FF01", {"FRID": "FF02#1"}).objects("NE01", {"SADR": [(0, 0)]})
    return made.write(folder)


@pytest.mark.parametrize("make", [bomb, nested_archives, repeat_count, doubling_composites])
@pytest.mark.long
def test_refusal(tmp_path, make):
    layer = ["--layer", "FF01"] * (make is doubling_composites)
    done = cli("convert", make(tmp_path), tmp_path / "o.gpkg", *layer, status=1, preexec_fn=capped)
    assert "limit" in done.stderr or "repeat over" in done.stderr


@pytest.mark.long
def test_doubling_blocks(tmp_path):
    document = ezdxf.new()
    document.blocks.new("B0").add_point((0, 0))
    for level in range(1, 12):
        block = document.blocks.new(f"B{level}")
        for _ in range(10):
            block.add_blockref(f"B{level - 1}", (0, 0))
    document.modelspace().add_blockref("B11", (0, 0))
    document.saveas(tmp_path / "a.dxf")
    done = cli(
        "encode",
        tmp_path / "a.dxf",
        tmp_path / "o",
        "--profile",
        "cadd",
        status=1,
        preexec_fn=capped,
    )
    assert "limit" in done.stderr
