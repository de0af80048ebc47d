"""The peer on Spark: a self-join in SQL with a size filter. `python -m benchmarks.spark_sql GRAPH THRESHOLD FOLDER`."""

import sys

from pyspark.sql import SparkSession

QUERY = """
WITH edges AS (SELECT DISTINCT x, y FROM listed),
     sized AS (SELECT x, y, count(*) OVER (PARTITION BY x) AS size FROM edges),
     met AS (
         SELECT a.x AS u, b.x AS v, count(*) / (first(a.size) + first(b.size) - count(*)) AS score
         FROM sized a JOIN sized b ON a.y = b.y AND a.x < b.x
         WHERE least(a.size, b.size) >= :least * greatest(a.size, b.size) - 1e-9
         GROUP BY a.x, b.x
     )
SELECT * FROM met WHERE score >= :least
"""

if __name__ == "__main__":
    graph, threshold, folder = sys.argv[1:]
    settings = {"spark.driver.memory": "8g", "spark.sql.shuffle.partitions": 16, "spark.ui.enabled": False}
    settings |= {"spark.ui.showConsoleProgress": False, "spark.log.level": "ERROR"}
    spark = SparkSession.builder.master("local[*]").config(map=settings).getOrCreate()
    spark.read.csv(graph, "x INT, y INT", sep="\t").createTempView("listed")
    spark.sql(QUERY, {"least": float(threshold)}).write.csv(folder, sep="\t")
