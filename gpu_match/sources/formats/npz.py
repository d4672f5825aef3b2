"""A sparse matrix as `scipy.sparse.save_npz` writes it. SciPy loads it without pickle."""

import io
import warnings
import zipfile
from tokenize import TokenError

import numpy as np
from scipy import sparse

from ...errors import InputError
from ...graph import Graph, Origin
from ..matrices import from_sparse
from ..options import ReadOptions
from ..unpacking import Contents, refusing_damage

_FAULTS = zipfile.BadZipFile, AttributeError, LookupError, MemoryError, TypeError, ZeroDivisionError


def read_npz(contents: Contents, options: ReadOptions) -> Graph:
    with refusing_damage(contents.name, *_FAULTS, SyntaxError, TokenError):
        if "format.npy" not in zipfile.ZipFile(io.BytesIO(contents.data)).namelist():
            raise InputError(
                f"{contents.name} holds NumPy arrays, but no SciPy sparse matrix;"
                " load the array that you want, and pass it to as_graph"
            )
        with warnings.catch_warnings(action="ignore"):
            matrix = sparse.load_npz(io.BytesIO(contents.data))
            if hasattr(matrix, "indptr"):  # SciPy's loops trust these
                if (np.diff(matrix.indptr) < 0).any():
                    raise ValueError("its index pointers decrease")
                matrix.check_format(full_check=True)
        return from_sparse(matrix, options, Origin(contents.name, "npz", contents.details), True)
