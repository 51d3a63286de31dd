import test from "ava";
import { knownGaps } from "./known-gaps.ts";
import { declareCases } from "./support/suite.ts";

declareCases(test, "scenarios", { gaps: knownGaps });
