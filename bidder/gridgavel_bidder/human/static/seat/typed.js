// What was typed in a round, kept for this tab over a reload. A browser may refuse to keep anything.

const keyOf = (token) => `gridgavel typed ${token}`;

export function keepTyped(token, round, entry) {
  try {
    sessionStorage.setItem(keyOf(token), JSON.stringify({ round, ...entry }));
  } catch {
    // The last legal bid is on the server all the same.
  }
}

export function keptTyped(token, round) {
  try {
    const kept = JSON.parse(sessionStorage.getItem(keyOf(token)));
    return kept?.round === round ? kept : null;
  } catch {
    return null;
  }
}

/** For a form whose fields never come or go. */
export function byName(element) {
  const fields = () => [...element.querySelectorAll("input[name], textarea[name], select[name]")];
  const held = (field) => (["checkbox", "radio"].includes(field.type) ? "checked" : "value");
  const key = (field) => (field.type === "radio" ? `${field.name}=${field.value}` : field.name);
  return {
    typed: () => fields().map((field) => [key(field), field[held(field)]]),
    restore(typed) {
      const values = new Map(typed);
      for (const field of fields()) if (values.has(key(field))) field[held(field)] = values.get(key(field));
    },
  };
}
