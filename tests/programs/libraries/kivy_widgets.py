"""Kivy: widgets, a stencilled view and a wide line."""

import os
import sys

os.environ |= {"KIVY_NO_ARGS": "1", "KIVY_NO_FILELOG": "1", "KIVY_NO_CONFIG": "1", "KIVY_NO_CONSOLELOG": "1"}
from kivy.config import Config

Config.setall("graphics", {"width": 256, "height": 256})
from kivy.base import EventLoop
from kivy.core.window import Window
from kivy.graphics.opengl import GL_RENDERER, glGetString
from kivy.lang import Builder

root = Builder.load_string("""
BoxLayout:
    orientation: "vertical"
    Button:
        text: "Kivy"
    Slider:
        value: 30
    StencilView:
        size_hint_y: 2
        canvas:
            Color:
                rgb: 1, 0.5, 0.1
            Ellipse:
                pos: 20, 30
                size: 140, 140
            Color:
                rgba: 0.2, 0.8, 1, 0.6
            Line:
                points: 10, 10, 120, 100, 240, 20
                width: 8
""")
Window.add_widget(root)
for _ in range(3):
    EventLoop.idle()
print("renderer:", glGetString(GL_RENDERER).decode())
os.replace(Window.screenshot("kivy.png"), sys.argv[1])
