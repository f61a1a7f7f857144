// Starts the single HTML file of qcore/export/offline/document.py.
import { find, make } from "../stage/dom.js";
import { Player } from "./player.js";
import { decode, unpack } from "./unpack.js";

decode(find("#packed-plotly").textContent).then(async (plotly) => {
  document.head.append(make("script", {}, plotly));
  new Player(find("#view"), await unpack(find("#packed-frames").textContent));
});
