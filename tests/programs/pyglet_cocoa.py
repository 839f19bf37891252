"""pyglet's own Cocoa window class on wgl, with a stand-in for AppKit that has a Retina screen.

This shows that wgl's context serves that class. It shows nothing of AppKit or Metal.
"""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace
from unittest.mock import MagicMock

import pyglet

from wgl import current_context
from wgl.shim.redirect import windows

scale, shown, nswindows, threads = 2, [], [], set()


def rect(x, y, width, height):
    return SimpleNamespace(size=SimpleNamespace(width=width, height=height))


def to_backing(bounds):
    threads.add(threading.current_thread())
    return rect(0, 0, bounds.size.width * scale, bounds.size.height * scale)


def new_view(frame, window):
    return MagicMock(bounds=lambda: frame, convertRectToBacking_=to_backing)


def new_nswindow(*_arguments):
    nswindows.append(MagicMock(ptr=SimpleNamespace(value=len(nswindows) + 1), backingScaleFactor=lambda: scale))
    return nswindows[-1]


def presenter_for(context, info):
    assert info["platform"] == "cocoa"
    threads.add(threading.current_thread())

    def show(context, size):
        picture = context.screenshot(front=True)
        assert picture.shape[1::-1] == size
        shown.append((info["window"], size, picture[0, -1].tolist()))

    return SimpleNamespace(show=show, close=lambda: shown.append((info["window"], "closed")))


def draw(window):
    window.switch_to()
    pyglet.gl.glClearColor(1, 0, 0, 1)
    window.clear()
    window.flip()
    return shown.pop()


appkit = MagicMock()
appkit.cocoapy.NSMakeRect = rect
appkit.cocoapy.ObjCClass().sharedApplication().nextEventMatchingMask_untilDate_inMode_dequeue_.return_value = None
appkit.AutoReleasePool().__exit__.return_value = False
appkit.PygletView.alloc().initWithFrame_cocoaWindow_ = new_view
appkit.PygletWindow.alloc().initWithContentRect_styleMask_backing_defer_ = new_nswindow
parts = ("pyglet_delegate", "pyglet_textview", "pyglet_view", "pyglet_window", "systemcursor")
bindings = ("libs.darwin", "libs.darwin.cocoapy", "libs.darwin.cocoapy.runtime")
for name in (*bindings, "app.cocoa", *(f"window.cocoa.{part}" for part in parts)):
    sys.modules[f"pyglet.{name}"] = appkit
pyglet.compat_platform = "darwin"
pyglet.options.shadow_window = False
pyglet.options.dpi_scaling = "scaled"
windows.presenter_for = presenter_for

from pyglet.display.cocoa import CocoaCanvas
from pyglet.window.cocoa import CocoaWindow

screen = MagicMock(x=0, y=0, width=100, height=80)
screen.get_best_config = lambda template: template.match(CocoaCanvas(None, screen, None))[0]
screen.get_closest_mode.return_value = None
RED = [255, 0, 0, 255]

window = CocoaWindow(30, 20, display=screen.display, screen=screen)
assert window.get_framebuffer_size() == current_context().size == (60, 40)
assert draw(window) == (1, (60, 40), RED)

scale = 1  # the window has moved to another screen
window.context.update_geometry()
assert current_context().size == (30, 20)
assert draw(window) == (1, (30, 20), RED)

window.set_fullscreen(True)  # which makes another NSWindow
assert shown == [(1, "closed")]
assert draw(window) == (2, (100, 80), RED)

current_context().release_current()
with ThreadPoolExecutor(1) as pool:
    assert pool.submit(draw, window).result() == (2, (100, 80), RED)
assert threads == {threading.main_thread()}

window.close()
assert shown[-1] == (2, "closed")
print("done")
