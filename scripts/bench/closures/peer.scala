// The Scala side of ../closures.js, which pipes it to spark-shell in the folder that holds the data.
val Array(rows, keys, fewRows) = sys.env("BENCH_SIZES").split(" ").map(_.toInt)
val words = spark.read.parquet("words")

def measure(name: String)(work: => Long): Unit = {
  val runs = Seq.fill(4) {
    val start = System.nanoTime
    val answer = work
    ((System.nanoTime - start) / 1e9, answer)
  }
  println(f"RESULT $name ${runs.min._1}%.4f ${runs.min._2}")
}

val size = udf((text: String) => text.length)
measure("length") { words.agg(sum(size($"word"))).first.getLong(0) }

val matched = {
  val pattern = "(a.*b)".r
  udf((text: String) => pattern.findFirstMatchIn(text).map(_.group(1)).getOrElse(""))
}
measure("regex") { words.agg(sum(length(matched($"word")))).first.getLong(0) }

val pairs = {
  val count = keys
  sc.parallelize(0 until rows).map(n => (n % count, n % 1000))
}
measure("means") {
  val totals = pairs.mapValues(value => (value, 1)).reduceByKey((a, b) => (a._1 + b._1, a._2 + b._2))
  totals.mapValues(total => total._1.toDouble / total._2).count()
}

measure("collect") { words.filter($"id" < fewRows).collect().length }
