export const stringFunctions = {};
