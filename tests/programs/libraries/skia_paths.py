"""Skia's GPU back end: a gradient, a blurred shadow, paths and text."""

import math
import sys

import glfw
import skia
from OpenGL import GL

glfw.init()
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 4)
glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 1)
glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
glfw.make_context_current(glfw.create_window(256, 256, "skia", None, None))
print("renderer:", GL.glGetString(GL.GL_RENDERER).decode())
context = skia.GrDirectContext.MakeGL()
surface = skia.Surface.MakeRenderTarget(context, skia.Budgeted.kNo, skia.ImageInfo.MakeN32Premul(256, 256))
canvas = surface.getCanvas()
canvas.drawPaint(skia.Paint(Shader=skia.GradientShader.MakeLinear([(0, 0), (256, 256)], [0xFFFFF0D0, 0xFF80B0FF])))
shadow = skia.ImageFilters.DropShadow(5, 5, 4, 4, 0xA0000000)
canvas.drawRoundRect(
    skia.Rect(20, 20, 130, 110), 16, 16, skia.Paint(AntiAlias=True, Color=0xFF30A060, ImageFilter=shadow)
)
star = skia.Path()
star.addPoly([(160 + 80 * math.cos(0.8 * math.pi * n), 130 + 80 * math.sin(0.8 * math.pi * n)) for n in range(5)], True)
canvas.drawPath(star, skia.Paint(AntiAlias=True, Color=0xC0E04030))
canvas.drawCircle(60, 170, 35, skia.Paint(AntiAlias=True, Style=skia.Paint.kStroke_Style, StrokeWidth=6))
canvas.drawString("Skia", 100, 240, skia.Font(skia.Typeface("DejaVu Sans"), 32), skia.Paint(AntiAlias=True))
surface.makeImageSnapshot().save(sys.argv[1], skia.kPNG)
context.abandonContext()
glfw.terminate()
