"""Pictures of drawings, as ezdxf draws them, and of a transfer's features view."""

import math

import numpy as np
import shapely
from ezdxf.addons.drawing import Frontend, RenderContext, config, recorder
from ezdxf.addons.drawing.properties import LayoutProperties
from PIL import Image, ImageChops, ImageColor, ImageDraw, ImageFilter

from sdts_ogr.model import to_wkb

SIZE = 600
AS_IN_CAD = config.Configuration(image_policy=config.ImagePolicy.IGNORE, hatching_timeout=math.inf)
AS_ON_A_MAP = AS_IN_CAD.with_changes(
    text_policy=config.TextPolicy.IGNORE,
    line_policy=config.LinePolicy.SOLID,
    hatch_policy=config.HatchPolicy.SHOW_SOLID,
    pdmode=0,
)


class Painter(Frontend):
    def draw_composite_entity(self, entity, properties):
        """Let BYBLOCK in a dimension mean the dimension, as in CAD. ezdxf makes it black."""
        self.ctx.push_state(properties)
        super().draw_composite_entity(entity, properties)
        self.ctx.pop_state()

    def log_message(self, message):
        pass


def recording(document, configuration):
    """Have ezdxf draw the model space on white paper."""
    backend = recorder.Recorder()
    paper = LayoutProperties.from_layout(document.modelspace())
    paper.set_colors("#FFFFFF")
    frontend = Painter(RenderContext(document), backend, configuration)
    frontend.draw_layout(document.modelspace(), layout_properties=paper)
    return backend.player()


class Canvas:
    """A picture of the square around a bounding box."""

    def __init__(self, box):
        self.center = np.array(box.center)
        self.pixel = 1.04 * (max(box.size) or 1) / SIZE
        self.image = Image.new("RGB", (SIZE, SIZE), "white")
        self.pen = ImageDraw.Draw(self.image)

    def pixels(self, points):
        steps = (np.array(points)[:, :2] - self.center) / self.pixel * (1, -1) + SIZE / 2
        return np.clip(steps, -1e7, 1e7).ravel().tolist()

    def line(self, points, color):
        self.pen.line(self.pixels([*points, points[-1]]), ImageColor.getrgb(color[:7]))

    def area(self, rings, color):
        """Fill what lies inside an odd number of rings."""
        rings = [self.pixels(ring) for ring in rings if len(ring) >= 3]
        if not rings:
            return
        corners = np.concatenate(rings).reshape(-1, 2)
        low = np.clip(corners.min(axis=0), 0, SIZE).astype(int)
        size = tuple(np.clip(corners.max(axis=0), 0, SIZE).astype(int) - low + 2)
        mask = Image.new("1", size)
        for ring in rings:
            own = Image.new("1", size)
            ImageDraw.Draw(own).polygon((np.reshape(ring, (-1, 2)) - low).ravel().tolist(), 1)
            mask = ImageChops.logical_xor(mask, own)
        self.image.paste(ImageColor.getrgb(color[:7]), tuple(low), mask)

    def flattened(self, path):
        return [list(each.flattening(self.pixel / 4, 4)) for each in path.sub_paths()]


def picture_of_recording(player, box):
    canvas = Canvas(box)
    for record, properties in player.recordings():
        color = properties.color
        if isinstance(record, recorder.PointsRecord):
            points = record.points.np_vertices()
            if len(points) > 2:
                canvas.area([points], color)
            elif len(points):
                canvas.line(points, color)
        elif isinstance(record, recorder.SolidLinesRecord):
            for line in record.lines.np_vertices().reshape(-1, 2, 2):
                canvas.line(line, color)
        elif isinstance(record, recorder.PathRecord):
            for line in filter(None, canvas.flattened(record.path)):
                canvas.line(line, color)
        elif isinstance(record, recorder.FilledPathsRecord):
            canvas.area([ring for path in record.paths for ring in canvas.flattened(path)], color)
    return canvas.image


def picture_of_view(view, box, metres_per_unit):
    """Draw the areas, lines and points that are not hidden."""
    canvas = Canvas(box)
    for name in ("areas", "lines", "points"):
        if name not in view:
            continue
        layer = view[name]
        shapes = shapely.from_wkb(to_wkb(layer.geometry.stroked()).to_list(), on_invalid="fix")
        for feature, shape in zip(layer, shapes):
            if not feature.fields["HIDDEN"]:
                _draw_feature(canvas, feature.fields, shape, metres_per_unit)
    return canvas.image


def _draw_feature(canvas, fields, shape, metres_per_unit):
    for part in shapely.get_parts(shape):
        paths = shapely.get_rings(part) if part.geom_type == "Polygon" else [part]
        paths = [shapely.get_coordinates(path) / metres_per_unit for path in paths]
        if fields.get("FILL_COLOR"):
            canvas.area(paths, fields["FILL_COLOR"])
        elif part.geom_type != "Point" or not fields["BLOCK"]:
            for path in paths:
                canvas.line(path, fields["COLOR"])


def difference(first, second, in_color=True):
    """Give the share of the ink that has none like it within a pixel in the other picture."""
    if not in_color:
        first, second = (
            picture.convert("L").point(lambda level: 255 * (level == 255))
            for picture in (first, second)
        )
    strays = 0
    for own, other in ((first, second), (second, first)):
        levels = np.atleast_3d(np.asarray(own, int))
        lowest = np.atleast_3d(np.asarray(other.filter(ImageFilter.MinFilter(3)), int))
        highest = np.atleast_3d(np.asarray(other.filter(ImageFilter.MaxFilter(3)), int))
        is_stray = ((levels < lowest - 2) | (levels > highest + 2)).any(axis=2)
        strays += int(is_stray.sum())
    ink = sum(
        int((np.atleast_3d(np.asarray(each)) < 255).any(axis=2).sum()) for each in (first, second)
    )
    return strays / max(ink, 1)
