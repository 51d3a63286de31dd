import glob
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

from pyspark import errors
from pyspark.sql import functions as F
from pyspark.sql.connect.client.core import RpcDeadlines, SparkConnectClient

from support import Case, spark

ENDLESS = spark.range(0, 10**15, numPartitions=1).where("id % 7 = 8").agg(F.sum("id").alias("total"))


class Interrupts(Case):
    def interrupt(self, action, stop, meanwhile=lambda: None):
        with ThreadPoolExecutor() as pool:
            running = pool.submit(action)
            time.sleep(1)
            meanwhile()
            while not (stop() or running.done()):
                time.sleep(0.1)
            self.assertFails(errors.PySparkException, "OPERATION_CANCELED", running.result)
        self.assertEqual(spark.range(5).count(), 5)

    def test_other_queries_run_beside_one_until_it_is_interrupted(self):
        self.interrupt(
            ENDLESS.collect, spark.interruptAll, lambda: self.assertEqual(spark.range(2).count(), 2)
        )

    def test_a_tag_interrupts_only_its_queries(self):
        def tagged():
            spark.addTag("slow")
            ENDLESS.show()

        self.interrupt(
            tagged,
            lambda: spark.interruptTag("slow"),
            lambda: self.assertEqual(spark.interruptTag("other"), []),
        )

    def assertLeavesTheSessionFree(self, action):
        self.interrupt(action, spark.interruptAll, lambda: self.assertEqual(spark.range(2).count(), 2))

    def test_other_queries_run_beside_a_write(self):
        with tempfile.TemporaryDirectory() as folder:
            self.assertLeavesTheSessionFree(lambda: ENDLESS.write.parquet(f"{folder}/out"))
            self.assertEqual(glob.glob(f"{folder}/**/*.parquet", recursive=True), [])

    def test_other_queries_run_beside_a_write_that_javascript_encodes(self):
        with tempfile.TemporaryDirectory() as folder:

            def started_files():
                return [name for _, _, names in os.walk(folder) for name in names if name.endswith(".avro")]

            def query_while_encoding():
                while not started_files():
                    time.sleep(0.05)
                self.assertEqual(spark.range(2).count(), 2)

            self.assertLeavesTheSessionFree(lambda: ENDLESS.write.format("avro").save(f"{folder}/out"))
            writer = spark.range(30_000_000).write.format("avro")
            self.interrupt(lambda: writer.save(f"{folder}/out"), spark.interruptAll, query_while_encoding)
            self.assertEqual(os.listdir(folder), [])

    def test_other_queries_run_beside_a_command(self):
        self.assertLeavesTheSessionFree(lambda: spark.sql("CREATE TABLE sums AS SELECT * FROM {t}", t=ENDLESS))
        self.assertFalse(spark.catalog.tableExists("sums"))

    def test_other_queries_run_beside_a_statistic(self):
        self.assertLeavesTheSessionFree(lambda: ENDLESS.stat.cov("total", "total"))

    def test_other_queries_run_beside_the_filling_of_a_cache(self):
        self.assertLeavesTheSessionFree(ENDLESS.select("*").cache().count)

    def test_other_queries_run_between_the_batches_of_map_in_arrow(self):
        def endless(batches):
            batch = next(batches)
            while True:
                time.sleep(0.01)
                yield batch

        self.assertLeavesTheSessionFree(spark.range(0, 1, 1, 1).mapInArrow(endless, "id long").count)

    def test_a_python_function_is_interrupted(self):
        self.interrupt(
            spark.range(1).select(F.udf(lambda n: time.sleep(600))("id")).collect, spark.interruptAll
        )

    def test_a_client_reattaches_after_its_deadline(self):
        deadlines = RpcDeadlines(reattachable_execute_plan=0.5, reattach_execute=0.5)
        client = SparkConnectClient(spark.client._builder, rpc_deadlines=deadlines)
        slow = spark.range(1).select(F.udf(lambda n: time.sleep(2) or "done")("id"))
        table, _, _ = client.to_table(slow._plan.to_proto(spark.client), {})
        self.assertEqual(table[0].to_pylist(), ["done"])
