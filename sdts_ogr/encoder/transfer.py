"""Assemble a transfer: the layers' modules, and the global modules that describe them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ..arrays import Array
from ..errors import DataError
from ..model import Layer, Log, curves
from ..standard import conventions
from ..standard.modules import MODULES
from ..standard.objects import OBJECTS
from ..standard.profiles import MASTER_DICTIONARY_NAMES, NO_SYSTEM, STANDARD
from .attributes import TableWriter
from .dictionary import build_dictionary
from .frame import Frame
from .layer import EncodedLayer, LayerWriter
from .preparation import prepared, with_inherited_metadata, with_label_column
from .records import ModuleFile, Values, plain_module, value_field
from .reference import Reference, with_one_reference
from .reports import quality_reports, readme, rounding_statement
from .settings import Settings

Files = dict[str, bytes]
_FLAGS = ("FFYN", "VGYN", "GTYN", "RCYN")


def encode_transfer(layers: Sequence[Layer], settings: Settings, log: Log) -> Files:
    """Give the files of a transfer, by name."""
    profile, settings = settings.profile, with_inherited_metadata(layers, settings)
    layers, reference = with_one_reference(prepared(layers, settings, log), settings, log)
    if all(layer.is_table for layer in layers):
        raise DataError(
            f"{settings.source}: it has no layer with geometry. Save a table of coordinates as CSV."
        )
    frame = Frame(
        [points for each in layers for points in _extents(each)], reference.system, settings
    )
    writer = LayerWriter(frame, settings, log)
    # Tables come last, so that the first layer with geometry is always number 01.
    layers.sort(key=lambda layer: layer.is_table)
    encoded = [writer.write(layer, number) for number, layer in enumerate(layers, 1)]
    graphics = writer.graphics.modules()
    dimensions = list(dict.fromkeys(layer.dimensions for layer in encoded if layer.objects))
    irefs = dict(zip(dimensions, ("IREF", "IRE2")))
    if frame.is_integer:
        log.add("note", "rounding", settings.source, rounding_statement(frame, 3 in irefs))

    dictionary = build_dictionary([a for layer in encoded for a in layer.attributes], settings, log)
    reports = quality_reports(encoded, frame, reference, list(log), settings)
    own = [module for layer in encoded for module in (*layer.tables, *layer.objects)]
    described = [
        *(plain_module("IREF", name, [frame.record(size)]) for size, name in irefs.items()),
        plain_module("XREF", "XREF", [_external_reference(reference)]),
        *(
            plain_module(tag, tag, records)
            for tag, records in zip(
                ("DDDF", "DDOM", "DDSH"),
                (dictionary.definitions, dictionary.domains, dictionary.schema),
            )
            if records
        ),
        *(plain_module(tag, tag, [{"COMT": t} for t in texts]) for tag, texts in reports.items()),
        *own,
        *graphics,
    ]
    profile_id = profile.identification["PRID"] + profile.graphics_annex * bool(graphics)
    comment = " ".join(filter(None, (_dictionary_statement(settings), settings.metadata.comment)))
    identification = _identification("IDEN", profile_id, comment, own, reference.system, settings)
    types = {module.name: MODULES[module.tag].type_name for module in described}
    catalogs = [
        plain_module("CATX", "CATX", list(_cross_references(encoded, irefs, types, settings)))
    ]
    if "CATS" in profile.module_counts:
        themes = {m.name: layer.name for layer in encoded for m in (*layer.tables, *layer.objects)}
        names = {tag: MODULES[tag].type_name for tag in ("IDEN", "CATD", "CATX", "CATS", "STAT")}
        records = [
            {"NAME": name, "TYPE": kind, "MAP": settings.title, "THEM": themes.get(name)}
            for name, kind in {**names, **types}.items()
        ]
        catalogs.append(plain_module("CATS", "CATS", records))
    files = _with_directory(identification, [*catalogs, *described], settings)
    notes = [comment, "Graphic representation modules are used (annex D)." * ("/" in profile_id)]
    catalog = _file_name("CATD", settings)
    files["README"] = readme(catalog, _domain(frame, reference), profile_id, notes, settings)
    return files


def encode_dictionary(layers: Sequence[Layer], settings: Settings, log: Log) -> Files:
    """Give the files of a master data dictionary for layers like these (Part 6 annex A)."""
    settings = with_inherited_metadata(layers, settings)
    names, metadata, tables = MASTER_DICTIONARY_NAMES, settings.metadata, TableWriter(settings, log)
    attributes = [
        attribute
        for number, layer in enumerate(prepared(layers, settings, log), 1)
        for table in tables.write(with_label_column(layer, settings)[0], number)
        for attribute in table.attributes
    ]
    dictionary = build_dictionary(attributes, settings, log, for_series=True)
    version, profile_id = metadata.dictionary_version, settings.profile.identification["PRID"]
    changes = metadata.dictionary_changes or f"Version {version}. No change log was supplied."
    series = (
        metadata.quality.get("DQCG") or f"This dictionary applies to the series {settings.title}."
    )
    comment = f"Master data dictionary {settings.prefix}, version {version}. {metadata.comment}"
    modules = [
        _identification(names["IDEN"], profile_id, comment.strip(), [], NO_SYSTEM, settings),
        plain_module("DQHL", names["DQHL"], [{"COMT": changes}]),
        plain_module("DQCG", names["DQCG"], [{"COMT": series}]),
        plain_module("DDDF", names["DDDF"], dictionary.definitions),
        plain_module("DDOM", names["DDOM"], dictionary.domains),
    ]
    listing = [{**_listing(name, tag, settings), "MVER": version} for tag, name in names.items()]
    modules.insert(1, plain_module("CATD", names["CATD"], listing))
    files = {_file_name(module.name, settings): module.data for module in modules}
    catalog, domain = _file_name(names["CATD"], settings), "None: this is a data dictionary."
    return {**files, "README": readme(catalog, domain, profile_id, [comment], settings)}


def _extents(layer: Layer) -> Iterator[Array]:
    """Yield all points that will be stored, among them the centres of arcs."""
    points = layer.points()
    yield points
    if layer.geometry is not None:
        middles = np.flatnonzero(layer.geometry.middles()).tolist()
        circles = [curves.circle_through(points[middle - 1 : middle + 2]) for middle in middles]
        yield np.array([circle[:2] for circle in circles if circle]).reshape(-1, 2)


def _file_name(module: str, settings: Settings) -> str:
    return f"{settings.prefix}{module}.DDF"


def _identification(
    name: str,
    profile_id: str,
    comment: str,
    modules: Sequence[ModuleFile],
    system: str,
    settings: Settings,
) -> ModuleFile:
    codes = [module.name[:2] for module in modules if module.records and module.tag != "ATPR"]
    present = {OBJECTS[code].flags[0] for code in codes}
    conformance: dict[str, object] = {flag: "NY"[flag in present] for flag in _FLAGS}
    conformance.update(EXSP=3 if system == NO_SYSTEM else 1, FTLV=4)
    record = {
        **STANDARD,
        **settings.profile.identification,
        "PRID": profile_id,
        "TITL": settings.title,
        "MPDT": settings.metadata.map_date.replace("-", ""),
        "DCDT": settings.date,
        "SCAL": settings.metadata.scale,
        "COMT": comment,
    }
    return plain_module(
        "IDEN", name, [record], value_field(MODULES["IDEN"].fields[1], [conformance])
    )


def _external_reference(reference: Reference) -> Values:
    return {
        "RSNM": reference.system,
        "HDAT": reference.datum,
        "ZONE": reference.zone,
        "VDAT": reference.vertical_datum,
    }


def _dictionary_statement(settings: Settings) -> str:
    if not (master := settings.master):
        return ""
    return (  # The wording is that of Part 6 A.2.6.
        f"This transfer requires an external data dictionary from {master.agency}, with "
        f"4-character code of {master.prefix}, Version number {master.version}."
    )


def _cross_references(
    layers: Sequence[EncodedLayer],
    irefs: Mapping[int, str],
    types: Mapping[str, str],
    settings: Settings,
) -> Iterator[Values]:
    for layer in layers:
        relations = list(layer.relations)
        theme = conventions.LAYER_MARK + layer.name
        if "CATS" in settings.profile.module_counts:
            theme = "Internal spatial reference"
        else:
            relations += [(table.name, "DDSH", theme) for table in layer.tables]
        relations += [(module.name, irefs[layer.dimensions], theme) for module in layer.objects]
        relations += [("DQLC", table.name, "Null scheme") for table in layer.tables]
        for first, second, comment in relations:
            yield {
                "NAM1": first,
                "TYP1": types[first],
                "NAM2": second,
                "TYP2": types[second],
                "COMT": comment,
            }


def _listing(name: str, tag: str, settings: Settings) -> Values:
    kind = MODULES[tag].type_name
    return {"NAME": name, "TYPE": kind, "FILE": _file_name(name, settings), "EXTR": "N"}


def _with_directory(
    identification: ModuleFile, modules: Sequence[ModuleFile], settings: Settings
) -> Files:
    """Add CATD and STAT, which list every module, themselves too."""
    kinds = [
        ("IDEN", "IDEN"),
        ("CATD", "CATD"),
        *((m.name, m.tag) for m in modules),
        ("STAT", "STAT"),
    ]
    listing = [_listing(name, tag, settings) for name, tag in kinds]
    for tag in ("DDDF", "DDOM") if settings.master else ():
        assert settings.master
        name = MASTER_DICTIONARY_NAMES[tag]
        external = {"FILE": f"{settings.master.prefix}{name}.DDF", "EXTR": "Y"}
        listing.append(
            {**_listing(name, tag, settings), **external, "MVER": settings.master.version}
        )
    modules = [identification, plain_module("CATD", "CATD", listing), *modules]
    counts = [
        {"MNTF": MODULES[m.tag].type_name, "MNRF": m.name, "NREC": m.records, "NSAD": m.addresses}
        for m in (*modules, ModuleFile("STAT", "STAT", b"", len(kinds)))
    ]
    modules.append(plain_module("STAT", "STAT", counts))
    return {_file_name(module.name, settings): module.data for module in modules}


def _domain(frame: Frame, reference: Reference) -> str:
    unit = "degrees" if reference.system == "GEO" else "metres"
    system = " ".join(filter(None, (reference.system, reference.zone, reference.datum)))
    (west, south, _), (east, north, _) = frame.low, frame.high
    return f"X {west:.10g} to {east:.10g} and Y {south:.10g} to {north:.10g} {unit} ({system})."
