export const collectionFunctions = {};
