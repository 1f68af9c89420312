"""The creation options, which are the flags of `sdts-ogr encode` in capitals."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from ..errors import UsageError
from ..frozen import frozen
from .gdal import Gdal
from .open_request import is_yes
from .search_path import DRIVER

_DECLARATION = re.compile(r"<Option name='(\w+)'( type='boolean')?")
_FLAG = re.compile(r"(?<![\w-])--([a-z][a-z-]*[a-z])( (?=[A-Z]{2}|point\b|cadd\b))?")
_LAYER_OPTIONS = ("LAYER", "LAYERS")


@frozen
class CreationOptions:
    """The options that were given."""

    values: Mapping[str, str]
    switches: Sequence[str]
    layers: Sequence[str]
    declared: Mapping[str, bool]
    """Every option that the stub declares, and whether it is a switch."""

    def with_default(self, name: str, choose: Callable[[], str]) -> CreationOptions:
        """Give an option a value, if it has none."""
        if name in self.values:
            return self
        return replace(self, values={**self.values, name: choose()})

    def with_layers_among(self, present: Sequence[str]) -> CreationOptions:
        """Split lists of layers at their commas, except where a name has one."""
        layers = []
        for given in self.layers:
            if given.casefold() in map(str.casefold, present):
                layers.append(given)
            else:
                layers += [name.strip() for name in given.split(",")]
        return replace(self, layers=layers)

    def flags(self) -> list[str]:
        """Write the options as `encode` takes them."""
        flags = [f"{_flag(name)}={value}" for name, value in self.values.items()]
        flags += [f"--layer={name}" for name in self.layers]
        return flags + [_flag(name) for name in self.switches]

    def reworded(self, message: str) -> str:
        """Write the flags that a message of the encoder names as creation options."""

        def option(match: re.Match[str]) -> str:
            name = match[1].upper().replace("-", "_")
            if name not in self.declared:
                return match[0]
            if self.declared[name]:
                return f"-dsco {name}=YES{match[2] or ''}"
            return f"-dsco {name}=" if match[2] else f"-dsco {name}"

        return _FLAG.sub(option, message)


def parse_creation_options(given: Sequence[str], gdal: Gdal) -> CreationOptions:
    """Read `NAME=value` texts. An unknown name is refused, as a misspelt T_SRS would do harm."""
    listing = gdal.text("GDALGetDriverCreationOptionList", gdal.driver(DRIVER))
    declared = {name: bool(boolean) for name, boolean in _DECLARATION.findall(listing)}
    values, switches, layers = {}, [], []
    for text in given:
        name, _, value = text.partition("=")
        name = name.upper()
        if name.startswith("@"):  # GDAL's programs pass hints to drivers this way.
            continue
        if name in _LAYER_OPTIONS:
            layers.append(value)
        elif name not in declared:
            raise UsageError(f"{DRIVER} has no creation option {name}, only {', '.join(declared)}.")
        elif not declared[name]:
            values[name] = value
        elif is_yes(value, f"creation option {name}"):
            switches.append(name)
    return CreationOptions(values=values, switches=switches, layers=layers, declared=declared)


def _flag(name: str) -> str:
    return "--" + name.lower().replace("_", "-")
