"""The objects that contexts may share (OpenGL 4.5, chapter 5). Containers, such as framebuffers, are never shared."""

from weakref import WeakKeyDictionary

from wgl.state.legacy.assembly import AssemblyObject
from wgl.state.legacy.lists import DisplayList
from wgl.state.objects.buffers import BufferObject
from wgl.state.objects.fences import Fence
from wgl.state.objects.framebuffers import Renderbuffer
from wgl.state.objects.names import Names
from wgl.state.objects.programs import ProgramObject, ShaderObject
from wgl.state.objects.samplers import Sampler
from wgl.state.objects.textures import Texture


class ShareGroup:
    def __init__(self) -> None:
        self.is_shared = False  # whether a second context has ever joined the group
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
