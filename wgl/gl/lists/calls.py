"""Making, deleting and calling display lists."""

from wgl.enums import *
from wgl.errors import invalid_operation, invalid_value
from wgl.gl.entry import entry
from wgl.gl.lists import playback
from wgl.gl.results import count_of_names
from wgl.host.kinds import Array
from wgl.ops.driver import Driver
from wgl.state.legacy.lists import DisplayList
from wgl.validate.lists import list_offsets
from wgl.validate.rules import choice, not_negative


@entry
def glGenLists(driver: Driver, count: int) -> int:
    """Create `range` empty lists with consecutive names, and return the first name, or 0 if `range` is 0."""
    not_negative(range=count)
    lists = driver.state.share_group.lists
    names = lists.generate_range(count_of_names(count))
    lists.objects.update({name: DisplayList(name) for name in names})
    return names[0] if names else 0


@entry
def glDeleteLists(driver: Driver, first: int, count: int) -> None:
    """Delete lists with consecutive names. Names that are not lists are ignored."""
    not_negative(range=count)
    lists, names = driver.state.share_group.lists, range(first, first + count)
    for name in names if count <= len(lists.objects) else [name for name in lists.objects if name in names]:
        lists.remove(name)


@entry
def glIsList(driver: Driver, name: int) -> bool:
    """Whether a name is that of a display list."""
    return name in driver.state.share_group.lists


@entry
def glNewList(driver: Driver, name: int, mode: int) -> None:
    """Compile the calls from here to glEndList into a list. GL_COMPILE_AND_EXECUTE runs them too."""
    from wgl.gl.lists.compiler import Compiler

    state = driver.state
    if not name:
        raise invalid_value("list 0 is no name; it must be at least 1")
    choice("mode", mode, (GL_COMPILE, GL_COMPILE_AND_EXECUTE))
    if state.open_list:
        raise invalid_operation(f"list {state.open_list.name} is still being compiled; call glEndList first")
    state.open_list = Compiler(name, mode)


@entry
def glEndList(driver: Driver) -> None:
    """End the list that glNewList began. An older list with the same name is replaced at this point."""
    state = driver.state
    if not state.open_list:
        raise invalid_operation("there is no glNewList to end")
    state.share_group.lists.objects[state.open_list.name] = state.open_list.finish()
    state.open_list = None


@entry(fast_path=True, in_lists="compiled")
def glListBase(driver: Driver, base: int) -> None:
    """Set what glCallLists adds to each of its numbers."""
    driver.state.set(GL_LIST_BASE, base)


@entry(fast_path=True, in_primitive=True, in_lists="compiled")
def glCallList(driver: Driver, name: int) -> None:
    """Run a display list. If calls in it fail, the others still run, and then the first failure is reported."""
    playback.run_lists(driver, (name,))


@entry(fast_path=True, in_primitive=True, loose=["n"], in_lists="list names")
def glCallLists(driver: Driver, n: Array, type: int | None = None, lists: Array = None) -> None:
    """Run the lists named by an array of offsets from GL_LIST_BASE. The count and the type may be left out."""
    playback.run_from_base(driver, list_offsets(n, type, lists))
