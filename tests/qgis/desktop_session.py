"""Runs inside the QGIS desktop program: install the ZIP, use it, and write down what happened."""

import faulthandler
import json
import os
import shutil
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsRectangle, QgsSettings, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QAction, QApplication, QMessageBox, QProgressDialog

GIVEN = json.loads(os.environ["SESSION"])
sys.path.insert(0, GIVEN["helpers"])
sys.dont_write_bytecode = True

import desktop  # noqa: E402
from desktop import drop, groups, interface, layers_named, project, settle  # noqa: E402

WORK, REAL = Path(GIVEN["work"]), Path(GIVEN["real"])
CATALOG = REAL / "dlg-concord-hy" / GIVEN["catalog"]
ARCHIVE = WORK / "shelf" / "contours.tar.gz"
WALDEN_POND = (307_600, 4_701_050)


def install():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(str(WORK / "plugin.zip"))
    return sys.modules["sdts_ogr"].__file__


def drop_catalog():
    drop(CATALOG)
    return groups()


def drop_archive():
    drop(ARCHIVE)
    return groups()


def drop_every_file_twice():
    drop(*(WORK / "sound").iterdir())
    drop(WORK / "sound")
    return {"groups": groups(), "messages": desktop.messages()}


def drop_folder_of_archives():
    drop(WORK / "downloads")
    return {"groups": groups(), "messages": desktop.messages()}


def drop_many():
    questions, answers = [], [QMessageBox.Yes, QMessageBox.No]

    def answer():
        if isinstance(dialog := QApplication.activeModalWidget(), QMessageBox):
            questions.append(dialog.text())
            dialog.button(answers.pop()).click()

    def cancel(*_):
        if len(desktop.root.findGroups()) == 2:
            interface.mainWindow().findChild(QProgressDialog).cancel()

    timer = desktop.every_so_often(answer)
    qgis.utils.plugins["sdts_qgis"].open(str(WORK / "many"))
    declined = len(groups())
    project.layersAdded.connect(cancel)
    drop(WORK / "many")
    project.layersAdded.disconnect(cancel)
    timer.stop()
    return [questions, declined, len(groups()), desktop.messages()]


def add_catalog():
    desktop.add_vector_layer(CATALOG)
    return groups()


def add_archive():
    desktop.add_vector_layer(ARCHIVE)
    return groups()


def add_zip():
    return {"offered": desktop.add_vector_layer(WORK / "shelf" / "sound.zip"), "groups": groups()}


def browse():
    def only_ours(names):
        return sum(not name.endswith("(SDTS)") for name in names) == 1

    items = desktop.browser_items(WORK / "shelf", only_ours)
    names = sorted(item.name() for item in items)
    next(item for item in items if item.name().startswith("contours")).handleDoubleClick()
    settle(desktop.root.findGroups)
    return {"items": names, "groups": groups()}


def stack_concord():
    orders = []
    for themes in (("rr", "hy", "bd"), ("bd", "hy", "rr")):
        desktop.reset()
        for theme in themes:
            drop(REAL / f"dlg-concord-{theme}")
        orders.append(desktop.drawing_order())
    x, y = WALDEN_POND
    pond = desktop.picture(QgsRectangle(x - 30, y - 30, x + 30, y + 30)).pixelColor(300, 250).name()
    project.addMapLayer(QgsVectorLayer("Point?crs=EPSG:26719", "mine", "memory"))
    settle()
    return {"orders": orders, "pond": pond, "after": desktop.drawing_order()}


def census():
    drop(REAL / "tiger-2500")
    view, map_ = interface.mapCanvas().extent(), layers_named("unnamed_lines")[0].extent()
    return [view.contains(map_), max(map_.width() / view.width(), map_.height() / view.height())]


def switch_view():
    drop(WORK / "sound")
    action, states = interface.mainWindow().findChild(QAction, "sdtsSwitchView"), []
    for _ in range(2):
        text = action.text()
        action.trigger()
        settle()
        states.append([text, groups()])
    return states


