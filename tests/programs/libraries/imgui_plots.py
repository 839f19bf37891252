"""Dear ImGui and ImPlot: widgets and a plot."""

import ctypes
import sys

import numpy as np
from imgui_bundle import hello_imgui, imgui, immapp, implot
from PIL import Image

get_string = ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_uint)(("glGetString", ctypes.CDLL("libGL.so.1")))


def draw():
    imgui.slider_float("gain", 0.4, 0, 1)
    imgui.checkbox("damped", True)
    if implot.begin_plot("Wave", (-1, -1)):
        x = np.linspace(0, 12, 60)
        implot.plot_shaded("sine", x, np.sin(x) * np.exp(-x / 8))
        implot.plot_line("cosine", x, np.cos(x) * np.exp(-x / 8))
        implot.end_plot()
    if imgui.get_frame_count() == 4:
        print("renderer:", get_string(0x1F01))
        hello_imgui.get_runner_params().app_shall_exit = True


immapp.run(draw, window_size=(256, 256), with_implot=True, fps_idle=0)
Image.fromarray(hello_imgui.final_app_window_screenshot()).save(sys.argv[1])
