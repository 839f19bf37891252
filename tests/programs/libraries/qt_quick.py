"""Qt Quick: gradients, clipping, a layer and distance-field text."""

import os
import sys

os.environ |= {"QT_QPA_PLATFORM": "xcb", "QSG_RHI_BACKEND": "opengl"}
from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext
from PySide6.QtQml import QQmlApplicationEngine
from PySide6.QtQuick import QQuickWindow  # noqa: F401 - gives the root object its methods

SCENE = b"""import QtQuick
Window {
    width: 256; height: 256; visible: true
    Rectangle {
        anchors.fill: parent
        gradient: Gradient { GradientStop { position: 0; color: "#245" } GradientStop { position: 1; color: "#112" } }
    }
    Repeater {
        model: 4
        Rectangle {
            x: 20 + 55 * index; y: 25; width: 50; height: 50; radius: 6 * index; rotation: 12 * index
            color: Qt.hsla(index / 5, 0.8, 0.6, 0.8); border.color: "white"; border.width: 2
        }
    }
    Rectangle {
        x: 30; y: 105; width: 80; height: 80; rotation: 25; clip: true; color: "tomato"
        Rectangle { x: 30; y: 30; width: 90; height: 90; radius: 45; color: "gold" }
    }
    Item {
        x: 140; y: 105; width: 90; height: 90; opacity: 0.6; layer.enabled: true
        Rectangle { width: 60; height: 60; color: "lime" }
        Rectangle { x: 30; y: 30; width: 60; height: 60; color: "cyan" }
    }
    Text { x: 50; y: 210; text: "Qt Quick"; color: "white"; font { family: "DejaVu Sans"; pixelSize: 32 } }
}"""

application, engine = QGuiApplication(), QQmlApplicationEngine()
engine.loadData(SCENE)
(window,) = engine.rootObjects()
while not window.isExposed():
    application.processEvents()
window.grabWindow().save(sys.argv[1])
surface, context = QOffscreenSurface(), QOpenGLContext()
surface.create()
assert context.create() and context.makeCurrent(surface)
print("renderer:", context.functions().glGetString(0x1F01))
