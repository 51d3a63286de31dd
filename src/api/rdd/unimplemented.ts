import { notImplemented } from "../../plan/errors.ts";

/** The methods of Spark's RDD that Kindling lacks, each with what to use in its place. */
const REMEDIES = {
  barrier: "Use mapPartitions.",
  checkpoint: "Use cache.",
  countApprox: "Use count.",
  countApproxDistinct: "Use distinct().count().",
  groupWith: "Use cogroup.",
  localCheckpoint: "Use cache.",
  pipe: "Start the program inside mapPartitions.",
  reduceByKeyLocally: "Use reduceByKey and collectAsMap.",
  repartitionAndSortWithinPartitions: "Use toDF, repartition and sortWithinPartitions.",
  sampleByKey: "Use toDF and stat.sampleBy.",
  saveAsHadoopFile: "Use toDF and write.",
  saveAsNewAPIHadoopFile: "Use toDF and write.",
  saveAsObjectFile: "Use toDF and write.",
  saveAsSequenceFile: "Use toDF and write.",
  toDebugString: "Use toDF and explain.",
  zipPartitions: "Use glom and zip.",
};

/** They are left out of the class's type, so the compiler refuses them too. */
export function refuseMissingMethods(prototype: object): void {
  for (const [name, remedy] of Object.entries(REMEDIES)) {
    const value = (): never => {
      throw notImplemented(`RDD.${name}`, remedy);
    };
    Object.defineProperty(prototype, name, { value });
  }
}
