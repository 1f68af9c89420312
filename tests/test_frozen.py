import dataclasses

import pytest

import sdts_ogr
from sdts_ogr.frozen import frozen


@frozen
class Point:
    x: int
    y: int = 0


@frozen
class Size:
    x: int
    y: int = 0


def test_values_are_equal_by_class_and_fields():
    assert Point(1) == Point(x=1, y=0) != Point(1, 2)
    assert Point(1) != Size(1)
    assert len({Point(1), Point(1, 0), Point(2), Size(1)}) == 3
    assert repr(dataclasses.replace(Point(1), y=2)) == "Point(x=1, y=2)"


@pytest.mark.parametrize("name", ["Finding", "Layer", "Outcome", "Raster", "Report"])
def test_python_itself_keeps_the_public_classes_unchanged(name):
    public = getattr(sdts_ogr, name)
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(object.__new__(public), dataclasses.fields(public)[0].name, None)
