import { types } from "../../plan/data-type.ts";
import { aggregate } from "../core/definition.ts";
import { engineAggregate } from "../core/expressions.ts";
import { any } from "../core/parameters.ts";

export const aggregateFunctions = {
  count: aggregate([any], ([value]) => engineAggregate("count", [value], types.long, { nullable: false }), {
    help: "The number of rows in which the value is not NULL.",
    example: ["count(x) FROM VALUES (1), (NULL) t(x)", "1"],
  }),
};
