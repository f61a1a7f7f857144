// Hands a place on the page to the stage, or to the list that the stage reads when it has loaded.
export default function (place) {
  window.queuescope ??= [];
  window.queuescope.push(place);
}
