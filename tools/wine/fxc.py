"""Compile with FXC the pipelines that tests saved in a folder. Run it in the Windows Python that setup.sh installs."""

import json
import logging
import re
import sys
from pathlib import Path

import wgpu

_STAGES = ("vertex", "fragment", "compute")
_FEATURES = {
    "dual-source-blending",
    "texture-format16bit-norm",
    "depth32float-stencil8",
    "float32-filterable",
    "vertex-writable-storage",
    "rg11b10ufloat-renderable",
}
# Wine's Direct3D 12 cannot link a pipeline that has samplers. It fails only after FXC has compiled both stages.
_LINK_FAILURE = re.compile(r"(ShaderStages\(VERTEX \| FRAGMENT\) shader|Internal error): Call failed")
_STORAGE_FORMAT = re.compile(r"(?<=texture_storage_)(\w+<)\w+?(uint|sint|float|norm)\b")


def _widened(format: re.Match[str]) -> str:
    return f"{format[1]}r32{'float' if format[2] == 'norm' else format[2]}"


def refusal(device: wgpu.GPUDevice, path: Path, in_plain_formats: bool = False) -> str | None:
    """in_plain_formats: keep the code, and ask only for the storage formats, samples and blending that Wine has."""
    descriptor = json.loads(path.read_text())
    if in_plain_formats and descriptor.get("fragment"):
        descriptor["multisample"] = {}
        for target in filter(None, descriptor["fragment"]["targets"]):
            target.pop("blend", None)
    try:
        for stage in filter(descriptor.get, _STAGES):
            code = descriptor[stage]["module"]
            code = _STORAGE_FORMAT.sub(_widened, code) if in_plain_formats else code
            descriptor[stage]["module"] = device.create_shader_module(code=code)
        (device.create_compute_pipeline if "compute" in descriptor else device.create_render_pipeline)(**descriptor)
    except wgpu.GPUError as error:
        if _LINK_FAILURE.search(str(error)):
            return None
        return str(error) if in_plain_formats or "FXC" in str(error) else refusal(device, path, True)
    return None


def main() -> int:
    logging.getLogger("wgpu").disabled = True  # it repeats each error
    adapter = next(each for each in wgpu.gpu.enumerate_adapters_sync() if each.info["backend_type"] == "D3D12")
    device = adapter.request_device_sync(required_features=sorted(_FEATURES & set(adapter.features)))
    paths = sorted(Path(sys.argv[1]).glob("*.json"))
    compiled = refused = 0
    for path in paths:
        if reason := refusal(device, path):
            is_fxc = "FXC" in reason
            refused += is_fxc
            lines = [line.strip() for line in reason.splitlines() if "warning X" not in line or "error X" in line]
            print(f"{path.name}: {'refused' if is_fxc else 'not tried'}: {[*filter(None, lines)][-1]}", flush=True)
        else:
            compiled += 1
    print(f"Of {len(paths)} pipelines, FXC compiled {compiled} and refused {refused}. Wine could not try the others.")
    return 0 if compiled and not refused else 1


if __name__ == "__main__":
    sys.exit(main())
