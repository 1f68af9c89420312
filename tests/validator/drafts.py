"""Conforming transfers as plain data, to be broken one rule at a time. None uses our encoder.

A record is a dict. A scalar is a subfield of its primary field, and a list is a secondary field:
of tuples for addresses, of packed ids such as `LE01#3F` for references, and else of dicts.
"""

import re
import struct

from sdts_ogr.standard import MODULES, PROFILES
from tests.handmade import UT, ddf

INTEGERS = "RCID EXSP FTLV CDLV SCAL NREC NSAD MXLN CLDX FTDX ORDR NROW NCOL ROWI COLI".split()
REALS = "SFAX SFAY SFAZ XORG YORG ZORG XHRS YHRS VRES PREC RED".split()
QUALITY = ("DQHL", "DQPA", "DQAA", "DQLC", "DQCG")
OBJECT_TAGS = {"N": "PNTS", "L": "LINE", "A": "ARC", "R": "RING", "P": "POLY", "F": "COMP"}
SCHEMA = {"NAME": "AP01", "TYPE": "ATPR", "ATLB": "N", "AUTH": "OWN", "FMT": "I", "MXLN": 2}
DOMAIN = {"ATLB": "N", "AUTH": "OWN", "ATYP": "INTEGER", "ADVF": "I", "RAVA": "MAX", "DVAL": 50}
DEFINITION = {"EORA": "ATT", "EALB": "N", "DFIN": "A number.", "AUTH": "OWN"}
SYSTEM = {"RSNM": "UTM", "HDAT": "NAS", "ZONE": "+19"}
SCALE = {
    "SATP": "2-TUPLE",
    "XLBL": "EASTING",
    "YLBL": "NORTHING",
    "HFMT": "BI32",
    "SFAX": 1.0,
    "SFAY": 1.0,
    "XORG": 500000.0,
    "YORG": 4000000.0,
}
AT = {"SADR": [(1, 1)]}
SQUARE = [(0, 0), (90, 0), (90, 90), (0, 90), (0, 0)]


def chain(vertices, left=2, right=2, start=1, end=1):
    return {
        "PIDL": [f"PC01#{left}"],
        "PIDR": [f"PC01#{right}"],
        "SNID": [f"NO01#{start}"],
        "ENID": [f"NO01#{end}"],
        "SADR": vertices,
    }


