"""How much of a matching changes when an edge or a vertex disappears?

>>> import gpu_match as gm
>>> gm.match([("ann", "bob")]).size
1
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import BackendError, InputError, InputWarning, VerificationError

if TYPE_CHECKING:
    from .api import info, match, match_batch, sensitivity
    from .claiming import claims
    from .comparing import compare
    from .graph import Graph
    from .online import OnlineMatcher, churn, replay
    from .results.loading import load_result
    from .sources import as_graph, read_graph

__version__ = "0.1.0"
__all__ = [
    "BackendError",
    "Graph",
    "InputError",
    "InputWarning",
    "OnlineMatcher",
    "VerificationError",
    "as_graph",
    "churn",
    "claims",
    "compare",
    "info",
    "load_result",
    "match",
    "match_batch",
    "read_graph",
    "replay",
    "sensitivity",
]

_HOMES = {
    "Graph": "graph",
    "compare": "comparing",
    "load_result": "results.loading",
    "claims": "claiming",
    "OnlineMatcher": "online",
    "churn": "online",
    "replay": "online",
    "as_graph": "sources",
    "read_graph": "sources",
}


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `gpu-match --help` does not wait for NumPy.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES.get(name, 'api')}", __name__), name)


def __dir__() -> list[str]:
    return __all__
