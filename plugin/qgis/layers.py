"""A transfer's vector layers in QGIS: opened, described and drawn."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable
from typing import Any

from qgis.core import Qgis, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtXml import QDomDocument
from sdts_ogr import Finding, SdtsError, Transfer
from sdts_ogr.decoder import FEATURES_VIEW
from sdts_ogr.model import STYLE_FIELD, Kind
from sdts_ogr.standard import QUALITY_KEYS
from sdts_ogr.symbols import AREA, LINE, POINT, LayerStyle, plain_name

# What the plugin notes on a layer. Saved projects hold these keys.
NAME, RANK = "sdts/module", "sdts/rank"
_SHAPES = {
    QgsWkbTypes.GeometryType.PointGeometry: POINT,
    QgsWkbTypes.GeometryType.LineGeometry: LINE,
    QgsWkbTypes.GeometryType.PolygonGeometry: AREA,
}
_GEOMETRY_FILTERS = {Kind.POINT: "Point", Kind.LINE: "LineString", Kind.POLYGON: "Polygon"}
_FIRST_TO_PASS_OPTIONS_TO_GDAL_TOOLS = 34000
_HIDDEN_MODULES = ("NO", "NN", "NA", "R", "FF")
"""Topology, and composites, whose members are drawn already."""


def vector_layers(source: str, transfer: Transfer, name: str) -> list[Any]:
    """Open a layer. One of mixed geometry gives a layer for each shape, as QGIS needs."""
    # A bar would end the name in QGIS's address.
    address = f"layerid={list(transfer).index(name)}" if "|" in name else f"layername={name}"
    option = "|option:VIEW=FEATURES" if transfer.view == FEATURES_VIEW else ""
    layers = []
    for geometry_filter in _geometry_filters(transfer, name):
        layer = QgsVectorLayer(f"{source}|{address}{geometry_filter}{option}", name, "ogr")
        if not layer.isValid():
            raise SdtsError(f"{source}: QGIS could not open {name}. Its message log may say why.")
        layers.append(layer)
    return layers


def dress(layer: Any, transfer: Transfer, name: str) -> None:
    """Give a layer its style and its metadata."""
    layer.setCustomProperty(NAME, name)
    describe(layer, transfer, transfer.description(name), transfer[name].findings)
    if shape := _SHAPES.get(layer.geometryType()):
        style = LayerStyle(shape)
        style.add(transfer[name])
        if style.reads_style_strings and STYLE_FIELD not in transfer[name].fields:
            _add_style_column(layer, name)
        document = QDomDocument()
        document.setContent(style.qml() or "")
        layer.importNamedStyle(document)
        layer.setCustomProperty(RANK, style.rank)
    _keep_source_in_gdal_tools(layer, transfer)


def describe(layer: Any, transfer: Transfer, what: str, findings: Iterable[Finding]) -> None:
    """Put the title, the warnings and the quality reports into a layer's metadata."""
    facts, metadata = transfer.metadata, layer.metadata()
    reports = [
        html.escape(f"{key.replace('_', ' ').capitalize()}: {facts[key]}", quote=False)
        for key in QUALITY_KEYS.values()
        if key in facts
    ]
    problems = [html.escape(str(each), quote=False) for each in findings if each.severity != "note"]
    metadata.setTitle(plain_name(facts.get("TITLE") or what))
    metadata.setAbstract("\n\n".join([plain_name(what), *problems, *reports]))
    if "LINEAGE" in facts:
        metadata.setHistory(reports[:1])
    metadata.setCrs(layer.crs())
    layer.setMetadata(metadata)


def caption(layer: Any, transfer: Transfer, name: str) -> str:
    """Say in a few words what a layer is, within its transfer."""
    kind, _, theme = transfer.description(name).partition(": ")
    kind = re.sub(r" \(.*\)", "", kind).lower()
    if theme.isupper():
        theme = theme.capitalize()
    if transfer.view != FEATURES_VIEW:
        words = f"{theme}: {kind} ({name})" if theme else f"{kind} ({name})"
    elif name.endswith(f"_{kind}"):
        words = f"{theme}: {kind}" if theme and not name.startswith("unnamed_") else kind
    else:
        words = name
    if "|geometrytype=" in layer.source() and not transfer[name].type_number:
        words += f", {_SHAPES.get(layer.geometryType(), 'other')}s"
    return words


def starts_hidden(transfer: Transfer, name: str) -> bool:
    """Whether a layer is one that only clutters the map."""
    if transfer.view == FEATURES_VIEW:
        return False
    is_registration = name.startswith("NP") and transfer.reader.is_dlg
    return is_registration or name.startswith(_HIDDEN_MODULES)


def _geometry_filters(transfer: Transfer, name: str) -> list[str]:
    layer = transfer[name]
    if layer.geometry is None or layer.type_number or transfer.view != FEATURES_VIEW:
        return [""]
    kinds = set(layer.geometry.part_kinds.tolist())
    return [
        f"|geometrytype={word}" for kind, word in _GEOMETRY_FILTERS.items() if kind in kinds
    ] or [""]


def _add_style_column(layer: Any, name: str) -> None:
    """Have OGR give each feature's style string as a field, where an expression can reach it."""
    if not layer.subsetString() and not re.search(r'["\\|]', name):
        layer.setSubsetString(f'SELECT *, {STYLE_FIELD} FROM "{name}"')  # nosec B608


def _keep_source_in_gdal_tools(layer: Any, transfer: Transfer) -> None:
    """Make QGIS copy a layer for GDAL's tools, where it would give them only part of its source.

    It does so for any layer that has a filter.
    """
    if Qgis.QGIS_VERSION_INT < _FIRST_TO_PASS_OPTIONS_TO_GDAL_TOOLS:
        is_cut_short = transfer.view == FEATURES_VIEW
    else:  # It drops all that follows `.zip` or `.tar`. The driver can put back only `.gz`.
        parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
        is_cut_short = parts.get("vsiSuffix", "").lower() not in ("", ".gz")
    if is_cut_short and not layer.subsetString():
        layer.setSubsetString("1 = 1")
