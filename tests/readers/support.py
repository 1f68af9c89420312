"""Read an input as the encoder does, without the cost of writing a transfer."""

import pyproj

from sdts_ogr.driver import ANY_GDAL
from sdts_ogr.model import Log
from sdts_ogr.readers import InputOptions, TableOptions, read_input

_OF_THE_INPUT = ("layers", "encoding", "z_unit", "points_only")


def read_layers(source, crs=None, **options):
    """Give the layers and the findings."""
    general = {key: options.pop(key) for key in _OF_THE_INPUT if key in options}
    chosen = InputOptions(
        source_crs=crs and pyproj.CRS(crs), table=TableOptions(**options), **general
    )
    log = Log()
    return read_input(source, chosen, ANY_GDAL, log), list(log)


def read_layer(source, crs=None, **options):
    (layer,), findings = read_layers(source, crs, **options)
    return layer, findings


def read_csv(folder, text, crs=4269, **options):
    (folder / "a.csv").write_text(text, encoding="utf-8", newline="")
    return read_layer(folder / "a.csv", crs, **options)


def records(layer):
    return [feature.fields for feature in layer]
