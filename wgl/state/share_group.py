"""The objects that contexts may share (OpenGL 4.5, chapter 5). Containers, such as framebuffers, are never shared."""

import threading
from weakref import WeakKeyDictionary, WeakSet

from wgl.gpu.core.cache import next_serial
from wgl.state.legacy.assembly import AssemblyObject
from wgl.state.legacy.lists import DisplayList
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.fences import Fence
from wgl.state.objects.framebuffers import Renderbuffer
from wgl.state.objects.levels import Level
from wgl.state.objects.names import Names
from wgl.state.objects.programs import ProgramObject, ShaderObject
from wgl.state.objects.samplers import Sampler
from wgl.state.objects.textures import Texture

EGL_IMAGES: dict[int, Level] = {}  # by handle. Contexts have these in common whatever their groups
_groups_with_images: "WeakSet[ShareGroup]" = WeakSet()
_lock = threading.Lock()  # guards that set


class ShareGroup:
    def __init__(self) -> None:
        self.is_shared = False  # whether a second context has ever joined the group, or may see its images
        self._has_images = False
        self.epoch = 0  # new whenever a context may have changed an object that others use
        self.textures: Names[Texture] = Names("texture")
        self.samplers: Names[Sampler] = Names("sampler")
        self.renderbuffers: Names[Renderbuffer] = Names("renderbuffer")
        self.buffers: Names[BufferObject] = Names("buffer")
        self.syncs: Names[Fence] = Names("sync object")
        self.programs: Names[ShaderObject | ProgramObject] = Names("shader or program")
        self.assembly_programs: Names[AssemblyObject] = Names("assembly program")
        self.lists: Names[DisplayList] = Names("display list")
        self.labels: WeakKeyDictionary[object, bytes] = WeakKeyDictionary()
        self.persistent: set[BufferObject] = set()  # the buffers that are mapped persistently

    @property
    def is_empty(self) -> bool:
        return not any(list(names) for names in vars(self).values() if isinstance(names, Names))

    def share_images(self) -> None:
        """Note that an object of the group is a sibling of an EGL image, which other groups may read and write."""
        self.is_shared = self._has_images = True
        with _lock:
            _groups_with_images.add(self)

    def publish(self) -> None:
        """Start a new epoch, here and in every group that may see this one's texels."""
        self.epoch = next_serial()
        if self._has_images:
            with _lock:
                for group in _groups_with_images:
                    group.epoch = self.epoch
