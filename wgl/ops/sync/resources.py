"""The bind group of a program's textures, images and storage buffers."""

from wgl.gpu.binding.bind_groups import create_resource_set
from wgl.ops.draw_state import DrawState
from wgl.ops.driver import Driver
from wgl.state.dirty import NEW_PIPELINE_KEY, NEW_UNIFORM_PARTS


def update_resource_set(driver: Driver, draw: DrawState, bits: int) -> int:
    device, key = driver.gpu.device, draw.texture_serials + draw.storage.identity
    found = device.bind_groups.entries[key] or create_resource_set(device, key, draw.textures, draw.storage)
    previous = found if draw.is_fresh else draw.resource_set
    draw.resource_set = found
    changed = 0 if found.serial == previous.serial else NEW_PIPELINE_KEY
    return changed if found.uniforms == previous.uniforms else changed | NEW_UNIFORM_PARTS
