"""What a transfer says about itself: as GDAL metadata, and whole."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from ... import iso8211
from ...arrays import Array
from ...model import Log
from ...standard import MODULES, QUALITY_KEYS, Family, Role
from ..attributes.tables import read_table
from ..geometry.addresses import address_system, components
from ..module import Module
from ..reader import Reader
from .dictionary import dictionary_of
from .vertical import all_datums, datum_of_z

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
    items = {
        **_subfield_items(reader, "IDEN", _IDENTIFICATION),
        **_subfield_items(reader, "XREF", _REFERENCE),
        **_subfield_items(reader, "CATS", _DOMAIN),
        **_datum_items(reader),
        **{key: _quality_report(reader, tag) for tag, key in QUALITY_KEYS.items()},
        "SECURITY": _security(reader),
        "SPATIAL_DOMAIN": _spatial_domain(reader),
        "RECORD_COUNTS": _record_counts(reader),
        **_attribute_items(reader, "IDEN", prefix="GLOBAL"),
        **_attribute_items(reader, "XREF", prefix="PROJECTION"),
    }
    return {key: value for key, value in items.items() if value}


def _subfield_items(reader: Reader, tag: str, keys: dict[str, str]) -> dict[str, str]:
    records = reader.records(tag)
    items = {}
    for label, key in keys.items():
        values = (record[label] for record in records if record.get(label, "*") != "*")
        items[key] = "; ".join(dict.fromkeys(values))
    return items


def _quality_report(reader: Reader, tag: str) -> str:
    return "\n\n".join(record["COMT"] for record in reader.records(tag) if "COMT" in record)


def _security(reader: Reader) -> str:
    return "\n".join(
        "; ".join(value for label, value in record.items() if label not in ("MODN", "RCID"))
        for record in reader.records("SCUR")
    )


def _spatial_domain(reader: Reader) -> str:
    domains = [
        {"type": record.get("DTYP"), "points": fields.get("DMSA", [])}
        for module in reader.modules("SPDM")
        for record, fields in zip(module.records, secondary_fields(reader, module))
    ]
    return json.dumps(domains) if domains else ""


def _record_counts(reader: Reader) -> str:
    counts = {
        record["MNRF"]: record["NREC"]
        for record in reader.records("STAT")
        if "MNRF" in record and "NREC" in record
    }
    return ", ".join(f"{name} {count}" for name, count in counts.items())


def _attribute_items(reader: Reader, tag: str, prefix: str) -> dict[str, str]:
    return {
        f"{prefix}_{re.sub(r'[^A-Za-z0-9]', '_', label)}": str(value)
        for label, value in linked_attributes(reader, tag).items()
    }


def vertical_reference(reader: Reader) -> dict[str, str]:
    """Give the surface that Z is measured from."""
    datum = datum_of_z(reader)
    if not datum.name:
        datum = next((each for each in all_datums(reader) if not each.is_sounding), datum)
    return datum.metadata


def _datum_items(reader: Reader) -> dict[str, str]:
    items: dict[str, str] = {}
    for datum in all_datums(reader):
        items = {**datum.metadata, **items}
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
        if header and header.spec.tag == "ATPR":
            targets.append((header, 0))
    found: dict[str, Any] = {}
    for module, record in targets:
        table = read_table(reader, module, Log())
        rows = np.arange(table.offsets[record], table.offsets[record + 1])
        for column in table.columns:
            for value in column.take(rows).to_list():
                if isinstance(value, bytes):
                    found.setdefault(column.name, value.hex())
                elif value is not None:
                    found.setdefault(column.name, value)
    return found


def secondary_fields(reader: Reader, module: Module) -> list[dict[str, list[Any]]]:
    """Give each record's other fields: addresses as coordinates, and foreign ids packed."""
    result: list[dict[str, list[Any]]] = [{} for _ in range(len(module))]
    for tag in module.file.header.fields:
        rows = module.rows(tag)
        if tag != module.spec.tag and rows is not None:
            for record, item in zip(rows.records.tolist(), _items(reader, module, rows)):
                result[record].setdefault(tag, []).append(item)
    return result


def _items(reader: Reader, module: Module, rows: iso8211.Rows) -> list[Any]:
    tag = rows.description.tag
    spec = module.spec.field(tag)
    if spec and spec.role is Role.ADDRESS:
        points = _addresses(reader, module, rows).tolist()
        return [point if np.isfinite(point).all() else None for point in points]
    values = [row for _, row in module.values(tag)]
    if spec and spec.role is Role.FOREIGN_ID:
        return [
            f"{row.get('MODN', '')}#{row.get('RCID', '')}{row.get('USAG', '')}" for row in values
        ]
    return values


def _addresses(reader: Reader, module: Module, rows: iso8211.Rows) -> Array:
    """Give a spatial domain as coordinates, and other addresses as they are stored."""
    system = address_system(reader, module.name, Log())
    if rows.description.tag != "DMSA":
        form = system.record.get("HFMT", "")
        return np.column_stack([components(rows[label], form) for label in rows.description.labels])
    points = system.coordinates(rows)
    kinds = [module.records[record].get("DSTP", "") for record in rows.records.tolist()]
    is_external = np.array([kind.upper() == "EXTERNAL" for kind in kinds], bool)
    points[is_external] = system.from_external(system.stored(rows))[is_external]
    return points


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
