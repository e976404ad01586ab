"""Feasibility functions, in the three forms that are evaluated differently."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Sequence, Set
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Values: TypeAlias = NDArray[np.int64]


def subset(pages: Sequence[int], mask: int) -> list[int]:
    """The pages whose positions are the bits of `mask`."""
    return [page for bit, page in enumerate(pages) if mask >> bit & 1]


def halves(table: NDArray[np.generic], bit: int) -> tuple[Values, Values]:
    """Views of a table's entries for the sets without this bit, and for the same sets with it."""
    pairs = table.reshape(-1, 2, 1 << bit)
    return pairs[:, 0], pairs[:, 1]  # type: ignore[return-value]


def _weight_within(pages: Sequence[int], terms: Iterable[tuple[Iterable[int], int]]) -> Values:
    """For each subset of `pages`, the total weight of the terms that lie within it."""
    bit_of = {page: 1 << bit for bit, page in enumerate(pages)}
    table = np.zeros(1 << len(pages), dtype=np.int64)
    for members, weight in terms:
        table[sum(bit_of[page] for page in members)] += weight
    for bit in range(len(pages)):
        without, within = halves(table, bit)
        within += without
    return table


class SetFunction(ABC):
    """A function from sets of the pages 0 to `pages` - 1 to whole numbers."""

    pages: int

    @abstractmethod
    def __call__(self, pages: Collection[int]) -> int: ...

    @abstractmethod
    def table(self, pages: Sequence[int]) -> Values:
        """The value of every `subset(pages, mask)`, by mask."""

    def losses(self, pages: Set[int]) -> dict[int, int]:
        """How much the value falls if one page leaves the set."""
        whole = self(pages)
        return {page: whole - self(pages - {page}) for page in pages}


class Edges(SetFunction):
    """The sizes of the pages, plus the weights of the hyperedges among them. Supermodular, and
    linear if there is no edge."""

    def __init__(
        self, sizes: Sequence[int], edges: Iterable[tuple[Iterable[int], int]] = ()
    ) -> None:
        self.pages, self.sizes = len(sizes), list(sizes)
        self.edges: list[tuple[frozenset[int], int]] = []
        self._led_by: list[list[tuple[frozenset[int], int]]] = [[] for _ in sizes]
        for members, weight in edges:
            edge = frozenset(members)
            if len(edge) == 1:
                self.sizes[min(edge)] += weight
            elif weight:
                self.edges.append((edge, weight))
                self._led_by[min(edge)].append((edge, weight))

    def within(self, pages: Collection[int]) -> list[tuple[frozenset[int], int]]:
        """The edges among these pages, with their weights."""
        if not self.edges:
            return []
        inside = frozenset(pages)
        return [term for page in inside for term in self._led_by[page] if term[0] <= inside]

    def __call__(self, pages: Collection[int]) -> int:
        own = sum(map(self.sizes.__getitem__, pages))
        return own + sum(w for _, w in self.within(pages)) if self.edges else own

    def table(self, pages: Sequence[int]) -> Values:
        own = [((page,), self.sizes[page]) for page in pages]
        return _weight_within(pages, [*own, *self.within(pages)])

    def losses(self, pages: Set[int]) -> dict[int, int]:
        lost = {page: self.sizes[page] for page in pages}
        for edge, weight in self.within(pages):
            for page in edge:
                lost[page] += weight
        return lost


class Coverage(SetFunction):
    """The number of atoms that the pages use together. Submodular."""

    def __init__(self, atoms: Sequence[Iterable[Hashable]]) -> None:
        number: dict[Hashable, int] = {}
        self.pages = len(atoms)
        self.atoms = [frozenset(number.setdefault(a, len(number)) for a in own) for own in atoms]

    def holders(self, pages: Iterable[int]) -> list[list[int]]:
        """For each atom that these pages use, those of them that use it."""
        found: dict[int, list[int]] = {}
        for page in pages:
            for atom in self.atoms[page]:
                found.setdefault(atom, []).append(page)
        return list(found.values())

    def __call__(self, pages: Collection[int]) -> int:
        return len(frozenset[int]().union(*map(self.atoms.__getitem__, pages)))

    def table(self, pages: Sequence[int]) -> Values:
        holders = self.holders(pages)
        return len(holders) - _weight_within(pages, ((each, 1) for each in holders))[::-1]

    def losses(self, pages: Set[int]) -> dict[int, int]:
        used: set[int] = set()
        shared: set[int] = set()
        for page in pages:
            shared |= self.atoms[page] & used
            used |= self.atoms[page]
        return {page: len(self.atoms[page] - shared) for page in pages}


class Tabulated(SetFunction):
    """Any function. Bit p of a value's index says whether page p is in the set."""

    def __init__(self, values: Sequence[int]) -> None:
        self.pages, self.values = len(values).bit_length() - 1, values
        self._array = np.asarray(values, dtype=np.int64)

    def __call__(self, pages: Collection[int]) -> int:
        return self.values[sum(1 << page for page in pages)]

    def table(self, pages: Sequence[int]) -> Values:
        masks = np.zeros(1, dtype=np.int64)
        for page in pages:
            masks = np.concatenate((masks, masks + (1 << page)))
        return self._array[masks]
