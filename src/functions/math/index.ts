export const mathFunctions = {};
