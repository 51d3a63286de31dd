export const miscFunctions = {};