def elevation_models():
    facts = {}
    for path in (REAL / "dem-8821", WORK / "dem.tar.gz"):
        desktop.reset()
        drop(path)
        facts[path.name] = [
            groups(),
            desktop.drawing_order(),
            len(desktop.colors(desktop.picture())),
        ]
    desktop.reset()
    drop(REAL / "dem-no-cells")
    return {**facts, "no cells": desktop.messages()}


def add_raster():
    interface.addRasterLayer(f"/vsitar/{WORK}/dem.tar.gz", "dem", "gdal")
    settle(lambda: desktop.root.findGroups() or desktop.messages())
    return [desktop.drawing_order(), desktop.messages()]


def several_in_one_archive():
    drop(WORK / "several.tar.gz")
    output = str(WORK / "several.gpkg")
    import processing

    processing.run("gdal:convertformat", {"INPUT": layers_named("two")[0], "OUTPUT": output})
    return [groups(), desktop.messages()]


def drawing():
    drop(WORK / "site")
    facts = {"groups": groups(), "colors": desktop.colors(desktop.picture())}
    desktop.reset()
    drop(WORK / "layered")
    facts["at first"] = groups()
    node = desktop.root.findLayer(layers_named("lines")[0])
    legend = interface.layerTreeView().layerTreeModel().layerLegendNodes(node)
    walls = next(each for each in legend if each.data(Qt.DisplayRole) == "WALLS")
    walls.setData(Qt.Unchecked, Qt.CheckStateRole)
    return {**facts, "switched": groups()}


def source_styles():
    drop(WORK / "painted")
    return {"groups": groups(), "colors": desktop.colors(desktop.picture())}


def processing_tools():
    import processing

    drop(WORK / "sheet", WORK / "sheet2")
    output = str(WORK / "packaged.gpkg")
    processing.run("native:package", {"LAYERS": layers_named("sheet"), "OUTPUT": output})
    for name in ("sound.tar.gz", "sound.zip"):
        desktop.reset()
        drop(WORK / "downloads" / name)
        parameters = {"INPUT": layers_named("two")[0], "OUTPUT": str(WORK / f"{name}.gpkg")}
        processing.run("gdal:convertformat", parameters)
    areas = QgsVectorLayer(f"{CATALOG}|layername=PC01", "areas")
    processing.run("gdal:convertformat", {"INPUT": areas, "OUTPUT": str(WORK / "areas.gpkg")})


def save_project():
    folder = WORK / "before"
    shutil.copytree(WORK / "downloads", folder)
    shutil.copytree(WORK / "painted", folder / "painted")
    shutil.copy(WORK / "dem.tar.gz", folder)
    drop(folder)
    project.write(str(folder / "saved.qgz"))
    return [groups(), desktop.drawing_order()]


def reopened():
    settle(desktop.root.findGroups)
    return [groups(), desktop.drawing_order()]


def released_project():
    interface.addProject(str(WORK / "released" / "first-release.qgs"))
    settle()
    return groups()


def reload_plugin():
    qgis.utils.reloadPlugin("sdts_qgis")
    drop(WORK / "sound")
    return len(groups())


def main():
    results, failures = {}, {}
    # QGIS would ask how to get from one datum to another.
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)

    def fail(*error):
        failures[scene] = "".join(traceback.format_exception(*error))
        save()

    def save():
        (WORK / "results.json").write_text(json.dumps({"results": results, "failures": failures}))

    sys.excepthook = fail  # For what goes wrong in a slot.
    for scene in GIVEN["scenes"]:
        faulthandler.dump_traceback_later(int(os.environ.get("PATIENCE", 90)), exit=True)
        try:
            if scene != "reopened":
                desktop.reset()
            results[scene] = globals()[scene]()
        except Exception:
            fail(*sys.exc_info())
        save()
    QgsSettings().sync()
    os._exit(0)


QTimer.singleShot(1000, main)
