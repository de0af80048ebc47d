"""A job's steps as one chain of Spark RDDs. The launcher calls `run` in Spark's driver.

mrjob has such a harness too. But it hashes keys unevenly over the reducers, skips steps whose
jobconf differs, and leaves a task's error deep in a Java stack trace.
"""

import json
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, starmap
from typing import Any

from graphsim.mapreduce import blocks, launcher
from graphsim.mapreduce.routing import hadoop_hash
from graphsim.mapreduce.side_files import TaskStorage

COUNTED = "graphsim counted: "
LINES_TO_COMBINE = 100_000


@dataclass(frozen=True)
class Application:
    args: list[str]  # of a task
    phases: list[tuple[int, str]]  # a step's number, and a role in it
    inputs: list[str]
    output: str
    reducers: int
    sort_values: bool


def run(job_class: type, encoded: str) -> None:
    from pyspark import SparkContext
    from pyspark.accumulators import AddingAccumulatorParam

    application = blocks.decode(encoded.encode())
    with SparkContext() as spark:
        counts: Any = spark.accumulator(Counter(), AddingAccumulatorParam(Counter()))
        lines: Any = spark.textFile(",".join(application.inputs), application.reducers, use_unicode=False)
        if not lines.getNumPartitions():  # Spark skips empty files, but a mapper may have something to say at its end
            lines = spark.parallelize([], 1)
        client = spark.broadcast(_client_of(spark))
        for step, phase in application.phases:
            if phase == "reducer":
                # Keys are spelt so that Hadoop's hash deals them evenly.
                groups = lines.groupBy(_key, application.reducers, hadoop_hash).values()
                lines = groups.flatMap(sorted if application.sort_values else iter)
            lines = lines.mapPartitions(partial(_task, job_class, application.args, step, phase, counts, client))
        lines.saveAsTextFile(application.output)
        counters: list[dict[str, dict[str, int]]] = [{} for _ in range(application.phases[-1][0] + 1)]
        for (step, group, name), count in counts.value.items():
            counters[step].setdefault(group, {})[name] = count
    print(COUNTED + json.dumps(counters))


def _client_of(spark: Any) -> tuple[str, bytes]:
    """The classpath and settings with which Spark itself reaches files."""
    java = spark._jvm.java
    settings = java.io.ByteArrayOutputStream()
    spark._jsc.hadoopConfiguration().writeXml(settings)
    return java.lang.System.getProperty("java.class.path"), bytes(settings.toByteArray())


def _storage(classpath: str, settings: bytes) -> TaskStorage:
    """YARN tells an executor its classpath. Otherwise Spark lies in SPARK_HOME, or where it does for the driver."""
    from pyspark import SparkFiles

    own = [os.environ.get(name) for name in ("CLASSPATH", "SPARK_DIST_CLASSPATH")]
    own += [f"{home}/jars/*" for home in filter(None, [os.environ.get("SPARK_HOME")])]
    sent = f"{SparkFiles.getRootDirectory()}/*"  # --jars and --packages
    return TaskStorage(os.pathsep.join(filter(None, [*own, classpath, sent])), settings)


def _key(line: bytes) -> bytes:
    return line.partition(b"\t")[0]


def _task(
    job_class: type, args: list[str], step: int, phase: str, counts: Any, client: Any, lines: Iterator[bytes]
) -> Iterator[bytes]:
    try:
        job = job_class([*args, f"--{phase}", f"--step-num={step}"])
        job._storage = _storage(*client.value)
        job.increment_counter = lambda group, name, amount=1: counts.add(Counter({(step, group, name): amount}))
        read, write = job.pick_protocols(step, phase)
        if phase == "combiner":
            batches = iter(lambda: sorted(islice(lines, LINES_TO_COMBINE)), [])
            records = (record for batch in batches for record in job.combine_pairs(map(read, batch), step))
        else:
            records = (job.map_pairs if phase == "mapper" else job.reduce_pairs)(map(read, lines), step)
        yield from map(bytes, starmap(write, records))
    except Exception as error:
        if launcher.FAILURE in str(error):  # from the phase before, which runs within this one
            raise
        raise RuntimeError(launcher.describe(error)) from error