class Draft:
    """Every method that changes it returns it, so that changes can be chained."""

    def __init__(self, prefix="TEST", catalog="CATD"):
        self.prefix, self.catalog = prefix, catalog
        self.modules, self.tags, self.formats, self.orders, self.patches = {}, {}, {}, {}, []
        self.other_files = {"README": b"TESTCATD.DDF lists the files, which are in ISO 8211."}
        self.add(catalog, tag="CATD")

    def add(self, name, *records, tag=None):
        """Add a module, or put other records in one."""
        tag = tag or self.tags.get(name) or name
        is_new = name not in self.modules
        self.modules[name], self.tags[name] = [dict(record) for record in records], tag
        if is_new:
            type_name = MODULES[tag].type_name if tag in MODULES else tag
            self.append(self.catalog, NAME=name, TYPE=type_name, FILE=f"{self.prefix}{name}.DDF")
        return self

    def objects(self, name, *records):
        records = [{"OBRP": name[:2], **record} for record in records]
        return self.add(name, *records, tag=OBJECT_TAGS[name[0]])

    def table(self, name, *rows, **entry):
        """Add an attribute module with a record for each row, and describe what is new in it."""
        tag, field = ("ATSC", "ATTS") if name[0] == "B" else ("ATPR", "ATTP")
        self.add(name, *({field: [row]} for row in rows), tag=tag)
        self.remove("DDSH", NAME=name)
        for label, value in rows[0].items():
            form = "I" if label == "N" or isinstance(value, int) else "A"
            stated = {"NAME": name, "TYPE": tag, "ATLB": label, "FMT": form, "MXLN": 9}
            self.append("DDSH", **{**SCHEMA, **stated, **entry})
            self.formats.setdefault((name, label), form)
            if all(record["EALB"] != label for record in self.modules["DDDF"]):
                kind = "INTEGER" if form == "I" else "GR-CHARS"
                self.append("DDDF", **{**DEFINITION, "EALB": label})
                self.append("DDOM", ATLB=label, AUTH="OWN", ATYP=kind, ADVF=form)
        return self

    def append(self, name, **record):
        self.modules[name].append(record)
        return self

    def set(self, name, position=0, **changes):
        """Change a record. None takes a field or subfield away."""
        self.modules[name][position].update(changes)
        return self

    def conformance(self, **changes):
        identification = next(name for name, tag in self.tags.items() if tag == "IDEN")
        self.modules[identification][0]["CONF"][0].update(changes)
        return self

    def listing(self, name, **changes):
        next(each for each in self.modules[self.catalog] if each["NAME"] == name).update(changes)
        return self

    def remove(self, name, **values):
        """Take away the records that have some values."""
        records = self.modules[name]
        records[:] = [each for each in records if not values.items() <= each.items()]
        return self

    def drop(self, *names):
        for name in names:
            del self.modules[name]
            self.remove(self.catalog, NAME=name)
        return self

    def stored(self, name, **formats):
        self.formats.update({(name, label): form for label, form in formats.items()})
        return self

    def ordered(self, name, *keys):
        """Put some fields or subfields first, whatever the standard's order."""
        self.orders[name] = list(keys)
        return self

    def patch(self, name, change):
        """Change a module's bytes. If that gives None, there is no file."""
        self.patches.append((f"{self.prefix}{name}.DDF", change))
        return self

    def replace(self, name, old, new):
        def change(data):
            assert old in data
            return data.replace(old, new)

        return self.patch(name, change)

    def file(self, name, data):
        self.other_files[name] = data
        return self

    def module_files(self):
        return {f"{self.prefix}{name}.DDF": self._bytes(name) for name in self.modules}

    def write(self, folder):
        files = {**self.module_files(), **self.other_files}
        for name, change in self.patches:
            files[name] = change(files[name])
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in files.items():
            if data is not None:
                (folder / name).write_bytes(data)
        return folder

    def _in_order(self, name, keys, standard):
        order = [*self.orders.get(name, ()), *standard, *keys]
        return sorted(dict.fromkeys(keys), key=order.index)

    def _bytes(self, name):
        tag = self.tags[name]
        specs = {field.tag: field for field in MODULES[tag].fields} if tag in MODULES else {}
        records = [_fields(tag, name, n, each) for n, each in enumerate(self.modules[name], 1)]
        descriptions, columns = {}, {}
        for field in self._in_order(name, [tag, *(key for r in records for key in r)], specs):
            rows = [row for record in records for row in record.get(field, ())]
            keys = [key for row in rows for key in row] or ["MODN", "RCID"]
            standard = [each.label for each in specs[field].subfields] if field in specs else []
            labels = self._in_order(name, keys, standard)
            columns[field] = [(label, self._format(name, label)) for label in labels]
            forms = ",".join(form for _, form in columns[field])
            descriptions[field] = ("!".join(labels), f"({forms})")
        stored = []
        for record, given in zip(records, self.modules[name]):
            order = [tag, *given["order"]] if "order" in given else descriptions
            stored.append(
                [(key, _join(record[key], columns[key])) for key in order if key in record]
            )
        return ddf(descriptions, stored)

    def _format(self, name, label):
        if (name, label) in self.formats:
            return self.formats[name, label]
        if label in ("X", "Y", "Z"):
            return "B(32)"
        if label in INTEGERS:
            return "I"
        return "R" if label in REALS else "A"


def _fields(tag, name, number, record):
    primary = {"MODN": name, "RCID": number}
    fields = {tag: [primary]}
    for key, value in record.items():
        if isinstance(value, list):
            fields[key] = [_row(each) for each in value]
        elif value is not None and key != "order":
            primary[key] = value
    return fields


def _row(given):
    if isinstance(given, tuple):
        return dict(zip("XYZ", given))
    if isinstance(given, dict):
        return {key: value for key, value in given.items() if value is not None}
    module, number, usage = re.fullmatch(r"(.+)#(-?\d+)(\w?)", given).groups()
    return {"MODN": module, "RCID": number, **({"USAG": usage} if usage else {})}


