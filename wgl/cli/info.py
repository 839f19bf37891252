"""`wgl info`."""

import json
import sys
from typing import Any

from rich.table import Table

from wgl.cli.output import AsJson, console
from wgl.enums import *
from wgl.errors import AdapterError, enum_name
from wgl.formats.internal import SIZED_FORMATS
from wgl.gpu.core.adapters import list_adapters
from wgl.gpu.core.device import open_device
from wgl.gpu.core.memory import UNLIMITED, default_budget
from wgl.state.least_limits import shortfalls
from wgl.state.limits import limits_for

FORMAT_VERSION = 1
_LIMITS = (
    GL_MAX_TEXTURE_SIZE,
    GL_MAX_3D_TEXTURE_SIZE,
    GL_MAX_CUBE_MAP_TEXTURE_SIZE,
    GL_MAX_ARRAY_TEXTURE_LAYERS,
    GL_MAX_RENDERBUFFER_SIZE,
    GL_MAX_COLOR_ATTACHMENTS,
    GL_MAX_SAMPLES,
    GL_MAX_TEXTURE_UNITS,
)


def _describe(adapter: Any, default: Any) -> dict[str, Any]:
    device = open_device(adapter)
    limits, budget = limits_for(device.limits), default_budget(device.is_software)
    return {
        "name": device.name,
        "adapter": {
            "type": adapter.info["adapter_type"],
            "driver": adapter.info["description"],
            "default": adapter is default,
            "memory budget": None if budget == UNLIMITED else budget,
            "short of OpenGL": "; ".join(shortfalls(device.limits)) or None,
        },
        "limits": {enum_name(name): limits[name] for name in _LIMITS},
        "formats": {
            str(format): " + ".join(device.storage_for(encoding).name for encoding in format.planes.values())
            for format in SIZED_FORMATS.values()
        },
    }


def info(as_json: AsJson = False) -> None:
    """List the adapters, their limits, and how each stores every GL format."""
    default, adapters = open_device().raw.adapter, []
    for adapter in list_adapters():
        try:
            adapters.append(_describe(adapter, default))
        except AdapterError as error:
            print(f"wgl: {error}", file=sys.stderr)
    if as_json:
        print(json.dumps({"format": "wgl-info", "version": FORMAT_VERSION, "adapters": adapters}, indent=2))
        return
    for section in ("adapter", "limits", "formats"):
        table = Table(section.capitalize(), *(adapter["name"] for adapter in adapters))
        for key in adapters[0][section]:
            table.add_row(key, *(str(adapter[section][key]) for adapter in adapters))
        console().print(table)
