"""The proof log of all searches on one target, and trimming it to the records that were used."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from shopproof.core.certificate import pack_block
from shopproof.core.jit import Array, kernel

_BLOCK_BYTES = 1 << 18


class Page(NamedTuple):
    """The records that one search wrote in one slice."""

    text: Array
    entry: Array  # per record: its lemma (or NONE), and where its text and its uses end
    uses: Array  # the lemmas that its steps name


class Journal:
    """Pages in the order in which they were shared, so each follows all that it rests on."""

    def __init__(self) -> None:
        self.pages: list[Page] = []
        self.size = 0
        self.lemma_limit = 0

    def add(self, page: Page, lemma_limit: int) -> None:
        if len(page.entry):
            self.pages.append(page)
        self.size += page.text.nbytes + page.uses.nbytes
        self.lemma_limit = max(self.lemma_limit, lemma_limit)

    def take_blocks(self, threads: int = 1, kept: Sequence[int] = ()) -> list[bytes]:
        """The proof of the root's facts and the kept lemmas, packed. Pages are freed on the way."""
        texts = self._trimmed_backwards(kept)
        if threads == 1 or self.size < _BLOCK_BYTES:
            return [pack_block(text) for text in texts][::-1]
        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(pack_block, texts))[::-1]

    def _trimmed_backwards(self, kept: Sequence[int]) -> Iterator[bytes]:
        needed = np.zeros(self.lemma_limit + 1, np.bool_)
        needed[list(kept)] = True
        parts: list[Array] = []
        size = 0
        while self.pages:
            page = self.pages.pop()
            parts.append(page.text[trim(*page, needed) :])
            size += len(parts[-1])
            if size >= _BLOCK_BYTES or (size and not self.pages):
                yield np.concatenate(parts[::-1]).tobytes()
                parts, size = [], 0


@kernel
def trim(text: Array, entry: Array, uses: Array, needed: Array) -> int:
    """Move root records and needed lemmas to the end of the text, and return where they begin."""
    begin = len(text)
    for index in range(len(entry) - 1, -1, -1):
        record = entry[index]
        if record.lemma >= 0 and not needed[record.lemma]:
            continue
        for use in range(entry[index - 1].uses_end if index else 0, record.uses_end):
            needed[uses[use]] = True
        first = entry[index - 1].text_end if index else 0
        for position in range(record.text_end - 1, first - 1, -1):
            begin -= 1
            text[begin] = text[position]
    return begin