def _join(rows, columns):
    parts = [_stored(row.get(label, ""), form) for row in rows for label, form in columns]
    data = b"".join(parts)
    return data if "(" in columns[-1][1] else data[:-1]


def _stored(value, form):
    if form.startswith("B("):
        return struct.pack({"B(16)": ">h", "B(32)": ">i", "B(64)": ">d"}[form], value)
    text = str(value).encode()
    return text.rjust(int(form[2:-1])) if "(" in form else text + UT


def _identification(**given):
    conformance = {"FFYN": "N", "VGYN": "Y", "GTYN": "N", "RCYN": "N", "EXSP": 1, "FTLV": 4}
    standard = {"STID": "SPATIAL DATA TRANSFER STANDARD", "STVS": "1998 JUNE 9"}
    return {**standard, **given, "TITL": "Test", "DCDT": "20010228", "CONF": [conformance]}


def _common(identification):
    draft = Draft().add("IDEN", _identification(**identification))
    draft.add("CATX", {"NAM1": "IREF", "NAM2": "NE01"}).add("IREF", SCALE).add("XREF", SYSTEM)
    draft.add("DDDF", DEFINITION).add("DDOM", DOMAIN).add("DDSH")
    draft.add("STAT", {"MNRF": "XREF", "NSAD": 0})
    for tag in QUALITY:
        draft.add(tag, {"COMT": "Tested in 2001."})
    return draft.table("AP01", {"N": 12}).objects("NE01", {**AT, "ATID": ["AP01#1"]})


def point():
    """One entity point with one attribute, in the Point Profile."""
    return _common(PROFILES["point"].identification).add("CATS", {"NAME": "*", "MAP": "Test"})


def _with_square(draft):
    draft.objects("NO01", {"SADR": [(0, 0)]}).objects("LE01", chain(SQUARE, left=2, right=1))
    return draft.objects("PC01", {"OBRP": "PW"}, {}).conformance(GTYN="Y")


def cadd():
    """The same point, and a square of one chain, in the CADD Profile."""
    return _with_square(_common(PROFILES["cadd"].identification))


def plain():
    """The point and the square, under Part 1 alone."""
    return _with_square(_common({"PRID": "none", "PRVS": "none"}))


def raster():
    """Two rows of two cells, under Part 1 alone."""
    draft = _common({"PRID": "none", "PRVS": "none"}).drop("NE01", "AP01", "CATX")
    draft.conformance(VGYN="N", RCYN="Y").set("IREF", XHRS=30.0, YHRS=30.0)
    draft.add("RSDF", {"OBRP": "G2", "ISID": ["IREF#1"], "SADR": [(0, 0)], "LYID": ["LDEF#1"]})
    draft.add("LDEF", {"CMNM": "CEL0", "LLBL": "N", "NROW": 2, "NCOL": 2})
    rows = [{"ROWI": row, "COLI": 1, "CVLS": [{"N": 1}, {"N": 2}]} for row in (1, 2)]
    draft.add("CEL0", *rows, tag="CELL").stored("CEL0", N="B(16)")
    return draft.set("DDSH", NAME="CEL0", TYPE="CELL", FMT="BI16")


def master():
    """A master data dictionary."""
    draft = Draft(prefix="ACME", catalog="MDIR")
    draft.add("MIDE", _identification(**PROFILES["point"].identification), tag="IDEN")
    draft.conformance(VGYN="N", EXSP=0)
    draft.add("MQHL", {"COMT": "First."}, tag="DQHL").add("MQCG", {"COMT": "All."}, tag="DQCG")
    draft.add("MDEF", DEFINITION, tag="DDDF").add("MDOM", DOMAIN, tag="DDOM")
    for listing in draft.modules["MDIR"]:
        listing["MVER"] = "1.00"
    return draft


def user_of_master():
    """A Point Profile transfer whose dictionary is external."""
    draft = point().drop("DDDF", "DDOM")
    for name, tag in (("MDEF", "DDDF"), ("MDOM", "DDOM")):
        type_name = MODULES[tag].type_name
        draft.append(
            "CATD", NAME=name, TYPE=type_name, FILE=f"ACME{name}.DDF", EXTR="Y", MVER="1.00"
        )
    return draft.set("IDEN", COMT="This requires an external data dictionary, ACME, version 1.00.")
