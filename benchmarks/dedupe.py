"""From JSON Lines to JSON Lines without the near-duplicates: graphsim beside datatrove, and at ten times the size.

The corpus is that of `benchmarks.documents`. datatrove runs its four MinHash stages with its default settings
(5 words, 14 bands of 8), and a worker for each core. It does not verify its pairs, so it keeps other documents.
It is slow, so the race has only the first documents.
"""

import json
import os
import shutil
import sys
from pathlib import Path

from benchmarks import harness
from benchmarks.documents import DOCUMENTS, FEWER, corpus
from benchmarks.matching import PEERS


def with_copies(documents: int) -> Path:
    """Every fifth document is one and the same page."""
    path = harness.scratch(f"documents-{documents}-copies.jsonl")
    if not path.exists():
        with open(corpus(documents)) as lines, open(path.with_suffix(".partial"), "w") as file:
            page = json.loads(next(lines))["text"]
            lines.seek(0)
            file.writelines(
                line if i % 5 else json.dumps({"id": i, "text": page}) + "\n" for i, line in enumerate(lines)
            )
        path.with_suffix(".partial").rename(path)
    return path


def run_peer(path: str, folder: str) -> None:
    from datatrove.executor import LocalPipelineExecutor
    from datatrove.pipeline.dedup import minhash
    from datatrove.pipeline.readers import JsonlReader
    from datatrove.pipeline.writers import JsonlWriter

    shutil.rmtree(folder, ignore_errors=True)
    cores, config = os.cpu_count() or 1, minhash.MinhashConfig()
    os.makedirs(f"{folder}/input")
    os.dup2(os.open(f"{folder}/log.txt", os.O_WRONLY | os.O_CREAT), 2)  # it says much
    lines = Path(path).read_bytes().splitlines(keepends=True)
    for task in range(cores):  # its tasks share the work by file
        Path(f"{folder}/input/{task}.jsonl").write_bytes(b"".join(lines[task::cores]))
    reader, writer = JsonlReader(f"{folder}/input"), JsonlWriter(f"{folder}/kept", compression=None)
    stages = [
        ([reader, minhash.MinhashDedupSignature(f"{folder}/signatures", config)], cores),
        ([minhash.MinhashDedupBuckets(f"{folder}/signatures", f"{folder}/buckets", config=config)], config.num_buckets),
        ([minhash.MinhashDedupCluster(f"{folder}/buckets", f"{folder}/removed", config=config)], 1),
        ([reader, minhash.MinhashDedupFilter(f"{folder}/removed"), writer], cores),
    ]
    for number, (pipeline, tasks) in enumerate(stages):
        LocalPipelineExecutor(pipeline, tasks, min(tasks, cores), f"{folder}/logs/{number}", start_method="fork").run()


def ours(path: Path) -> harness.Contestant:
    return harness.command("dedupe", path, "--output-file", harness.scratch("kept.jsonl"))


def against_peer() -> None:
    path, folder = corpus(FEWER), harness.scratch("datatrove")
    peer = harness.process("-m", "benchmarks.dedupe", path, folder, env=PEERS)
    harness.race(f"Dedupe {FEWER:,} documents, from file to file", {"graphsim": ours(path), "datatrove": peer})
    outputs = [harness.scratch("kept.jsonl")], folder.glob("kept/*")
    kept = [sum(file.read_bytes().count(b"\n") for file in files) for files in outputs]
    harness.note(f"graphsim keeps {kept[0]:,} documents, and datatrove {kept[1]:,}.")


def growth() -> None:
    sizes = {f"{count:,} documents": ours(with_copies(count)) for count in (DOCUMENTS, 10 * DOCUMENTS)}
    harness.race("Dedupe where a fifth of the documents are one page", sizes)


def main() -> None:
    against_peer()
    growth()


if __name__ == "__main__":
    run_peer(*sys.argv[1:]) if sys.argv[1:] else main()
