"""A sparse matrix by rows. Its products use no BLAS, which Blender's numpy lacks."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..base.arrays import Floats, Ints
from ..base.steps import TICK, Steps

_STEP_VALUES = 4_000_000  # multiplications between two chances to cancel
_STEP_ENTRIES = 250_000  # likewise for a single column, few enough to stay in the processor's cache
_ROW_OVERHEAD = 10_000  # multiplications that the calls for one row count as


@dataclass(frozen=True, eq=False)
class Sparse:
    """Row i holds `values` in `columns`, from `starts[i]` to `starts[i + 1]`."""

    starts: Ints
    columns: Ints
    values: Floats
    width: int

    def __len__(self) -> int:
        return len(self.starts) - 1

    @staticmethod
    def summing(rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> "Sparse":
        """Return the matrix of entries that may repeat. The shape must be small enough to hold densely."""
        dense = np.bincount(rows * shape[1] + columns, values, shape[0] * shape[1])
        filled = np.flatnonzero(dense != 0)
        starts = np.searchsorted(filled, np.arange(shape[0] + 1) * shape[1])
        filled_columns = (filled % max(shape[1], 1)).astype("i4")
        return Sparse(starts, filled_columns, dense[filled].astype("f4"), shape[1])

    @staticmethod
    def stacked(blocks: "list[Sparse]", width: int) -> "Sparse":
        """Return blocks of rows as one matrix."""
        lengths = np.concatenate([[0], *(np.diff(block.starts) for block in blocks)])
        columns = np.concatenate([np.empty(0, "i4"), *(block.columns for block in blocks)])
        values = np.concatenate([np.empty(0, "f4"), *(block.values for block in blocks)])
        return Sparse(np.cumsum(lengths), columns, values, width)

    @cached_property
    def rows(self) -> Ints:
        """The row of each value."""
        return np.repeat(np.arange(len(self), dtype="i4"), np.diff(self.starts))

    @cached_property
    def transposed(self) -> "Sparse":
        """The transpose."""
        key_type = "u2" if self.width < 2**16 else "i4"  # numpy sorts 16-bit keys by radix, which is faster
        order = np.argsort(self.columns.astype(key_type), kind="stable")
        starts = np.concatenate([[0], np.cumsum(np.bincount(self.columns, minlength=self.width))])
        return Sparse(starts, self.rows[order], self.values[order], len(self))

    def part(self, first: int, end: int) -> "Sparse":
        """Return the rows from `first` up to `end`, or to the last."""
        starts = self.starts[first : end + 1]
        span = slice(starts[0], starts[-1])
        return Sparse(starts - starts[0], self.columns[span], self.values[span], self.width)

    def dense(self) -> Floats:
        """Return this matrix (rows, width) as an array."""
        dense = np.zeros((len(self), self.width), "f4")
        dense[self.rows, self.columns] = self.values
        return dense

    def dense_transpose(self) -> Floats:
        """Return the transpose (width, rows) as an array."""
        dense = np.zeros((self.width, len(self)), "f4")
        dense[self.columns, self.rows] = self.values
        return dense

    def times(self, block: Floats) -> Steps[Floats]:
        """Return this matrix times an array (width, k)."""
        product = np.zeros((len(self), block.shape[1]), "f4")
        filled = np.flatnonzero(np.diff(self.starts))
        if block.shape[1] == 1 and len(filled):
            for rows in np.array_split(filled, min(len(self.values) // _STEP_ENTRIES + 1, len(filled))):
                span = slice(self.starts[rows[0]], self.starts[rows[-1] + 1])
                terms = self.values[span] * block[:, 0].take(self.columns[span])
                product[rows, 0] = np.add.reduceat(terms, self.starts[rows] - span.start)
                yield TICK
            return product
        yield from self._by_rows(block, product, None)
        return product

    def sweep(self, block: Floats, constant: Floats) -> Steps[None]:
        """Set each row of a `block` (width, k) in turn to that of `constant` plus this square matrix times the block.

        That is one step of Gauss and Seidel, as later rows see the earlier ones' new values.
        """
        return self._by_rows(block, block, constant)

    def _by_rows(self, block: Floats, product: Floats, constant: Floats | None) -> Steps[None]:
        work = 0
        for row, (start, end) in enumerate(pairwise(self.starts.tolist())):
            if start == end:
                continue
            terms = block.take(self.columns[start:end], axis=0)
            own = np.einsum("i,ij->j", self.values[start:end], terms, out=product[row])
            if constant is not None:
                own += constant[row]
            work += terms.size + _ROW_OVERHEAD
            if work > _STEP_VALUES:
                work = 0
                yield TICK
