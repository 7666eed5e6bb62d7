"""Small matrix tools that keep their digits and accept leading axes."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.linalg import lapack

from .cycle import Array, outer, symmetric

EPS = float(np.finfo(float).eps)


def diagonal(C: Array) -> Array:
    return np.diagonal(C, axis1=-2, axis2=-1)


def root(C: Array) -> Array:
    """Return U with C = U'U, for any variance matrix, singular or badly scaled."""
    sd = np.sqrt(np.maximum(diagonal(C), 0))
    values, vectors = np.linalg.eigh(C / outer(np.where(sd > 0, sd, 1)))
    values = np.where(values > C.shape[-1] * EPS * values[..., -1:], values, 0)
    return np.sqrt(values)[..., :, None] * vectors.mT * sd[..., None, :]


def triangular(M: Array) -> Array:
    """Return the upper triangular U with U'U = M'M, for each M of a batch.

    The rows go in the order that Gaussian elimination would pivot them. Otherwise QR smears
    the round-off of large rows over small ones, which costs six digits after a vague prior.
    """
    rows, columns = M.shape[-2:]
    result = np.empty((len(M), min(rows, columns), columns))
    for i, one in enumerate(M):  # LAPACK itself, as its wrappers cost more than the arithmetic
        ordered = lapack.dlaswp(one, lapack.dgetrf(one)[1])
        result[i] = lapack.dgeqrf(ordered, overwrite_a=True)[0][:columns]
    return result * _upper(rows, columns)


@cache
def _upper(rows: int, columns: int) -> Array:
    return np.triu(np.ones((min(rows, columns), columns)))


def join(parts: Sequence[Array], axis: int = -2) -> Array:
    """Concatenate matrices by rows (or columns, ``axis=-1``), broadcasting their leading axes."""
    leading = {part.shape[:-2] for part in parts}
    if len(leading) > 1:
        shape = np.broadcast_shapes(*leading)
        parts = [np.broadcast_to(part, shape + part.shape[-2:]) for part in parts]
    return np.concatenate(parts, axis)


def block_diagonal(blocks: Sequence[Array]) -> Array:
    shape = np.broadcast_shapes(*(block.shape[:-2] for block in blocks))
    rows, columns = (sum(block.shape[axis] for block in blocks) for axis in (-2, -1))
    whole, i, j = np.zeros((*shape, rows, columns)), 0, 0
    for block in blocks:
        whole[..., i : i + block.shape[-2], j : j + block.shape[-1]] = block
        i, j = i + block.shape[-2], j + block.shape[-1]
    return whole


def squared_pivots(C: Array) -> Array:
    """Return the variance of each entry given those before it; zeros if Cholesky fails."""
    if C.shape[-1] == 1:
        return C[..., 0]
    try:
        return diagonal(np.linalg.cholesky(C)) ** 2
    except np.linalg.LinAlgError:
        return np.zeros(C.shape[:-1])


def lower_triangular(M: Array) -> tuple[Array, Array]:
    """Write M = QL, with Q's columns orthonormal or zero and L lower triangular.

    If M'M = R, then L' is W&H's upper triangular root of R. LAPACK would invent a direction
    for each dependent column, so this is Gram-Schmidt from the last column, done twice.
    """
    n = M.shape[-1]
    Q, L = np.zeros(M.shape), np.zeros((*M.shape[:-2], n, n))
    for j in reversed(range(n)):
        rest = M[..., j]
        for _ in range(2):
            along = np.vecmat(rest, Q)
            rest = rest - np.matvec(Q, along)
            L[..., j] += along
        length = np.linalg.norm(rest, axis=-1)
        new = length > 1e-12 * np.linalg.norm(M[..., j], axis=-1)
        L[..., j, j] = length * new
        Q[..., j] = rest * (new / np.where(new, length, 1))[..., None]
    return Q, L


def sum_to_zero(m: Array, C: Array, ones: Array) -> tuple[Array, Array]:
    """Condition N[m, C] on the states marked by ``ones`` summing to zero (W&H Theorem 8.2)."""
    U = np.vecdot(ones, np.matvec(C, ones))
    free = 1e-12 * np.vecdot(ones, diagonal(C)) < U
    A = np.matvec(C, ones) / np.where(free, U, 1)[..., None]
    A = np.where(free[..., None], A, ones / ones.sum())
    keep = np.eye(len(ones)) - A[..., :, None] * ones
    return np.matvec(keep, m), root_square(root(C) @ keep.mT)


def root_square(U: Array) -> Array:
    """Return U'U."""
    return symmetric(U.mT @ U)
