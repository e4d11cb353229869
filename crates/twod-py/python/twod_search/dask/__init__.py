"""Searches of more files, or a larger array, than one machine can take.

Both functions give a lazy Dask DataFrame. It runs on the cluster if there is a
`distributed.Client()`, and on the local scheduler otherwise.
"""

try:
    from ._arrays import find_in_array
    from ._files import find_in_files
except ImportError as error:
    raise ImportError(
        f"twod_search.dask needs Dask: pip install 'twod-search[dask]' ({error})"
    ) from error

__all__ = ["find_in_array", "find_in_files"]
