"""Runs inside the QGIS desktop program: a person's hands and eyes, for the scenes of a test."""

import time

import qgis.utils
from qgis.core import QgsMapRendererSequentialJob, QgsProject, QgsVectorLayer
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import (
    QMimeData,
    QModelIndex,
    QPersistentModelIndex,
    QPoint,
    QSize,
    Qt,
    QTimer,
    QUrl,
)
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtWidgets import QApplication, QPushButton, QTreeView

interface, project = qgis.utils.iface, QgsProject.instance()
root = project.layerTreeRoot()


def settle(is_done=None):
    deadline = time.monotonic() + (30 if is_done else 0.2)
    while time.monotonic() < deadline and not (is_done and is_done()):
        QApplication.processEvents()
        time.sleep(0.01)
    if is_done:
        settle()


def reset():
    project.clear()
    interface.messageBar().clearWidgets()
    settle()


def messages():
    return [item.text() for item in interface.messageBar().items() if item.title() == "SDTS"]


def drop(*paths):
    def state():
        return len(project.mapLayers()), messages()

    before, data = state(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    for event in (QDragEnterEvent, QDropEvent):
        arguments = (QPoint(600, 400), Qt.CopyAction, data, Qt.LeftButton, Qt.NoModifier)
        QApplication.sendEvent(interface.mainWindow(), event(*arguments))
    settle(lambda: state() != before)


def describe(node):
    layer = node.layer()
    facts = {"name": layer.name(), "valid": layer.isValid(), "visible": node.isVisible()}
    facts["crs"], facts["abstract"] = layer.crs().authid(), layer.metadata().abstract()
    if isinstance(layer, QgsVectorLayer):
        categories = getattr(layer.renderer(), "categories", list)()
        facts["categories"] = {each.label(): each.renderState() for each in categories}
        facts["count"] = sum(1 for _ in layer.getFeatures())
        facts["driver"], facts["labelled"] = layer.storageType(), layer.labelsEnabled()
    return facts


def groups():
    def name(node):
        return node.layer().customProperty("sdts/module")

    return [
        [group.name(), {name(node): describe(node) for node in group.findLayers()}]
        for group in root.findGroups()
    ]


def layers_named(name):
    nodes = root.findLayers()
    return [node.layer() for node in nodes if node.layer().customProperty("sdts/module") == name]


def drawing_order():
    return [layer.customProperty("sdts/module") for layer in interface.mapCanvas().layers()]


def picture(extent=None):
    settings = interface.mapCanvas().mapSettings()
    settings.setOutputSize(QSize(600, 500))
    settings.setExtent(extent or interface.mapCanvas().extent())
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def colors(image):
    pixels = ((x, y) for x in range(0, image.width(), 2) for y in range(0, image.height(), 2))
    return sorted({image.pixelColor(x, y).name() for x, y in pixels})


def buttons(widget, text):
    every = widget.findChildren(QPushButton)
    return [each for each in every if each.text().replace("&", "") == text]


def every_so_often(step):
    timer = QTimer()
    timer.timeout.connect(step)
    timer.start(300)
    return timer


def add_vector_layer(path):
    """Go through the dialogs, choosing all that they offer. Give the number of rows offered."""
    clicked, offered = [], []

    def step():
        forms = [w for w in QApplication.allWidgets() if w.objectName() == "QgsOgrSourceSelectBase"]
        dialog = QApplication.activeModalWidget()
        if forms and not clicked:
            clicked.append(True)
            forms[0].findChild(QgsFileWidget).setFilePath(str(path))
            # Qt does the click later, as a mouse would: a direct call would hold Python's lock.
            buttons(forms[0], "Add")[0].animateClick()
        elif forms and dialog not in (None, forms[0].window()):
            if rows := dialog.findChild(QTreeView):  # The other dialog is about the datum.
                offered.append(rows.model().rowCount())
            for button in buttons(dialog, "Select All"):
                button.click()
            dialog.accept()
        elif root.findGroups():
            forms[0].window().close()

    timer, opener = every_so_often(step), QTimer()
    opener.setSingleShot(True)
    opener.timeout.connect(interface.actionAddOgrLayer().trigger)
    opener.start(0)
    settle(root.findGroups)
    timer.stop()
    return offered


def browser_items(folder, is_done):
    """Show a folder in the browser panel, as a favourite, and give its items."""
    model = interface.browserModel()

    def rows(parent):
        return [model.index(row, 0, parent) for row in range(model.rowCount(parent))]

    def named(parent, name):
        model.fetchMore(parent)
        settle(lambda: name in [index.data() for index in rows(parent)])
        return next(index for index in rows(parent) if index.data() == name)

    model.initialize()
    model.addFavoriteDirectory(str(folder), "shelf")
    shelf = QPersistentModelIndex(named(named(QModelIndex(), "Favorites"), "shelf"))
    model.fetchMore(QModelIndex(shelf))
    settle(lambda: is_done([index.data() for index in rows(QModelIndex(shelf))]))
    return [model.dataItem(index) for index in rows(QModelIndex(shelf))]
