"""Opening transfers in the main window: the question, the progress, the view and the messages."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any

from qgis.core import Qgis, QgsMessageLog, QgsProject, QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QMessageBox, QProgressDialog
from sdts_ogr import SdtsError
from sdts_ogr.decoder import FEATURES_VIEW, MODULES_VIEW
from sdts_ogr.symbols import plain_name

from . import groups, sources, stacking, transfers
from .transfers import Outcome

_TITLE = "SDTS"
_MOST_WITHOUT_ASKING = 20
_MILLISECONDS_BEFORE_PROGRESS = 500
_SECONDS_FOR_A_NOTICE = 5
_MARGIN = 1.04


class Window:
    """Does what a person asks for in the main window."""

    def __init__(self, interface: Any) -> None:
        self._interface = interface
        self._project = QgsProject.instance()

    def open(self, paths: Sequence[str]) -> None:
        """Add every transfer in some files and folders, once."""
        places = sources.places_in(paths)
        if len(places) > _MOST_WITHOUT_ASKING and not self._is_confirmed(len(places)):
            return
        outcome, canvas = Outcome(), self._interface.mapCanvas()
        canvas.freeze(True)
        try:
            self._open_places(places, outcome)
            self._show(outcome)
        finally:
            canvas.freeze(False)
            canvas.refresh()

    def adopt(self, identifiers: Sequence[str]) -> None:
        """Take in layers that QGIS's own dialogs added."""
        outcome = Outcome()
        transfers.adopt(identifiers, self._project, outcome)
        self._show(outcome)

    def chosen_group(self) -> Any:
        """Give the group of the transfer that is selected, or else of the first that is shown."""
        selected = groups.group_around(self._interface.layerTreeView().currentNode())
        if selected is not None:
            return selected
        every = groups.our_groups(self._project.layerTreeRoot())
        return next((group for group in every if group.isVisible()), None)

    def switch_view(self) -> None:
        """Show the chosen transfer's other view, and switch this one off."""
        group, outcome = self.chosen_group(), Outcome()
        nodes = [] if group is None else group.findLayers()
        ours = [node.layer() for node in nodes if transfers.is_vector_of_ours(node.layer())]
        if not ours:
            self._notify("Select a vector transfer in the Layers panel first.")
            return
        view = MODULES_VIEW if groups.view_of(group) == FEATURES_VIEW else FEATURES_VIEW
        try:
            other = transfers.add_transfer(transfers.path_of(ours[0]), view, self._project, outcome)
        except SdtsError as error:
            self._warn([str(error)])
            return
        group.setItemVisibilityChecked(False)
        other.setItemVisibilityChecked(True)
        stacking.stack(self._project, outcome.layers)
        self._interface.setActiveLayer(other.findLayers()[0].layer())
        self._warn(outcome.problems)

    def _is_confirmed(self, count: int) -> bool:
        question = (
            f"Open all {count:,} archives and transfers? QGIS is slow with very many layers. "
            "For a large collection, the command sdts-ogr convert --merge makes one map of them."
        )
        answer = QMessageBox.question(self._interface.mainWindow(), _TITLE, question)
        return answer == QMessageBox.StandardButton.Yes

    def _open_places(self, places: Sequence[str], outcome: Outcome) -> None:
        progress = QProgressDialog(self._interface.mainWindow())
        progress.setWindowTitle(_TITLE)
        progress.setWindowModality(Qt.WindowModality.WindowModal)
        progress.setMinimumDuration(_MILLISECONDS_BEFORE_PROGRESS)
        progress.setMaximum(len(places))
        try:
            for number, place in enumerate(places):
                progress.setLabelText(f"Opening {number + 1} of {len(places)}: {plain_name(place)}")
                progress.setValue(number)
                if progress.wasCanceled():
                    self._notify(f"Stopped after {number} of {len(places)}.")
                    break
                self._open_place(place, outcome)
        finally:
            progress.reset()
            progress.deleteLater()

    def _open_place(self, place: str, outcome: Outcome) -> None:
        try:
            found = sources.sources_in(place)
        except SdtsError as error:
            found = []
            outcome.problems.append(str(error))
        for source in found:
            try:
                transfers.add_transfer(source, FEATURES_VIEW, self._project, outcome)
            except SdtsError as error:
                outcome.problems.append(str(error))

    def _show(self, outcome: Outcome) -> None:
        if outcome.layers:
            stacking.stack(self._project, outcome.layers)
            self._fit(outcome.layers)
        elif outcome.already_open:
            outcome.already_open[0].setItemVisibilityCheckedParentRecursive(True)
            self._notify(f"{outcome.already_open[0].name()} is open already.")
        self._warn(outcome.problems)

    def _fit(self, added: list[Any]) -> None:
        """Bring all transfers into view, unless a person is looking at a part of the new ones."""
        canvas = self._interface.mapCanvas()
        # Let QGIS now do what it does for a project's first layers: take their CRS, and zoom.
        self._interface.layerTreeCanvasBridge().setCanvasLayers()
        shown = [layer for layer in canvas.layers() if groups.rank_of(layer) >= 0]
        new = self._extent([layer for layer in shown if layer in added])
        is_first = all(layer in added for layer in canvas.layers())
        if new is None or (not is_first and new.contains(canvas.extent())):
            return
        extent = self._extent(shown)
        if extent.isEmpty():  # One point, or one straight line.
            canvas.setCenter(extent.center())
        else:
            canvas.setExtent(extent.scaled(_MARGIN))
        canvas.refresh()

    def _extent(self, layers: list[Any]) -> Any:
        settings, whole = self._interface.mapCanvas().mapSettings(), None
        for layer in layers:
            extent = settings.layerExtentToOutputExtent(layer, layer.extent())
            if extent.isNull() or not extent.isFinite():
                continue
            if whole is None:
                whole = QgsRectangle(extent)
            whole.combineExtentWith(extent)
        return whole

    def _notify(self, message: str) -> None:
        self._interface.messageBar().pushMessage(
            _TITLE, html.escape(message), Qgis.MessageLevel.Info, _SECONDS_FOR_A_NOTICE
        )

    def _warn(self, problems: Sequence[str]) -> None:
        if not problems:
            return
        for problem in problems:
            QgsMessageLog.logMessage(html.escape(problem), _TITLE, Qgis.MessageLevel.Warning, False)
        message = problems[0]
        if len(problems) > 1:
            message += f" The message log has {len(problems) - 1} more."
        self._interface.messageBar().pushMessage(
            _TITLE, html.escape(message), Qgis.MessageLevel.Warning, 0
        )
