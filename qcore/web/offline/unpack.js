// Reads what qcore/export/offline/packing.py writes.
import { gunzip } from "../stage/gunzip.js";

/** Gives the text that was gzipped and put in base64. @param {string} base64 */
export function decode(base64, most = Infinity) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return gunzip(bytes, most);
}

/** Gives the heading, `open`, which follows one reference, and `read`, which follows them all and
 * returns a fresh copy. @param {string} packed */
export async function unpack(packed) {
  const lines = (await decode(packed)).split("\n");
  const open = (/** @type {Shape} */ value) => ("$" in value ? JSON.parse(lines[value.$]) : value);
  /** @type {(value: any) => any} */
  const read = (value) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(read);
    if ("$" in value) return read(open(value));
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, read(part)]));
  };
  return { heading: /** @type {Heading} */ (JSON.parse(lines[lines.length - 1])), read, open };
}
