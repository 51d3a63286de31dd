export const formatFunctions = {};
