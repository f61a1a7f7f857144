// Hands a place on the page to the stage, or to the list that the stage reads when it has loaded.
// The name has a capital, since a heading's id, such as "queuescope", is a property of window too.
/** @param {Place} place */
export default function (place) {
  window.queuescopeStage ??= /** @type {Place[]} */ ([]);
  window.queuescopeStage.push(place);
  return () => window.queuescopeStage?.forgetRemoved?.();
}
