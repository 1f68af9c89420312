"""Rasters and writing: the two jobs that need the slots, and what happens without them."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from ..errors import DataError, SdtsError
from ..sources import PREFIX
from .gdal import FAILURE, Gdal, Handle, from_c, texts_at
from .installation import Installation
from .libraries import gdal_of
from .open_request import Flags
from .reporter import Reporter
from .search_path import BUILT_IN_DRIVERS, DRIVER, SLOTS_OPTION
from .slots import Slots, UnprovedError

if TYPE_CHECKING:
    from ..decoder import Transfer

ALL_JOBS = "vectors, rasters and writing"
_GDT_BYTE = 1
_extensions: dict[Gdal | None, Extension] = {}


def describe_slots(extension_module: str) -> str:
    """Say, for `doctor`, what the driver can do in the GDAL of an imported module."""
    gdal = gdal_of(extension_module)
    if gdal:
        gdal.handle("GDALIdentifyDriverEx", PREFIX, int(Flags.RASTER), [DRIVER], None)
    if gdal not in _extensions:
        return "vectors only, as its stub is missing or old. Run: sdts-ogr install"
    obstacle = _extensions[gdal].obstacle()
    return f"vectors only, as {obstacle}" if obstacle else ALL_JOBS


class _ThreadState(threading.local):
    raster: Handle | None = None
    """What the Python driver's open has made for the open slot to return."""
    is_in_open_slot = False
    output = ""
    """The name that CreateCopy may be about to write."""
    looks_at_output = 0


class Extension:
    """The slots of one GDAL's driver. They are filled when first needed."""

    def __init__(self, gdal: Gdal | None, installation: Installation) -> None:
        self._gdal = gdal
        self._installation = installation
        self._lock = threading.Lock()
        self._slots: Slots | None = None
        self._failed_proof = ""
        self._thread = _ThreadState()

    def notice(self, filename: str, flags: Flags, is_ours: bool) -> None:
        """Fill the slots if this call may lead to one. GDAL reads a slot only after identifying."""
        if flags.may_begin_a_write or (is_ours and not flags.is_vector_only):
            self._fill()
        self._follow_write(filename, flags)
        if self._thread.output and self._thread.looks_at_output and not self._slots:
            self._meet_write_without_slots(is_ours)

    def hand_over_raster(self, transfer: Transfer, reporter: Reporter) -> None:
        """Leave a raster for the open slot to return, since a Python driver cannot."""
        obstacle = self.obstacle()
        if obstacle or not (self._gdal and self._slots and self._thread.is_in_open_slot):
            raise DataError(
                f"{transfer.path}: it is an elevation model, which {DRIVER} cannot open here, as "
                f"{obstacle or 'GDAL did not ask through its open slot'}. Convert it with: "
                "sdts-ogr convert SOURCE dem.tif"
            )
        from .raster import raster_dataset

        self._thread.raster = raster_dataset(transfer, reporter, self._gdal, self._slots)

    def refuse_to_be_deleted(self, filename: str) -> None:
        """Fail the open by which GDAL would list an old transfer's files, to delete them."""
        thread = self._thread
        if filename != thread.output or not thread.looks_at_output:
            return
        thread.output = ""
        if thread.looks_at_output > 1 and not self._slots:
            raise DataError(f"{filename}: it is an SDTS transfer, and was left as it is.")

    def obstacle(self) -> str:
        """Say why there are no slots to use, if there are none."""
        if self._gdal is None:
            return "GDAL's library could not be reached"
        if not self._gdal.flag(SLOTS_OPTION, default=True):
            return f"{SLOTS_OPTION} is NO"
        return self._failed_proof

    def _fill(self) -> None:
        with self._lock:
            _extensions[self._gdal] = self
            if self._gdal is None or self._slots or self.obstacle():
                return
            try:
                self._slots = Slots(self._gdal)
            except UnprovedError as error:
                self._failed_proof = f"this GDAL failed a check ({error})"
            else:
                self._slots.fill(
                    open_dataset=self._open, create_copy=self._create_copy, delete=self._delete
                )

    def _follow_write(self, filename: str, flags: Flags) -> None:
        """Know a write by its steps, since GDAL tries to delete the old output before it calls us.

        It tries the output as a raster, identifies it, and identifies it again to open it.
        """
        thread = self._thread
        if flags.may_begin_a_write:
            thread.output = filename
            thread.looks_at_output = 0
        elif filename != thread.output or flags.is_vector_only or flags.is_raster_only:
            thread.output = ""
        else:
            thread.looks_at_output += 1

    def _meet_write_without_slots(self, is_ours: bool) -> None:
        if is_ours and self._gdal:
            for name in BUILT_IN_DRIVERS:  # They would open a catalog in our place, to delete it.
                self._gdal.demote(name)
        if self._thread.looks_at_output == 2:
            # GDAL has silenced its own messages at this point.
            print(f"ERROR 1: {self._cannot_write()}", file=sys.stderr, flush=True)

    def _cannot_write(self) -> str:
        return (
            f"{DRIVER} cannot write here, as {self.obstacle()}. Write the transfer with: "
            "sdts-ogr encode SOURCE DEST --profile point|cadd"
        )

    def _open(self, open_in_python: Callable[[], int | None]) -> int | None:
        thread = self._thread
        was_in_open_slot = thread.is_in_open_slot
        thread.is_in_open_slot = True
        try:
            dataset = open_in_python()
            return thread.raster.value if thread.raster else dataset
        finally:
            thread.raster = None
            thread.is_in_open_slot = was_in_open_slot

    def _delete(self, name: bytes) -> int:
        if from_c(name) == self._thread.output:
            return FAILURE  # Quietly: GDAL goes on to CreateCopy, and the encoder decides.
        raise DataError(
            f"{from_c(name)}: {DRIVER} deletes no transfer. To replace one, give the creation "
            "option OVERWRITE=YES."
        )

    def _create_copy(
        self,
        name: bytes,
        source: Handle,
        _is_strict: int,
        options: Handle,
        progress: Handle,
        progress_data: Handle,
    ) -> int | None:
        from .writing import Progress, create_copy

        if self.obstacle() or not (self._gdal and self._slots):
            raise SdtsError(self._cannot_write())
        written = create_copy(
            gdal=self._gdal,
            source=source,
            destination=from_c(name),
            given_options=texts_at(options),
            progress=Progress(progress, progress_data),
            installation=self._installation,
        )
        # The transfer is written, so the call has succeeded even if this host cannot read it.
        return (written or self._slots.create_in_memory(0, 0, 0, _GDT_BYTE)).value
