"""Qt's QPainter in a multisampled QOpenGLWidget: a plot of paths, gradients and text."""

import math
import os
import sys

os.environ["QT_QPA_PLATFORM"] = "xcb"
from PySide6.QtGui import *
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QApplication


class Plot(QOpenGLWidget):
    def paintGL(self):
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.Antialiasing)
            painter.fillRect(self.rect(), QColor("white"))
            painter.fillRect(24, 40, 216, 190, QBrush(QColor("lightgray"), Qt.CrossPattern))
            curve = QPainterPath()
            curve.moveTo(24, 150)
            for x in range(24, 241, 4):
                curve.lineTo(x, 150 - 90 * math.sin((x - 24) / 17) * math.exp((24 - x) / 150))
            shade = QLinearGradient(0, 60, 0, 220)
            shade.setStops([(0, QColor(255, 80, 0, 200)), (1, QColor(0, 80, 255, 200))])
            painter.fillPath(curve, shade)
            painter.strokePath(curve, QPen(QColor("navy"), 3))
            painter.setFont(QFont("DejaVu Sans", 14))
            painter.drawText(40, 28, "A damped wave")


application, plot, format = QApplication(), Plot(), QSurfaceFormat()
format.setSamples(4)
plot.setFormat(format)
plot.resize(256, 256)
plot.show()
application.processEvents()
plot.grabFramebuffer().convertToFormat(QImage.Format_RGB32).save(sys.argv[1])
plot.makeCurrent()
print("renderer:", plot.context().functions().glGetString(0x1F01))
