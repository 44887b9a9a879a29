// JSON values as the server sends them. Their keys are a study's names, and a brief may hold anything.

export const isNested = (value) => value !== null && typeof value === "object";
export const isMapping = (value) => isNested(value) && !Array.isArray(value);

/** A mapping's own entry, since a name may be `constructor`. */
export const entry = (mapping, name) => (mapping && Object.hasOwn(mapping, name) ? mapping[name] : undefined);

/** Whatever the order of their keys. */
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
