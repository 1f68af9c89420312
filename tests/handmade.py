"""Transfers spelt out byte by byte, with none of the package's code, to test the package against."""

import re
import struct

UT, FT = b"\x1f", b"\x1e"
ONE_ID = ("MODN!RCID", "(A(4),I(6))")
MANY_IDS = ("*MODN!RCID!USAG", "(A(4),I(6),A(1))")
SINGLE_FIELDS = ("PIDL", "PIDR", "SNID", "ENID", "OBID")
ADDRESS_FIELDS = ("SADR", "ARAD", "ELAD", "CADR", "OSAD", "SSAD", "EADS", "IADS", "DMSA")
OBJECT_TAGS = {"N": "PNTS", "L": "LINE", "A": "ARC", "R": "RING", "P": "POLY", "F": "COMP"}
TYPES = {
    "PNTS": "Point-Node",
    "LINE": "Line",
    "POLY": "Polygon",
    "COMP": "Composite",
    "ATPR": "Attribute Primary",
    "ATSC": "Attribute Secondary",
    "IREF": "Internal Spatial Reference",
}


def record(fields, kind=b" D     "):
    """Put a leader and a directory before some fields, given as tags and bytes."""
    size = max(len(str(sum(len(data) + 1 for _, data in fields))), 2)
    directory, area = b"", b""
    for tag, data in fields:
        directory += tag.ljust(4).encode() + b"%0*d%0*d" % (size, len(data) + 1, size, len(area))
        area += data + FT
    base = 24 + len(directory) + 1
    total = base + len(area) if base + len(area) < 100_000 else 0
    return b"%05d%s%05d   %d%d04" % (total, kind, base, size, size) + directory + FT + area


def ddf(descriptions, records, drop_leaders=False):
    """Make a file from {tag: (labels, format)} and records of [(tag, bytes)]."""
    fields = [("0000", b"0000;&TITLE"), ("0001", b"0100;&DDF RECORD IDENTIFIER")]
    for tag, (labels, form) in descriptions.items():
        controls = "2600;&" if "*" in labels else "1600;&"
        fields.append((tag, f"{controls}{tag}\x1f{labels}\x1f{form}".encode()))
    parts = [record(fields, b"2L   06")]
    for number, own in enumerate(records, 1):
        own = [("0001", b"%6d" % number), *own]
        if drop_leaders and number > 1:
            parts.append(b"".join(data + FT for _, data in own))
        else:
            parts.append(record(own, b" R     " if drop_leaders else b" D     "))
    return b"".join(parts)


def stored(value):
    if value is None:
        return b""
    return value if isinstance(value, bytes) else str(value).encode()


def foreign_ids(text, with_usage=True):
    """Write references given in the packed form, such as `LE01#3B LE01#4`."""
    written = ""
    for module, identifier, usage in re.findall(r"(\w{4})#(-?\d+)(\w?)", text):
        written += f"{module}{int(identifier):6d}"
        if with_usage:
            written += usage.ljust(1)
    return written.encode()


class Handmade:
    """A transfer under construction. It starts as UTM zone 19 on NAD27, with a scale of 1."""

    def __init__(self, prefix="TEST", profile="SDTS TOPOLOGICAL VECTOR PROFILE", **iref):
        self.prefix, self.files, self.tags, self.listings = prefix, {}, {}, []
        self.address = ("*X!Y", "((2B(32)))", ">2i")
        self.plain(
            "IDEN", {"STID": "SPATIAL DATA TRANSFER STANDARD", "PRID": profile, "TITL": "Test"}
        )
        self.plain("XREF", {"RSNM": "UTM", "HDAT": "NAS", "ZONE": "19"})
        self.iref(**iref)

    def iref(self, name="IREF", **changes):
        usual = {"SATP": "2-TUPLE", "XLBL": "EASTING", "YLBL": "NORTHING", "HFMT": "BI32"}
        usual |= {"SFAX": 1, "SFAY": 1, "XORG": 0, "YORG": 0}
        return self.plain("IREF", {**usual, **changes}, name=name)

    def add(self, name, tag, data):
        self.files[name], self.tags[name] = data, tag
        return self

    def plain(self, tag, *records, name=None):
        """Add a module of delimited subfields. Keys that are address tags become those fields."""
        name, descriptions, rows = name or tag, {}, []
        keys = dict.fromkeys(key for given in records for key in given)
        labels = [key for key in keys if key not in ADDRESS_FIELDS]
        descriptions[tag] = (
            "!".join(["MODN", "RCID", *labels]),
            f"(A,I,{len(labels) or 1}A)" if labels else "(A,I)",
        )
        for number, given in enumerate(records, 1):
            values = [name, number] + [given.get(label) for label in labels]
            rows.append([(tag, UT.join(map(stored, values)))])
            for key in (key for key in given if key in ADDRESS_FIELDS):
                descriptions[key] = self.address[:2]
                rows[-1].append((key, self._addresses(given[key])))
        return self.add(name, tag, ddf(descriptions, rows))

    def objects(self, name, *records):
        """Add objects. Addresses are lists of tuples, references are packed text."""
        tag = OBJECT_TAGS[name[0]]
        descriptions = {tag: ("MODN!RCID!OBRP", "(A(4),I(6),A(2))")}
        if tag == "ARC":
            descriptions[tag] = ("MODN!RCID!OBRP!ORDR", "(A(4),I(6),A(2),I)")
        rows = []
        for number, given in enumerate(records, 1):
            given = dict(given)
            head = f"{name}{given.pop('RCID', number):6d}{given.pop('OBRP', name[:2])}"
            rows.append([(tag, head.encode() + stored(given.pop("ORDR", None)))])
            for key, value in given.items():
                if key in ADDRESS_FIELDS:
                    descriptions[key], data = self.address[:2], self._addresses(value)
                elif key == "PAID":
                    descriptions[key] = ("MODN!RCID!ATLB", "(A(4),I(6),A)")
                    data = foreign_ids(value[0], False) + value[1].encode()
                else:
                    descriptions[key] = ONE_ID if key in SINGLE_FIELDS else MANY_IDS
                    data = foreign_ids(value, key not in SINGLE_FIELDS)
                rows[-1].append((key, data))
        return self.add(name, tag, ddf(descriptions, rows))

    def attributes(self, name, labels, form, *rows, owners=()):
        """Add an attribute module. Each row is its stored bytes; `owners` are backward links."""
        tag, field = ("ATSC", "ATTS") if name[0] == "B" else ("ATPR", "ATTP")
        descriptions = {tag: ONE_ID}
        if owners:
            descriptions["OBID"] = ONE_ID
        descriptions[field] = (labels, form)
        records = []
        for number, row in enumerate(rows, 1):
            fields = [(tag, f"{name}{number:6d}".encode())]
            if owners:
                fields.append(("OBID", foreign_ids(owners[number - 1], with_usage=False)))
            records.append([*fields, (field, stored(row))])
        return self.add(name, tag, ddf(descriptions, records))

    def _addresses(self, points):
        if isinstance(points, bytes):
            return points
        return b"".join(struct.pack(self.address[2], *point) for point in points)

    def write(self, folder):
        """Write the files with a catalog, and give the folder."""
        listings = [
            {"NAME": name, "TYPE": TYPES.get(tag, tag), "FILE": f"{self.prefix}{name}.DDF"}
            for name, tag in self.tags.items()
        ]
        self.plain("CATD", *listings, *self.listings)
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in self.files.items():
            (folder / f"{self.prefix}{name}.DDF").write_bytes(data)
        return folder
