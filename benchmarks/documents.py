"""From JSON Lines to verified pairs of near-duplicates: graphsim, datasketch and rensa; and MinHash against exact.

The corpus is synthetic, and made here from a fixed seed. Words are random letters, drawn by Zipf's law from a
vocabulary of 50,000. A document's length is log-normal, about 300 words on average. One in five ends with one of
20 footers, and one in five is instead a copy of an earlier document with up to 6% of its words replaced, which
puts many pairs near the threshold.
"""

import json
import sys
import unicodedata
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path

from benchmarks import harness

DOCUMENTS = 50_000
THRESHOLD, WIDTH = 0.8, 5
BANDS, ROWS = 16, 6  # for the peers: what graphsim derives for this threshold at its default --recall
# For MinHash against exact. Fewer documents, since short shingles make the exact method quadratic.
FEWER = 10_000
SETTINGS = [("words:5", 0.8), ("words:5", 0.3), ("words:1", 0.8), ("words:1", 0.5), ("chars:9", 0.8), ("chars:5", 0.8)]

Candidates = Iterator[tuple[int, Iterable[int]]]


def corpus(documents: int = DOCUMENTS) -> Path:
    import numpy as np

    path = harness.scratch(f"documents-{documents}.jsonl")
    if path.exists():
        return path
    random = np.random.default_rng(1)
    letters = np.array(list("abcdefghijklmnopqrstuvwxyz"))
    lengths = np.log(np.arange(50_000) + 2) * 0.6 + random.uniform(1, 3, 50_000)  # common words are short
    vocabulary = np.array(["".join(random.choice(letters, int(length))) for length in lengths], object)
    shares = np.cumsum(1 / np.arange(1, len(vocabulary) + 1))

    def words(count: int) -> np.ndarray:
        return vocabulary[np.searchsorted(shares, random.uniform(0, shares[-1], count))]

    footers, texts = [words(40) for _ in range(20)], []
    for _ in range(documents):
        kind = random.random()
        if texts and kind < 0.2:
            text = texts[random.integers(len(texts))].copy()
            edited = random.random(len(text)) < random.uniform(0, 0.06)
            text[edited] = words(edited.sum())
        else:
            text = words(10 + int(random.lognormal(5.45, 0.65)))
            text = np.concatenate([text, footers[random.integers(len(footers))]]) if kind > 0.8 else text
        texts.append(text)
    lines = (json.dumps({"id": i, "text": " ".join(text).capitalize()}) + "\n" for i, text in enumerate(texts))
    partial = path.with_suffix(".partial")
    partial.write_text("".join(lines))
    return partial.rename(path)


def shingles(text: str) -> Iterator[str]:
    words = unicodedata.normalize("NFC", text).casefold().split()
    return map(" ".join, zip(*(words[i:] for i in range(min(WIDTH, len(words)))), strict=False))


def by_datasketch(texts: list[str]) -> Candidates:
    from datasketch import MinHash, MinHashLSH

    index = MinHashLSH(num_perm=BANDS * ROWS, params=(BANDS, ROWS))
    encoded = (map(str.encode, shingles(text)) for text in texts)
    # CRC-32 is several times faster than the default, SHA-1.
    for i, sketch in enumerate(MinHash.generator(encoded, num_perm=BANDS * ROWS, hashfunc=zlib.crc32)):
        yield i, index.query(sketch)
        index.insert(i, sketch, check_duplication=False)


def by_rensa(texts: list[str]) -> Candidates:
    from rensa import RMinHash, RMinHashLSH

    sketches = []
    for start in range(0, len(texts), 200):  # batches whose shingles stay in the cache
        sketches += RMinHash.from_token_sets([list(shingles(t)) for t in texts[start : start + 200]], BANDS * ROWS, 1)
    index = RMinHashLSH(THRESHOLD, BANDS * ROWS, BANDS)
    index.insert_many(sketches)
    return enumerate(index.query_all(sketches))


PEERS: dict[str, Callable[[list[str]], Candidates]] = {"datasketch": by_datasketch, "rensa": by_rensa}


def run_peer(name: str, path: str) -> None:
    """Print the candidates that reach the threshold. Only their sets of shingles are kept."""
    with open(path, "rb") as file:
        ids, texts = zip(*((record["id"], record["text"]) for record in map(json.loads, file)), strict=True)
    set_of = cache(lambda i: set(shingles(texts[i])))
    for v, candidates in PEERS[name](list(texts)):
        for u in candidates:
            if u < v:
                shared = len(set_of(u) & set_of(v))
                score = shared / (len(set_of(u)) + len(set_of(v)) - shared)
                if score >= THRESHOLD:
                    print(f"{ids[u]}\t{ids[v]}\t{score:.9g}")


def report_recall(timings: dict[str, harness.Timing], exact: str) -> None:
    found = {name: set(timing.answer.splitlines()) for name, timing in timings.items()}
    for name, pairs in found.items():
        harness.agree(f"the pairs that {name} prints beyond the exact ones", expected=set(), found=pairs - found[exact])
    recalls = (f"{name} {len(pairs) / len(found[exact]):.2%}" for name, pairs in found.items() if name != exact)
    harness.note(f"Recall of the {len(found[exact]):,} exact pairs: {'; '.join(recalls)}.")


def ours(path: Path, method: str, *options: object) -> harness.Contestant:
    return harness.command("near-duplicates", path, "--method", method, *options)


def against_peers() -> None:
    path = corpus()
    contestants = {
        "graphsim exact": harness.command("near-duplicates", path),  # the default
        "graphsim minhash": ours(path, "minhash"),
        "graphsim minhash, --recall 0.999": ours(path, "minhash", "--recall", 0.999),
        **{name: harness.process("-m", "benchmarks.documents", name, path) for name in PEERS},
    }
    title = f"Near-duplicates in {DOCUMENTS:,} synthetic documents ({path.stat().st_size / 1e6:.0f} MB)"
    report_recall(harness.race(f"{title}, words:{WIDTH} at {THRESHOLD}", contestants), "graphsim exact")


def against_exact() -> None:
    for shingle, threshold in SETTINGS:
        options = "--shingle", shingle, "--threshold", threshold
        methods = {method: ours(corpus(FEWER), method, *options) for method in ("minhash", "exact")}
        report_recall(harness.race(f"The first {FEWER:,} of them, {shingle} at {threshold}", methods), "exact")


def main() -> None:
    against_peers()
    against_exact()


if __name__ == "__main__":
    run_peer(*sys.argv[1:]) if sys.argv[1:] else main()
