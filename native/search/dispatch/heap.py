"""Binary min-heaps of operations, side by side in one pair of arrays."""

from typing import NamedTuple

import numpy as np

from shopproof.core.jit import Array, inlined, integers


class Heaps(NamedTuple):
    """Heap h holds `size[h]` entries from index `begin[h]` on."""

    key: Array
    item: Array
    begin: Array
    size: Array


def new_heaps(begin: Array) -> Heaps:
    """Empty heaps; heap h has room for begin[h + 1] - begin[h] entries."""
    room = int(begin[-1])
    return Heaps(np.zeros(room), integers(room), begin, integers(len(begin) - 1))


@inlined
def push(heaps: Heaps, heap: int, key: float, item: int) -> None:
    heaps.size[heap] += 1
    _rise(heaps, heaps.begin[heap], heaps.size[heap] - 1, key, item)


@inlined
def remove(heaps: Heaps, heap: int, place: int) -> int:
    """Take out the item at this place of the heap; the least is at 0."""
    begin, size = heaps.begin[heap], heaps.size[heap] - 1
    heaps.size[heap] = size
    item = heaps.item[begin + place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += heaps.key[begin + child + 1] < heaps.key[begin + child] and child + 1 < size
        heaps.key[begin + place] = heaps.key[begin + child]
        heaps.item[begin + place] = heaps.item[begin + child]
        place = child
    if place < size:
        _rise(heaps, begin, place, heaps.key[begin + size], heaps.item[begin + size])
    return item


@inlined
def _rise(heaps: Heaps, begin: int, place: int, key: float, item: int) -> None:
    while place > 0:
        parent = (place - 1) >> 1
        if heaps.key[begin + parent] <= key:
            break
        heaps.key[begin + place] = heaps.key[begin + parent]
        heaps.item[begin + place] = heaps.item[begin + parent]
        place = parent
    heaps.key[begin + place] = key
    heaps.item[begin + place] = item
