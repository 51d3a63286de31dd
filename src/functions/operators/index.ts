import { predicates } from "./predicates.ts";

export const operatorFunctions = { ...predicates };
