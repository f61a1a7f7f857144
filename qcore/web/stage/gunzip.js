/** Decompresses text. A Response would be shorter, but lets the browser draw a frame meanwhile.
 * It stops once it has more than `most` characters. @param {Uint8Array} bytes */
export async function gunzip(bytes, most = Infinity) {
  const packed = new ReadableStream({
    start(controller) {
      controller.enqueue(bytes);
      controller.close();
    },
  });
  const reader = packed.pipeThrough(new DecompressionStream("gzip")).getReader();
  const decoder = new TextDecoder();
  for (let text = ""; ; ) {
    const { done, value } = await reader.read();
    if (done || text.length > most) return text;
    text += decoder.decode(value, { stream: true });
  }
}
