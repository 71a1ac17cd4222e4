"""Using a module of a package whose `__init__` imports much that the module does not need."""

import sys
import threading
from importlib import import_module, util
from typing import Any


def defer_package(name: str) -> None:
    """Let a package's modules be imported now, and run its `__init__` once a name of it is used."""
    spec = None if name in sys.modules else util.find_spec(name)
    if spec is None or (loader := spec.loader) is None:
        return
    package, lock, begun = util.module_from_spec(spec), threading.RLock(), threading.Event()

    def missing(attribute: str) -> Any:
        # One of its modules may be asking for another, and `__init__` would find it half made.
        if attribute.isidentifier() and util.find_spec(f"{name}.{attribute}"):
            return import_module(f"{name}.{attribute}")
        # Tools that walk all modules ask each for names like __wrapped__.
        if not attribute.startswith("__") or attribute == "__all__":
            with lock:
                if not begun.is_set():
                    begun.set()
                    loader.exec_module(package)
        if attribute not in vars(package):
            raise AttributeError(f"module {name!r} has no attribute {attribute!r}")
        return vars(package)[attribute]

    vars(package)["__getattr__"] = missing
    parent, _, child = name.rpartition(".")
    setattr(import_module(parent), child, sys.modules.setdefault(name, package))
