# The compiled layer is private; the typed interface is that of the modules beside it.
from typing import Any

version: str

class InputError(ValueError): ...

def __getattr__(name: str) -> Any: ...
