/** The groups that node.ts shares with the tests that start it. */
export const groups = {
  people: { concurrency: 0 },
  single: { concurrency: 1 },
  narrow: { concurrency: 3 },
  rated: { rate: { max: 4, per: 200 } },
};
