"""Compile with FXC the pipelines that tests saved in a folder. Run it in the Windows Python that setup.sh installs."""

import json
import logging
import re
import sys
from pathlib import Path

import wgpu

_STAGES = ("vertex", "fragment", "compute")
# Wine's Direct3D 12 cannot link a pipeline that has samplers. It fails only after FXC has compiled both stages.
_LINK_FAILURE = re.compile(r"ShaderStages\((VERTEX \| FRAGMENT|COMPUTE)\) shader: Call failed")


def refusal(device: wgpu.GPUDevice, path: Path) -> str | None:
    descriptor = json.loads(path.read_text())
    try:
        for stage in filter(descriptor.get, _STAGES):
            descriptor[stage]["module"] = device.create_shader_module(code=descriptor[stage]["module"])
        (device.create_compute_pipeline if "compute" in descriptor else device.create_render_pipeline)(**descriptor)
    except wgpu.GPUError as error:
        return None if _LINK_FAILURE.search(str(error)) else str(error)
    return None


def main() -> int:
    logging.getLogger("wgpu").disabled = True  # it repeats each error
    adapter = next(each for each in wgpu.gpu.enumerate_adapters_sync() if each.info["backend_type"] == "D3D12")
    wanted = {"dual-source-blending", "texture-format16bit-norm", "depth32float-stencil8", "float32-filterable"}
    device = adapter.request_device_sync(required_features=sorted(wanted & set(adapter.features)))
    paths = sorted(Path(sys.argv[1]).glob("*.json"))
    compiled = refused = 0
    for path in paths:
        if reason := refusal(device, path):
            is_fxc = "FXC" in reason
            refused += is_fxc
            lines = [line.strip() for line in reason.splitlines() if "warning X" not in line or "error X" in line]
            print(f"{path.name}: {'refused' if is_fxc else 'not tried'}: {lines[-1]}", flush=True)
        else:
            compiled += 1
    print(f"Of {len(paths)} pipelines, FXC compiled {compiled} and refused {refused}. Wine could not try the others.")
    return 0 if compiled and not refused else 1


if __name__ == "__main__":
    sys.exit(main())
