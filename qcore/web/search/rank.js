// Ranks the entries of the search index for a query. It touches no DOM.
const FIELDS = /** @type {const} */ ({ title: 8, terms: 9, page: 3, text: 1.5 });
/** @type {Dict<number>} */
const KINDS = { Page: 1.15, Tab: 1.1, Preset: 1, Model: 1, Exercise: 0.7, Formula: 0.35 };
const IGNORED = new Set(["the", "of", "and", "in", "for", "an", "to", "is", "what", "how"]);

/** Splits text into plain words. A Kendall symbol stays whole, with c for its servers as s.
 * @param {string} text */
export function words(text) {
  const plain = text.normalize("NFKD").replace(/\p{M}|['’]s\b|\^/gu, "");
  const found = plain.toLowerCase().match(/[\p{L}\d∞]+(?:[/+][\p{L}\d∞]+)*/gu) ?? [];
  return found
    .map((word) => word.replace(/\/c\b/g, "/s").replace(/^gi\//, "g/"))
    .filter((word) => !IGNORED.has(word));
}

/** The fewest letters to add, drop, change or swap, to turn one word into the other.
 * @param {string} a @param {string} b */
function distance(a, b) {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const [row, above] = [[i], rows[i - 1]];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** How well a typed word matches, from 0 to 1. @param {string} typed @param {string} word */
function likeness(typed, word) {
  if (typed === word || typed === word.replaceAll("/", "")) return 1;
  if (word.startsWith(typed))
    return typed.length > 1 ? 0.5 + (0.3 * typed.length) / word.length : 0;
  const allowed = /[/\d]/.test(typed) || typed.length < 4 ? 0 : typed.length < 8 ? 1 : 2;
  if (!allowed || Math.abs(typed.length - word.length) > allowed) return 0;
  const slips = distance(typed, word);
  return slips > allowed ? 0 : 0.6 - 0.15 * slips;
}

/** Makes the function from a query to its hits, the best first. @param {SearchIndex} index */
export function ranker({ entries, synonyms }) {
  const prepared = entries.map((entry) => ({
    entry,
    fields: Object.entries(FIELDS).map(([name, weight]) => ({
      weight,
      own: words(entry[/** @type {keyof SearchEntry} */ (name)]),
    })),
    // A query that is a whole name, such as "Erlang B", beats one that only shares its words.
    names: [...entry.title.split(":"), ...entry.terms.split(",")].map((x) => words(x).join(" ")),
  }));
  const vocabulary = [...new Set(prepared.flatMap(({ fields }) => fields.flatMap((f) => f.own)))];
  return (/** @type {string} */ query) => {
    const typed = words(query.slice(0, 100)).slice(0, 8);
    const matches = typed.map((one) => {
      const same = synonyms.find((group) => group.includes(one)) ?? [];
      const alike = (/** @type {string} */ word) =>
        Math.max(likeness(one, word), same.includes(word) ? 0.7 : 0);
      return new Map(vocabulary.map((word) => [word, alike(word)]));
    });
    const scored = prepared.map(({ entry, fields, names }) => {
      const scores = matches.map((match) =>
        Math.max(0, ...fields.flatMap((f) => f.own.map((w) => f.weight * (match.get(w) ?? 0)))),
      );
      const share = scores.filter(Boolean).length / scores.length;
      const whole = names.includes(typed.join(" ")) ? 1.5 : 1;
      const total = scores.reduce((sum, score) => sum + score, 0) * share ** 3;
      return { entry, score: share > 0.5 ? total * whole * (KINDS[entry.kind] ?? 1) : 0 };
    });
    const hits = scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
    return hits.map(({ entry }) => entry);
  };
}
