export const datetimeFunctions = {};
