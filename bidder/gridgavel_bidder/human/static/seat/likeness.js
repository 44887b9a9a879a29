// Whether two bids are one, whatever the order of their keys.

const isNested = (value) => value !== null && typeof value === "object";

export function same(one, other) {
  if (!isNested(one) || !isNested(other)) return one === other;
  return Object.keys({ ...one, ...other }).every((key) => same(one[key], other[key]));
}

/** As `same`, but for the defaults that the server adds to a bid or drops from it. */
export function agrees(one, other) {
  const isBlank = (value) => !value || (isNested(value) && !Object.keys(value).length);
  if (one === undefined || other === undefined) return isBlank(one ?? other);
  if (!isNested(one) || !isNested(other)) return one === other;
  return Object.keys({ ...one, ...other }).every((key) => agrees(one[key], other[key]));
}
