"""Fill three function slots of our own driver object, which the Python contract leaves out.

By that contract a driver only reads, and only vectors. But a driver is a C++ object with a row of
function pointers, and GDAL calls whichever are set. No C function sets them, and the row starts
at another place in each release. So this module finds the row, proves it, and only then writes:

1. Find in our driver the pattern of set and empty slots that every Python driver has.
2. Check, still only reading, that GTiff and MEM have at that place the slots that they must have.
3. Set one slot at a time in a driver made for the purpose, and see that GDAL names that ability.

A wrong place could corrupt the host, so any doubt is a refusal. Nothing else writes to GDAL's
memory. The order of the row is the same in GDAL 3.6 to 3.13.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from ctypes import CFUNCTYPE, c_char_p, c_int, c_void_p
from enum import IntEnum
from typing import Any

from ..errors import SdtsError
from .gdal import FAILURE, Gdal, Handle
from .libraries import gdal_at
from .search_path import DRIVER

_WORD = ctypes.sizeof(c_void_p)
_LAST_START = 27
_PROBE = "PySDTS_PROBE"


class Slot(IntEnum):
    """The members of `GDALDriver` that matter here, in words from `pfnOpen`."""

    OPEN = 0
    CREATE = 1
    CREATE_EX = 2
    DELETE = 4
    CREATE_COPY = 5
    IDENTIFY_EX = 9
    OPEN_WITH_DRIVER = 12


_OF_A_PYTHON_DRIVER = {Slot.IDENTIFY_EX, Slot.OPEN_WITH_DRIVER}
_COMPARED = {Slot.OPEN, Slot.CREATE, Slot.CREATE_EX, Slot.CREATE_COPY, Slot.OPEN_WITH_DRIVER}
_WITNESSES = {
    "GTiff": {Slot.OPEN, Slot.CREATE, Slot.CREATE_COPY},
    "MEM": {Slot.OPEN, Slot.CREATE},
}
_ABILITIES = {
    Slot.CREATE: "DCAP_CREATE",
    Slot.CREATE_COPY: "DCAP_CREATECOPY",
    Slot.OPEN_WITH_DRIVER: "DCAP_OPEN",
}
_Create = CFUNCTYPE(Handle, c_char_p, c_int, c_int, c_int, c_int, c_void_p)
_Open = CFUNCTYPE(c_void_p, Handle, Handle)
_Delete = CFUNCTYPE(c_int, c_char_p)
_CreateCopy = CFUNCTYPE(c_void_p, c_char_p, Handle, c_int, Handle, Handle, Handle)


class UnprovedError(SdtsError):
    """The slots are not where they were looked for."""


class Slots:
    """The row of slots in the drivers of one GDAL. To make one is to prove it."""

    def __init__(self, gdal: Gdal, start: int | None = None) -> None:
        self._gdal = gdal
        self._driver = self._registered(DRIVER)
        self._start = self._find_start() if start is None else start
        self._check_witnesses()
        self._check_own_driver()
        for slot in _ABILITIES:
            self._check_ability(slot)

    def fill(
        self,
        open_dataset: Callable[[Callable[[], int | None]], int | None],
        create_copy: Callable[..., int | None],
        delete: Callable[[bytes], int],
    ) -> None:
        """Set the slots. `open_dataset` is given a function that runs the Python driver's open."""
        original = _Open(self._word(self._driver, Slot.OPEN_WITH_DRIVER).value or 0)

        def wrap_open(driver: Handle, open_info: Handle) -> int | None:
            return open_dataset(lambda: original(driver, open_info))

        # Delete comes first: without it, GDAL removes an old output before it calls CreateCopy.
        self._set(self._driver, Slot.DELETE, _Delete(self._guarded(delete, FAILURE)))
        self._set(self._driver, Slot.CREATE_COPY, _CreateCopy(self._guarded(create_copy, None)))
        self._set(self._driver, Slot.OPEN_WITH_DRIVER, _Open(self._guarded(wrap_open, None)))

    def create_in_memory(self, columns: int, rows: int, bands: int, data_type: int) -> Handle:
        """Make a MEM dataset that has no driver yet, so that GDAL will give it ours."""
        create = _Create(self._word(self._registered("MEM"), Slot.CREATE).value or 0)
        return create(b"", columns, rows, bands, data_type, None)

    def _guarded(self, function: Callable[..., Any], on_failure: int | None) -> Callable[..., Any]:
        """Turn any exception into a GDAL error. ctypes would return an arbitrary value."""

        def guarded(*arguments: Any) -> Any:
            try:
                return function(*arguments)
            except SdtsError as error:
                self._gdal.fail(str(error))
            except BaseException as error:
                self._gdal.fail(f"{DRIVER} stopped at {error!r}.")
            return on_failure

        return guarded

    def _find_start(self) -> int:
        for start in range(_LAST_START + 1):
            if self._is_python_row(start):
                return start
        raise UnprovedError("its drivers are laid out in an unknown way")

    def _is_python_row(self, start: int) -> bool:
        for slot in range(Slot.OPEN_WITH_DRIVER + 1):
            if bool(_word_at(self._driver, start + slot)) != (slot in _OF_A_PYTHON_DRIVER):
                return False
        return True

    def _check_witnesses(self) -> None:
        for name, expected in _WITNESSES.items():
            driver = self._registered(name)
            if {slot for slot in _COMPARED if self._word(driver, slot)} != expected:
                raise UnprovedError(f"its driver {name} is not laid out as expected")

    def _check_own_driver(self) -> None:
        owners = {gdal_at(self._word(self._driver, slot).value) for slot in _OF_A_PYTHON_DRIVER}
        if not self._is_python_row(self._start) or owners != {self._gdal}:
            raise UnprovedError(f"its driver {DRIVER} is not laid out as expected")

    def _check_ability(self, slot: Slot) -> None:
        gdal = self._gdal
        probe = gdal.handle("GDALCreateDriver")  # Never destroyed: another thread may have seen it.
        gdal.call("GDALSetDescription", None, probe, _PROBE)
        self._set(probe, slot, CFUNCTYPE(c_void_p)(lambda: None))
        # Called with the GIL held, so that the probe is in the list for microseconds only.
        holding = ctypes.PyDLL("gdal", handle=gdal.library._handle)
        register, deregister = holding["GDALRegisterDriver"], holding["GDALDeregisterDriver"]
        register(probe)
        deregister(probe)
        self._word(probe, slot).value = None
        named = [
            ability
            for ability in _ABILITIES.values()
            if gdal.text("GDALGetMetadataItem", probe, ability, None)
        ]
        if named != [_ABILITIES[slot]]:
            raise UnprovedError(f"a trial of {_ABILITIES[slot]} failed")

    def _registered(self, name: str) -> Handle:
        driver = self._gdal.driver(name)
        if not driver:
            raise UnprovedError(f"it lacks the driver {name}")
        return driver

    def _word(self, driver: Handle, slot: Slot) -> c_void_p:
        return _word_at(driver, self._start + slot)

    def _set(self, driver: Handle, slot: Slot, callback: Any) -> None:
        # GDAL may call it for as long as the process lives, also after this module is unloaded.
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(callback))
        self._word(driver, slot).value = ctypes.cast(callback, c_void_p).value


def _word_at(driver: Handle, index: int) -> c_void_p:
    return c_void_p.from_address((driver.value or 0) + index * _WORD)
