// Reads what qcore/offline/packing.py writes.
export function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).text();
}

// The last line, and `read(value)`, which follows references and gives a fresh copy each time.
export async function unpack(packed) {
  const lines = (await inflate(packed)).split("\n");
  const read = (value) => {
    if (value === null || typeof value !== "object") return value;
    if (Array.isArray(value)) return value.map(read);
    if ("$" in value) return read(JSON.parse(lines[value.$]));
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, read(part)]));
  };
  const open = (value) => (value.$ === undefined ? value : JSON.parse(lines[value.$]));
  return { heading: JSON.parse(lines.at(-1)), read, open };
}
