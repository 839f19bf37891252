"""Acting on a module when the script imports it, so that wgl need not import a library that the script never uses."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

Action = Callable[[ModuleType], None]


class _LoaderWithAction(Loader):
    def __init__(self, loader: Loader, action: Action) -> None:
        self._loader = loader
        self._action = action

    def __getattr__(self, name: str) -> object:
        return getattr(self._loader, name)

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return self._loader.create_module(spec)

    def exec_module(self, module: ModuleType) -> None:
        if module.__spec__:  # pkg_resources, for one, finds a package's files by the type of its loader
            module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        self._action(module)


class _Finder(MetaPathFinder):
    def __init__(self, actions: Mapping[str, Action]) -> None:
        self._actions = actions

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in self._actions:
            return None
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in later)), None)
        if spec and spec.loader:
            spec.loader = _LoaderWithAction(spec.loader, self._actions[name])
        return spec


@contextmanager
def after_import(actions: Mapping[str, Action]) -> Iterator[None]:
    """Give each module to its action as soon as it has been imported, which may be now."""
    sys.meta_path.insert(0, finder := _Finder(actions))
    try:
        for name in actions.keys() & sys.modules.keys():
            actions[name](sys.modules[name])
        yield
    finally:
        sys.meta_path.remove(finder)
