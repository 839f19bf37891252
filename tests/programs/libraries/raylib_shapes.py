"""raylib: solids, a grid and text."""

import ctypes
import sys

import pyray as rl

rl.set_trace_log_level(rl.LOG_WARNING)
rl.init_window(256, 256, "raylib")
print("renderer:", ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_uint)(("glGetString", ctypes.CDLL("libGL.so.1")))(0x1F01))
knot = rl.load_model_from_mesh(rl.gen_mesh_knot(1, 2, 16, 64))
checks = rl.load_texture_from_image(rl.gen_image_checked(64, 64, 8, 8, rl.GOLD, rl.MAROON))
knot.materials[0].maps[0].texture = checks
rl.begin_drawing()
rl.clear_background(rl.RAYWHITE)
rl.begin_mode_3d(rl.Camera3D((4, 4, 6), (0, 0.7, 0), (0, 1, 0), 45, rl.CAMERA_PERSPECTIVE))
rl.draw_grid(8, 1)
rl.draw_model(knot, (0, 1.3, 0), 1, rl.WHITE)
rl.draw_cube((2, 0.5, 0), 1, 1, 1, rl.SKYBLUE)
rl.draw_cube_wires((2, 0.5, 0), 1, 1, 1, rl.DARKBLUE)
rl.end_mode_3d()
rl.draw_text("raylib", 10, 10, 30, rl.DARKGRAY)
rl.rl_draw_render_batch_active()
rl.export_image(rl.load_image_from_screen(), sys.argv[1])
rl.end_drawing()
rl.close_window()
