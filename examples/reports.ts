// Import this at the prompt, then edit it: the shell reloads it and keeps your session.
import { avg, count, desc, round, type DataFrame } from "kindling";

export function byKind(planets: DataFrame): DataFrame {
  return planets
    .groupBy("kind")
    .agg(count("*").as("planets"), round(avg("radius_km")).as("mean_radius_km"))
    .orderBy(desc("mean_radius_km"));
}
