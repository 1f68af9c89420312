"""What a transfer says about itself: as GDAL metadata, and whole."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from ...model import Log
from ...standard import MODULES, QUALITY_KEYS, Family, Role
from ..attributes.tables import read_table
from ..geometry.addresses import address_system, components
from ..module import Module
from ..reader import Reader
from .dictionary import dictionary_of

_IDENTIFICATION = {
    "TITL": "TITLE",
    "STID": "STANDARD",
    "STVS": "STANDARD_VERSION",
    "DOCU": "STANDARD_DOCUMENT",
    "PRID": "PROFILE",
    "PRVS": "PROFILE_VERSION",
    "PDOC": "PROFILE_DOCUMENT",
    "DAID": "DATA_ID",
    "DAST": "DATA_STRUCTURE",
    "MPDT": "MAP_DATE",
    "DCDT": "CREATION_DATE",
    "SCAL": "SCALE",
    "COMT": "COMMENT",
}
_REFERENCE = {
    "RSNM": "REFERENCE_SYSTEM",
    "HDAT": "HORIZONTAL_DATUM",
    "ZONE": "ZONE",
    "PROJ": "PROJECTION",
    "RDOC": "REFERENCE_DOCUMENT",
    "COMT": "REFERENCE_COMMENT",
}
_DOMAIN = {"DOMN": "DOMAIN", "MAP": "MAP", "THEM": "THEME"}


def dataset_metadata(reader: Reader) -> dict[str, str]:
    """Flatten the global and quality modules. Dates are left as stored, since many are odd."""
    items: dict[str, str] = {}
    for tag, keys in (("IDEN", _IDENTIFICATION), ("XREF", _REFERENCE), ("CATS", _DOMAIN)):
        records = reader.records(tag)
        for label, key in keys.items():
            values = dict.fromkeys(r[label] for r in records if r.get(label, "*") != "*")
            items[key] = "; ".join(values)
    items.update(vertical_reference(reader))
    for tag, key in QUALITY_KEYS.items():
        items[key] = "\n\n".join(r["COMT"] for r in reader.records(tag) if "COMT" in r)
    items["SECURITY"] = "\n".join(
        "; ".join(value for label, value in record.items() if label not in ("MODN", "RCID"))
        for record in reader.records("SCUR")
    )
    domains = [
        {"type": record.get("DTYP"), "points": fields.get("DMSA", [])}
        for module in reader.modules("SPDM")
        for record, fields in zip(module.records, secondary_fields(reader, module))
    ]
    counts = {r["MNRF"]: r["NREC"] for r in reader.records("STAT") if {"MNRF", "NREC"} <= r.keys()}
    items["SPATIAL_DOMAIN"] = json.dumps(domains) if domains else ""
    items["RECORD_COUNTS"] = ", ".join(f"{name} {count}" for name, count in counts.items())
    for prefix, tag in (("GLOBAL", "IDEN"), ("PROJECTION", "XREF")):
        for label, value in linked_attributes(reader, tag).items():
            items[f"{prefix}_{re.sub(r'[^A-Za-z0-9]', '_', label)}"] = str(value)
    return {key: value for key, value in items.items() if value}


def vertical_reference(reader: Reader) -> dict[str, str]:
    """Give the surface that heights or depths are measured from."""
    items: dict[str, str] = {}
    for module in reader.modules("XREF"):
        rows = [
            *module.records,
            *(row for tag in ("VATT", "SATT") for _, row in module.values(tag)),
        ]
        for label, key in (("VDAT", "VERTICAL_DATUM"), ("SDAT", "SOUNDING_DATUM")):
            for row in rows:
                if label in row:
                    items.setdefault(key, row[label])
    return items


def linked_attributes(reader: Reader, tag: str) -> dict[str, Any]:
    """Give the attributes that the records of a global module refer to."""
    targets = [
        target
        for module in reader.modules(tag)
        for target in reader.resolve(module.references("ATID"), None, "ATPR")
        if target
    ]
    # A DLG hangs its header on a composite of everything, not on IDEN.
    if tag == "IDEN" and reader.is_dlg:
        header = reader.module("AHDR")
        targets += [(header, 0)] if header and header.spec.tag == "ATPR" else []
    found: dict[str, Any] = {}
    for module, record in targets:
        table = read_table(reader, module, Log())
        rows = np.arange(table.offsets[record], table.offsets[record + 1])
        for column in table.columns:
            for value in column.take(rows).to_list():
                if value is not None:
                    found.setdefault(
                        column.name, value.hex() if isinstance(value, bytes) else value
                    )
    return found


def secondary_fields(reader: Reader, module: Module) -> list[dict[str, list[Any]]]:
    """Give each record's other fields: addresses as coordinates, and foreign ids packed."""
    result: list[dict[str, list[Any]]] = [{} for _ in range(len(module))]
    for tag in module.file.header.fields:
        spec, rows = module.spec.field(tag), module.rows(tag)
        if tag == module.spec.tag or rows is None:
            continue
        items: list[Any] = [row for _, row in module.values(tag)]
        if spec and spec.role is Role.FOREIGN_ID:
            items = [f"{r.get('MODN', '')}#{r.get('RCID', '')}{r.get('USAG', '')}" for r in items]
        elif spec and spec.role is Role.ADDRESS:
            system = address_system(reader, module.name, Log())
            if tag == "DMSA":
                points = system.coordinates(rows)
                external = system.from_external(system.stored(rows))
                kinds = [module.records[record].get("DSTP", "") for record in rows.records.tolist()]
                is_external = np.array([kind.upper() == "EXTERNAL" for kind in kinds], bool)
                points[is_external] = external[is_external]
            else:
                form = system.record.get("HFMT", "")
                points = np.column_stack(
                    [components(rows[a], form) for a in rows.description.labels]
                )
            items = [point if np.isfinite(point).all() else None for point in points.tolist()]
        for record, item in zip(rows.records.tolist(), items):
            result[record].setdefault(tag, []).append(item)
    return result


def supporting_modules(reader: Reader) -> dict[str, list[dict[str, Any]]]:
    """Give every record of the global, dictionary, quality and graphic modules."""
    families = (Family.GLOBAL, Family.DICTIONARY, Family.QUALITY, Family.GRAPHIC)
    tags = [tag for tag, spec in MODULES.items() if spec.family in families]
    sources = [(reader, module) for module in reader.modules(*tags, "RSDF", "LDEF")]
    if external := dictionary_of(reader, Log()).external:
        sources += [(external, module) for module in external.modules("DDDF", "DDOM")]
    return {
        module.name: [
            {**record, **fields}
            for record, fields in zip(module.records, secondary_fields(source, module))
        ]
        for source, module in sources
    }
