"""pygfx renders a dancing scene, GL copies each frame into a slice, and pygfx shows the volume: time as a third axis.

Both libraries use one wgpu device, and no texel visits the host. Needs pygfx.
"""

import numpy as np
import pygfx as gfx
import wgpu
from _stage import Draw, show

import wgl
from wgl.gl import *
from wgl.gpu.adapters import find_adapter

SIZE = 96
USAGE = wgpu.TextureUsage.TEXTURE_BINDING | wgpu.TextureUsage.COPY_DST


def wgpu_texture(texture: gfx.Texture) -> wgpu.GPUTexture:
    """pygfx has no public way to ask for this."""
    from pygfx.renderers.wgpu.engine.update import ensure_wgpu_object

    return ensure_wgpu_object(texture)


def renderer_for(width: int, height: int) -> tuple[gfx.WgpuRenderer, int]:
    """A pygfx renderer, and a GL framebuffer that shares the texture it renders to."""
    target = gfx.Texture(
        dim=2,
        size=(width, height, 1),
        format="rgba8unorm-srgb",
        colorspace="tex-srgb",
        usage=wgpu.TextureUsage.TEXTURE_BINDING,
    )
    renderer = gfx.WgpuRenderer(target, pixel_scale=1)
    shared = wgl.current_context().import_texture(wgpu_texture(target))
    glNamedFramebufferTexture(framebuffer := glCreateFramebuffers(1), GL_COLOR_ATTACHMENT0, shared, 0)
    return renderer, framebuffer


def record(volume: int) -> None:
    renderer, framebuffer = renderer_for(SIZE, SIZE)
    scene = gfx.Scene().add(gfx.Background.from_color("#000"))
    balls = [gfx.Mesh(gfx.sphere_geometry(0.2), gfx.MeshBasicMaterial(color="#fff")) for _ in range(3)]
    scene.add(*balls)
    camera = gfx.OrthographicCamera(2, 2)
    glBindFramebuffer(GL_READ_FRAMEBUFFER, framebuffer)
    for frame in range(SIZE):
        for index, ball in enumerate(balls):
            angle = 2 * np.pi * (frame / SIZE + index / 3)
            ball.local.position = 0.6 * np.sin(angle), 0.38 * np.sin(2 * angle), 0  # a figure of eight: a braid in time
        renderer.render(scene, camera)
        glCopyTextureSubImage3D(volume, 0, 0, 0, frame, 0, 0, SIZE, SIZE)
        glFlush()  # before pygfx draws over what the copy reads


def set_up() -> Draw:
    context = wgl.current_context()
    grid = gfx.Texture(dim=3, size=(SIZE, SIZE, SIZE), format="r16float", usage=USAGE)
    record(context.import_texture(wgpu_texture(grid)))

    coral = gfx.TextureMap(gfx.Texture(np.array([(255, 140, 100, 255)] * 2, "u1"), dim=1))
    material = gfx.VolumeIsoMaterial(clim=(0, 1), threshold=0.5, map=coral)
    scene = gfx.Scene().add(gfx.Background.from_color("#10121c"), gfx.Volume(gfx.Geometry(grid=grid), material))
    width, height = context.size
    renderer, framebuffer = renderer_for(width, height)
    camera = gfx.PerspectiveCamera(40)

    def draw(phase: float) -> None:
        angle = 2 * np.pi * phase + 1.2
        camera.show_object(scene, view_dir=(np.cos(angle), np.sin(angle), -0.35), up=(0, 0, 1), scale=0.8)
        renderer.render(scene, camera)
        # wgpu's row 0 is the top one, so the blit flips.
        glBlitNamedFramebuffer(framebuffer, 0, 0, height, width, 0, 0, 0, *context.size, GL_COLOR_BUFFER_BIT, GL_LINEAR)

    return draw


if __name__ == "__main__":
    gfx.renderers.wgpu.select_adapter(find_adapter())
    gfx.renderers.wgpu.enable_wgpu_features("!float32-filterable")  # which wgpu's GL back end lacks
    show(set_up, 360, 360, frames=24, adapter=gfx.renderers.wgpu.get_shared().device)
