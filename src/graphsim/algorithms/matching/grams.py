"""From short texts to TF-IDF vectors of their character trigrams."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from graphsim.core.names import NameIndex, Names, padded
from graphsim.core.threads import Workers, spans
from graphsim.kernels import csr, shingles
from graphsim.kernels.csr import Csr
from graphsim.kernels.runtime.jit import Array

WIDTH = 3
CHUNK = 1 << 16  # bytes of text
# Letters whose accent, or whose two parts, Unicode does not split off.
_PLAIN = dict(zip("øłđðħıŧ", "olddhit", strict=True)) | {"æ": "ae", "œ": "oe", "þ": "th"}
# Punctuation that parts no words: an apostrophe, a full stop within a word, and any between a digit and a word.
_SILENT = re.compile(r"[!-/:-@\[-`{-~](?:(?<=')|(?<=\w\.)(?=\w)|(?<=\d.)(?=\w)|(?<=\w.)(?=\d))")
_SPACES = bytes(byte if byte > 127 or chr(byte).isalnum() or chr(byte) == "\n" else ord(" ") for byte in range(256))


class _Letters(dict[int, str]):
    """A table for `str.translate`, from what is not ASCII to a plain letter, a space or ASCII's punctuation."""

    def __missing__(self, code: int) -> str:
        char = chr(code)
        kind = unicodedata.category(char)
        if 0x300 <= code < 0x370 or kind == "Cf" or char in "\u2018\u2019\u02bc":  # other marks are vowels
            self[code] = ""
        elif kind[0] in "LMN" or char.isascii():
            self[code] = _PLAIN.get(char, char)
        else:
            self[code] = "-" if kind == "Pd" else " "
        return self[code]


_LETTERS = _Letters()


def fold(texts: list[str]) -> list[bytes]:
    """Without case, accents and punctuation, and with a mark before and after each word. So one letter has a gram too.

    >>> fold(["Müller-Løkke & O'Neil, S.A.", "DSC-W150/B (1,200 pages)", "?"])
    [b'_muller_lokke_oneil_sa_', b'_dsc_w150b_1200_pages_', b'']
    """
    lines = "".join([(text if text.isascii() else _plain(text)).replace("\n", " ") + "\n" for text in texts])
    spaced = _SILENT.sub("", lines.lower()).encode().translate(_SPACES).split(b"\n")[:-1]
    return [b"_%b_" % b"_".join(words) if words else b"" for words in map(bytes.split, spaced)]


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", text).casefold()).translate(_LETTERS)


def count_grams(texts: Names, known: NameIndex, workers: Workers) -> Csr:
    """Row i says how often text i has each gram, by its number in `known`."""
    lengths, columns, weights = bytearray(), bytearray(), bytearray()  # these grow in place
    for offsets, grams in workers.map(_grams, (texts[rows] for rows in spans(csr.offsets_of(texts.lengths()), CHUNK))):
        found = Csr(offsets, known.add(grams))
        counts = csr.build(found.rows(), found.columns, np.ones(len(grams)), max(found.num_rows, len(known)))
        lengths += counts.lengths()[: found.num_rows].data
        columns += counts.columns.data
        weights += counts.weights.data
    offsets = csr.offsets_of(np.frombuffer(lengths, np.int64))
    return Csr(offsets, np.frombuffer(columns, np.uint32), np.frombuffer(weights))


def _grams(texts: Names) -> tuple[Array, Names]:
    folded = fold(texts.tolist())
    marked = Names.packed(padded(b"".join(folded)), csr.offsets_of(np.fromiter(map(len, folded), np.int64)))
    hashes = Csr(np.empty(len(marked) + 1, np.int64), np.empty(len(marked.data), np.uint64))
    shingles.hash_shingles(marked.strings, shingles.FOLDED, False, WIDTH, hashes)
    count = hashes.offsets[-1]
    return hashes.offsets, Names.packed(padded(hashes.columns[:count]), 8 * np.arange(count + 1))


class Vocabulary(NamedTuple):
    """The grams of all the texts, and how many texts hold each."""

    grams: Names
    holders: Array
    texts: int


class Census:
    """Builds a vocabulary, from texts that may come in batches."""

    def __init__(self, workers: Workers) -> None:
        self._index, self._holders, self._workers = NameIndex(), np.zeros(0, np.int64), workers
        self.texts = self.blank = 0

    def add(self, texts: Names) -> Csr:
        counts = count_grams(texts, self._index, self._workers)
        self._holders = csr.tally(counts.columns, len(self._index)) + np.pad(
            self._holders, (0, len(self._index) - len(self._holders))
        )
        filled = int(np.count_nonzero(counts.lengths()))
        self.texts, self.blank = self.texts + filled, self.blank + len(texts) - filled
        return counts

    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self._index.names(), self._holders, self.texts)


def weigh(counts: Csr, vocabulary: Vocabulary, workers: Workers) -> Array:
    """In place, turn counts into weights and renumber the grams rarest first. Returns each row's squared length."""
    rarity = 1 + np.log((1 + vocabulary.texts) / (1 + vocabulary.holders))
    rank = csr.ranks_in(np.argsort(vocabulary.holders, kind="stable"))

    def run(span: slice) -> Array:
        offsets = counts.offsets[span.start : span.stop + 1]
        grams, weights = counts.columns[offsets[0] : offsets[-1]], counts.weights[offsets[0] : offsets[-1]]
        rows, size = Csr(offsets, grams).rows(), max(len(offsets), len(rank))
        _, grams[:], weights[:] = csr.build(rows, rank[grams], (1 + np.log(weights)) * rarity[grams], size)
        return np.bincount(rows, weights**2, len(offsets) - 1)

    return np.concatenate([np.empty(0), *workers.map(run, spans(counts.offsets, CHUNK))])
