// Reads a number in a slider's box as qcore/_util/typed.py does. The two are tested on the same texts.
const SECONDS = /** @type {Dict<number>} */ ({ ms: 0.001, s: 1, min: 60, h: 3600 });

/** Lists what a text can mean: nothing, one value, or two, as 1,500 can.
 * @param {string} typed @param {string} unit "%", a unit of time, or "" @returns {number[]} */
export function readings(typed, unit) {
  const text = typed.trim().toLowerCase().replace(/[−–]/g, "-").replace(/\s+/g, " ");
  const [, amount, own] = text.match(/^(.*?) ?(%|ms|s|min|h)?$/) ?? [];
  const clock = text.match(/^(\d+):([0-5]\d)$/);
  if (clock && unit in SECONDS)
    return [(Number(clock[1]) + Number(clock[2]) / 60) * (unit === "s" ? 60 : 1)];
  const factor =
    !own || own === unit ? 1 : own === "%" && !unit ? 0.01 : SECONDS[own] / SECONDS[unit];
  const [, whole = "", top, bottom] =
    amount.match(/^(-?\d+ (?=\d+ ?\/))?([^/]*)(?:\/(.*))?$/) ?? [];
  const divisors = bottom === undefined ? [1] : decimals(bottom.trim());
  const values = decimals(top.trim()).flatMap((value) => divisors.map((by) => value / by));
  const sign = whole.startsWith("-") ? -1 : 1;
  const meant = values.map((value) => (Number(whole) + sign * value) * factor);
  return meant.filter(Number.isFinite).map((value) => Number(value.toPrecision(15)));
}

/** With the comma as a mark of thousands, and then of decimals. @param {string} text */
function decimals(text) {
  const grouped = text.match(/^[-+]?[1-9]\d{0,2}([, '])\d{3}(\1\d{3})*(\.\d*)?$/);
  const plain = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/.test(text);
  const spellings = [grouped && text.replaceAll(grouped[1], ""), plain && text.replace(",", ".")];
  return spellings.filter(Boolean).map(Number);
}
