// Numbers as people read them.

export const count = (number) => number.toLocaleString("en");

export function number(value, digits = 6) {
  if (Number.isNaN(value)) return "";
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e7);
  return isPlain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** Returns a quantity's value with all its digits. */
export function exact(quantity, value) {
  if (Number.isNaN(value)) return "";
  return quantity.labels ? quantity.labels[value] : String(value);
}

export const short = (quantity, value, digits) =>
  quantity.labels || quantity.whole ? exact(quantity, value) : number(value, digits);

export const rule = (quantity) =>
  quantity.constraint.text.replaceAll("<=", "≤").replaceAll(">=", "≥").replace("==", "=").replace("+-", "±").replace(/\.0\b/g, "");
