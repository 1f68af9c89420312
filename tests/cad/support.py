"""Drawings to test with, and their way there and back."""

import shapely

import sdts_ogr
from sdts_ogr.model import to_wkb
from tests.support import codes, optional

ezdxf = optional("ezdxf")

X, Y = 500_000, 4_100_000


def square(x=0, y=0, side=10):
    return [(x, y), (x + side, y), (x + side, y + side), (x, y + side)]


class Trip:
    """A drawing, and all that becomes of it."""

    def __init__(self, folder, version="R2018", units=6):
        self.folder = folder
        self.source = folder / "a.dxf"
        self.transfer = folder / "transfer"
        self.document = ezdxf.new(version, units=units)
        self.space = self.document.modelspace()
        self.findings = []

    def encode(self, swaps=(), **options):
        """Each swap is a pair of byte strings, for what ezdxf will not write itself."""
        self.document.saveas(self.source)
        data = self.source.read_bytes()
        for old, new in swaps:
            assert old in data
            data = data.replace(old, new)
        self.source.write_bytes(data)
        return self.encode_file(**options)

    def encode_file(self, **options):
        self.findings = sdts_ogr.encode(
            self.source, self.transfer, "cadd", overwrite=True, **options
        )
        assert not codes(sdts_ogr.validate(self.transfer))
        return self

    @property
    def warnings(self):
        return codes(self.findings)

    def said(self, code):
        return " ".join(each.message for each in self.findings if each.code == code)

    def module(self, name):
        return [feature.fields for feature in sdts_ogr.open(self.transfer)[name]]

    def view(self, name):
        """Give each feature's fields, with its geometry as `shape`."""
        layer = sdts_ogr.open(self.transfer, view="features").get(name)
        if layer is None:
            return []
        shapes = shapely.from_wkb(to_wkb(layer.geometry.stroked(1e-5)).to_list())
        return [{**feature.fields, "shape": shape} for feature, shape in zip(layer, shapes)]

    def column(self, layer, name):
        return [fields.get(name) for fields in self.view(layer)]

    def back(self, **options):
        """Give the model space of the drawing that comes back."""
        assert sdts_ogr.convert(self.transfer, self.folder / "b.dxf", overwrite=True, **options).ok
        document = ezdxf.readfile(self.folder / "b.dxf")
        auditor = document.audit()
        assert not auditor.errors and not auditor.fixes
        return document.modelspace()


def kinds(entities):
    return [entity.dxftype() for entity in entities]
