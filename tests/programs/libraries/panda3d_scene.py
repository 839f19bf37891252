"""Panda3D: its sample landscape and panda, lit and in fog."""

import sys

from direct.showbase.ShowBase import ShowBase
from panda3d.core import AmbientLight, DirectionalLight, Fog, loadPrcFileData

loadPrcFileData("", "win-size 256 256\naudio-library-name null\nmodel-cache-dir\nload-display pandagl")
base = ShowBase()
base.disableMouse()
for name, scale, place in (("environment", 0.25, (-8, 42, 0)), ("panda-model", 0.008, (0, 0, 0))):
    model = base.loader.loadModel(f"models/{name}")
    model.reparentTo(base.render)
    model.setScale(scale)
    model.setPos(*place)
sky, sun = (base.render.attachNewNode(light) for light in (AmbientLight("sky"), DirectionalLight("sun")))
sky.node().setColor((0.4, 0.4, 0.5, 1))
sun.setHpr(30, -50, 0)
base.render.setLight(sky)
base.render.setLight(sun)
fog = Fog("fog")
fog.setExpDensity(0.01)
base.render.setFog(fog)
base.camera.setPos(10, -14, 5)
base.camera.lookAt(0, 0, 2)
for _ in range(2):
    base.graphicsEngine.renderFrame()
print("renderer:", base.win.getGsg().getDriverRenderer())
base.win.saveScreenshot(sys.argv[1])
