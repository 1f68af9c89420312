"""Runs inside the QGIS desktop program: install the ZIP, use it, and write down what happened."""

import faulthandler
import json
import os
import time
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsMapRendererParallelJob, QgsProject, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QMimeData, QPoint, QSize, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtWidgets import QApplication, QPushButton

GIVEN = json.loads(os.environ["SESSION"])
OUT = Path(GIVEN["out"])
interface, project = qgis.utils.iface, QgsProject.instance()
results = {}


def settle(is_done=None):
    deadline = time.monotonic() + (60 if is_done else 0.3)
    while time.monotonic() < deadline and not (is_done and is_done()):
        QApplication.processEvents()
        time.sleep(0.01)


def describe(node):
    layer = node.layer()
    renderer = layer.renderer()
    return {
        "name": layer.name(),
        "driver": layer.storageType(),
        "count": layer.featureCount(),
        "visible": node.isVisible(),
        "crs": layer.crs().authid(),
        "categories": [each.label() for each in getattr(renderer, "categories", list)()],
        "labelled": layer.labelsEnabled(),
        "abstract": layer.metadata().abstract(),
    }


def groups():
    return [
        [
            group.name(),
            {n.layer().customProperty("sdts/module"): describe(n) for n in group.findLayers()},
        ]
        for group in project.layerTreeRoot().findGroups()
    ]


def record(name):
    settle(project.layerTreeRoot().findGroups)
    settle()
    results[name] = groups()


def reset():
    project.clear()
    interface.messageBar().clearWidgets()


def drop(path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    for event in (QDragEnterEvent, QDropEvent):
        arguments = (QPoint(600, 400), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier)
        QApplication.sendEvent(interface.mainWindow(), event(*arguments))


def colors(name):
    settings = interface.mapCanvas().mapSettings()
    settings.setOutputSize(QSize(900, 700))
    settings.setExtent(settings.fullExtent())
    job = QgsMapRendererParallelJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(str(OUT / f"{name}.png"))
    return sorted(
        {image.pixelColor(x, y).name() for x in range(0, 900, 3) for y in range(0, 700, 3)}
    )


def buttons(widget, text):
    return [
        each for each in widget.findChildren(QPushButton) if each.text().replace("&", "") == text
    ]


def add_vector_layer(path):
    def step():
        forms = [w for w in QApplication.allWidgets() if w.objectName() == "QgsOgrSourceSelectBase"]
        dialog = QApplication.activeModalWidget()
        if forms and not clicked:
            clicked.append(True)
            forms[0].findChild(QgsFileWidget).setFilePath(path)
            # Qt does the click later, as a mouse would: a direct call would hold Python's lock.
            buttons(forms[0], "Add")[0].animateClick()
        elif forms and dialog not in (None, forms[0].window()):
            for button in buttons(dialog, "Select All"):
                button.click()
            dialog.accept()
        elif project.layerTreeRoot().findGroups():
            forms[0].window().close()

    clicked, timer = [], QTimer()
    timer.timeout.connect(step)
    timer.start(400)
    opener = QTimer()
    opener.setSingleShot(True)
    opener.timeout.connect(interface.actionAddOgrLayer().trigger)
    opener.start(0)
    settle(project.layerTreeRoot().findGroups)
    timer.stop()


def browse(path):
    from qgis.core import QgsDirectoryItem

    folder = QgsDirectoryItem(None, "folder", os.path.dirname(path))
    items = folder.createChildren()
    next(item for item in items if item.path() == f"sdts:{path}").handleDoubleClick()


def export(name, layer, **parameters):
    import processing

    try:
        processing.run("sdts:export", {"LAYERS": [layer], "OUTPUT": str(OUT / name), **parameters})
        results[name] = "written"
    except Exception as error:
        results[name] = str(error)


def first_session():
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(GIVEN["zip"])
    results["package"] = __import__("sdts_ogr").__file__
    for form in ("catalog", "archive"):
        for way in (drop, browse, add_vector_layer):
            reset()
            way(GIVEN[form])
            record(f"{way.__name__} {form}")
    reset()
    drop(GIVEN["dem"])
    settle(interface.messageBar().items)
    results["dem"] = [item.text() for item in interface.messageBar().items()]
    reset()
    drop(GIVEN["site"])
    record("site")
    results["site colors"] = colors("site")
    reset()
    drop(GIVEN["catalog"])
    record("saved")
    results["map colors"] = colors("map")
    project.write(str(OUT / "saved.qgz"))
    for name, module, profile in (
        *(("points", "NE01", 0), ("lines", "LE01", 1)),
        *(("refused", "LE01", 0), ("areas", "PC01", 1)),
    ):
        export(
            name, QgsVectorLayer(f"{GIVEN['catalog']}|layername={module}", name), PROFILE=profile
        )


def main():
    faulthandler.dump_traceback_later(int(os.environ.get("PATIENCE", 300)), exit=True)
    try:
        record("reopened") if GIVEN["reopen"] else first_session()
    except Exception:
        results["failure"] = traceback.format_exc()
    (OUT / "results.json").write_text(json.dumps(results))
    QgsApplication.instance().processEvents()
    qgis.core.QgsSettings().sync()
    os._exit(0)


QTimer.singleShot(1000, main)
