/** What is wrong with some bytes. Whoever knows where they came from turns it into an error that says so. */
export class DamagedData extends Error {}
