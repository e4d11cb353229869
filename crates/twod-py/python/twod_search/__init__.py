"""Finds many patterns in a picture or array at once, exactly or as a person would.

icons = twod_search.Dictionary("icons", similar=True)
for match in icons.find(screenshot):
    print(match.name, match.center)
"""

# The `twod` command imports this package and needs neither NumPy nor `typing`, so each
# name is imported on its first use.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._dictionary import Dictionary, find
    from ._drawing import Picture, draw
    from ._errors import Error, SearchWarning
    from ._matches import Match
    from ._native import __version__
    from ._patterns import Sheet
else:
    _MODULES = {
        "Dictionary": "_dictionary",
        "Error": "_errors",
        "Match": "_matches",
        "Picture": "_drawing",
        "SearchWarning": "_errors",
        "Sheet": "_patterns",
        "__version__": "_native",
        "draw": "_drawing",
        "find": "_dictionary",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        value = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        globals()[name] = value
        return value

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULES})


del TYPE_CHECKING

__all__ = [
    "Dictionary",
    "Error",
    "Match",
    "Picture",
    "SearchWarning",
    "Sheet",
    "__version__",
    "draw",
    "find",
]
