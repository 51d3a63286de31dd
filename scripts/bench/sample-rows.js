// The rows that the benchmarks of files and databases write, and the totals that make them read every column.
export const COLUMNS = [
  "id",
  "concat('name ', id % 1000) AS name",
  "id * 7919 % 100000 / 100 AS amount",
  "date_add(DATE '2020-01-01', int(id % 1000)) AS day",
  "id % 2 = 0 AS paid",
  "if(id % 10 = 0, 'pens, ink', 'some plain text here') AS note",
];
export const TOTALS = ["sum(id)", "max(name)", "sum(amount)", "max(day)", "count(paid)", "max(note)"];
