// A lesson's tabs, presets and prompts. Each opens a scene, which the address names after "#".
import { Player } from "../offline/player.js";
import { unpack } from "../offline/unpack.js";
import { find, findAll, loadScript, make } from "../stage/dom.js";

/** @typedef {{scene: string, view: string, file: string, example?: string}} Scene */

const [stage, status] = [find("#stage"), find("#status")];
const presets = /** @type {HTMLSelectElement} */ (find("#bar select"));
const tabs = findAll("[role=tab]");
const questions = /** @type {HTMLDetailsElement[]} */ (findAll(".question"));
const scenes = findAll("[data-scene]").map(({ dataset }) => /** @type {Scene} */ (dataset));
const named = (key = "") => scenes.find(({ scene }) => scene === key);
/** @type {Map<Scene, string>} */
const loaded = new Map();
/** Where the visitor left the sliders of each tab. @type {Map<Scene | undefined, Dict<number>>} */
const left = new Map();
let /** @type {Player | undefined} */ player;
let /** @type {Scene | undefined} */ current;
let [turn, opening] = [0, {}];

/** Loads a scene's frames as a script, since a page opened from a file may not fetch data.
 * @param {string} file */
async function load(file) {
  const script = await loadScript(file);
  script.remove();
  if ("packed" in script) return `${script.packed}`;
  throw new Error(`${file.split("?")[0]} is missing`);
}

/** @param {Scene} scene */
function mark({ scene, view, example }) {
  for (const tab of tabs) {
    const chosen = tab.dataset.view === view;
    tab.ariaSelected = `${chosen}`;
    tab.tabIndex = chosen ? 0 : -1;
    if (!chosen) continue;
    stage.ariaLabel = tab.textContent;
    const list = find("[role=tablist]");
    list.scrollLeft = tab.offsetLeft - (list.clientWidth - tab.offsetWidth) / 2;
  }
  presets.value = example ?? (scene.startsWith("preset-") ? scene : "");
  for (const question of questions) {
    question.hidden = question.dataset.for !== scene;
    question.open = false;
  }
}

/** @param {Scene} scene */
async function show(scene) {
  const own = ++turn;
  current = scene;
  mark(scene);
  stage.ariaBusy = "true";
  try {
    if (!window.Plotly) throw new Error("assets/plotly.js is missing");
    const packed = loaded.get(scene) ?? (await load(scene.file));
    loaded.set(scene, packed);
    const element = make("div");
    const next = new Player(element, await unpack(packed), left.get(scene), (values) => {
      left.set(scene, values);
      presets.value = scene.example ?? "";
    });
    if (own !== turn) return next.remove();
    player?.remove();
    [player, opening] = [next, { ...next.values }];
    stage.replaceChildren(element);
    player.set({}); // now that it knows its width
  } catch (error) {
    if (own !== turn) return;
    player?.remove();
    player = undefined;
    const cause = error instanceof Error ? error.message : error;
    status.textContent = `This figure could not be loaded (${cause}). Check your connection, and that the whole folder was copied or unzipped. Then reload the page.`;
    stage.replaceChildren(status);
  }
  stage.ariaBusy = null;
}

function open(key = "") {
  history.replaceState(null, "", `#${key}`);
  const scene = named(key);
  if (scene) show(scene);
}

// Opens a preset or a prompt, which always starts from its own values.
function openAfresh(key = "") {
  left.delete(named(key));
  open(key);
}

// Opens a tab. A preset that names another model stays from tab to tab.
function openTab(view = "") {
  const kept = scenes.find((other) => other.example === current?.example && other.view === view);
  open(kept?.example ? kept.scene : view);
}

// Shows the scene after "#". Any other "#" is a place on the page, and leaves the figure as it is.
function followAddress() {
  const scene =
    named(location.hash.slice(1)) ?? (current ? undefined : named(stage.dataset.opening));
  left.delete(scene);
  if (scene) show(scene);
}

tabs.forEach((tab, place) => {
  tab.onclick = () => openTab(tab.dataset.view);
  tab.onkeydown = ({ key }) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const other = step ? tabs.at((place + step) % tabs.length) : undefined;
    other?.focus();
    other?.click();
  };
});
presets.onchange = () => openAfresh(named(presets.value) ? presets.value : current?.view);
for (const button of findAll("#prompts button")) {
  button.onclick = () => {
    openAfresh(button.dataset.scene);
    find(".question:not([hidden]) summary").focus({ preventScroll: true });
    window.scrollTo({ top: 0 });
  };
}
// The answer speaks of the question's own values.
for (const question of questions) question.ontoggle = () => question.open && player?.set(opening);
window.addEventListener("hashchange", followAddress);
followAddress();
