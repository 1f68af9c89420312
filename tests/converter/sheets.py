"""Small sheets and elevation tiles for the tests of collections."""

import io
import struct
import tarfile

import numpy as np
import pyproj

from tests.handmade import ONE_ID, Handmade, ddf


def sheet(title="QUAD", zone=19, theme="ROADS AND TRAILS"):
    made = Handmade(prefix="RD01", SFAX=0.01, SFAY=0.01)
    made.plain("IDEN", {"TITL": f"{title} / {theme}", "DAST": "DLG-3", "SCAL": 24000})
    return made.plain("XREF", {"RSNM": "UTM", "HDAT": "NAS", "ZONE": zone})


def road(folder, *degrees, zone=19):
    """Write a sheet with one line through some NAD27 positions, and a node at its end."""
    to_grid = pyproj.Transformer.from_crs(4267, 26700 + zone, always_xy=True)
    degrees = degrees or ((-70.6, 43.26), (-70.6, 43.27))
    points = [tuple(round(100 * value) for value in to_grid.transform(*p)) for p in degrees]
    made = sheet(folder.name, zone).objects("LE01", {"SADR": points})
    return made.objects("NO01", {"SADR": points[-1:]}).write(folder)


def contours(folder, *tables):
    """Write a line for each table: AHPT has its height in feet, and AHPR in metres."""
    made = sheet(folder.name, theme="HYPSOGRAPHY")
    made.attributes("AHPF", "ENTITY_LABEL", "(A(7))", "0200200")
    for table in sorted(tables):
        made.attributes(table, "ELEVATION", "(R(8))", "  100.00" if table == "AHPT" else "   30.00")
    lines = (
        {
            "SADR": [(30000000, 470000000 + n), (30000100, 470000000 + n)],
            "ATID": f"AHPF#1 {table}#1",
        }
        for n, table in enumerate(tables)
    )
    return made.objects("LE01", *lines).write(folder)


def tile(folder, cells, left=300_000, top=4_700_000, size=30, unit="METERS", zone=19, datum="NGVD"):
    """Write a DEM of 16-bit cells, whose outer corner is at `left`, `top`."""
    cells = np.asarray(cells, ">i2")
    made = Handmade(XHRS=size, YHRS=size).plain("IDEN", {"TITL": folder.name, "DCDT": "20030101"})
    made.plain("XREF", {"RSNM": "UTM", "HDAT": "NAS", "ZONE": zone, "VDAT": datum})
    made.plain("DDSH", {"NAME": "CEL0", "ATLB": "ELEVATION", "FMT": "BI16", "UNIT": unit})
    layer = {"CMNM": "CEL0", "LLBL": "ELEVATION", "INTR": "TL"}
    made.plain("LDEF", {**layer, "NROW": len(cells), "NCOL": cells.shape[1]})
    fields = {"RSDF": ("MODN!RCID!SCOR", "(A,I,A)"), "SADR": made.address[:2], "LYID": ONE_ID}
    record = [
        ("RSDF", b"RSDF\x1f1\x1fTL"),
        ("SADR", struct.pack(">2i", left, top)),
        ("LYID", b"LDEF     1"),
    ]
    made.add("RSDF", "RSDF", ddf(fields, [record]))
    fields = {"CELL": ("MODN!RCID!ROWI!COLI", "(A(4),3I(5))"), "CVLS": ("*ELEVATION", "(B(16))")}
    rows = [
        [("CELL", b"CEL0%5d%5d    1" % (number, number)), ("CVLS", row.tobytes())]
        for number, row in enumerate(cells, 1)
    ]
    return made.add("CEL0", "CELL", ddf(fields, rows, True)).write(folder)


def packed(folder, mode="w"):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode=mode, format=tarfile.GNU_FORMAT) as archive:
        archive.add(folder, ".")
    return stream.getvalue()


def put(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    return path


def statuses(report):
    return [outcome.status for outcome in report.outcomes]
