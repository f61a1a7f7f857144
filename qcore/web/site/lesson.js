// A lesson's tabs, presets and prompts. Each opens a scene, which the address names after "#".
(() => {
  const [stage, status] = ["stage", "status"].map((id) => document.getElementById(id));
  const presets = document.querySelector("#bar select");
  const tabs = [...document.querySelectorAll("[role=tab]")];
  const questions = [...document.querySelectorAll(".question")];
  const scenes = new Map(
    [...document.querySelectorAll("[data-scene]")].map(({ dataset }) => [dataset.scene, dataset]),
  );
  const loaded = new Map();
  const left = new Map(); // where the visitor left the sliders of each tab
  let [player, current, turn, opening] = [null, null, 0, {}];

  // A page that is opened from a file may not fetch data, but it may run a script.
  function load(file) {
    const script = Object.assign(document.createElement("script"), { src: file });
    return new Promise((resolve, reject) => {
      script.onload = script.onerror = () => {
        script.remove();
        if (script.packed) resolve(script.packed);
        else reject(new Error(`${file.split("?")[0]} is missing`));
      };
      document.head.append(script);
    });
  }

  function mark({ scene, view, example }) {
    for (const tab of tabs) {
      const chosen = tab.dataset.view === view;
      tab.ariaSelected = chosen;
      tab.tabIndex = chosen ? 0 : -1;
      if (!chosen) continue;
      stage.ariaLabel = tab.textContent;
      const list = tab.parentElement;
      list.scrollLeft = tab.offsetLeft - (list.clientWidth - tab.offsetWidth) / 2;
    }
    presets.value = example ?? (scene.startsWith("preset-") ? scene : "");
    for (const question of questions) {
      question.hidden = question.dataset.for !== scene;
      question.open = false;
    }
  }

  async function show(scene) {
    const own = ++turn;
    current = scene;
    mark(scene);
    stage.ariaBusy = true;
    try {
      if (!window.Plotly) throw new Error("assets/plotly.js is missing");
      if (!loaded.has(scene)) loaded.set(scene, await load(scene.file));
      const element = document.createElement("div");
      const next = await window.queuescopeOffline.mount(element, loaded.get(scene), {
        values: left.get(scene),
        onChange: (values) => {
          left.set(scene, values);
          presets.value = scene.example ?? "";
        },
      });
      if (own !== turn) return next.remove();
      player?.remove();
      [player, opening] = [next, { ...next.values }];
      stage.replaceChildren(element);
      player.set({}); // now that it knows its width
    } catch (error) {
      if (own !== turn) return;
      player?.remove();
      player = null;
      status.textContent = `This figure could not be loaded (${error.message}). Check your connection, and that the whole folder was copied or unzipped. Then reload the page.`;
      stage.replaceChildren(status);
    }
    stage.ariaBusy = null;
  }

  function open(key) {
    history.replaceState(null, "", `#${key}`);
    show(scenes.get(key));
  }

  // A preset or a prompt always starts from its own values.
  function openAfresh(key) {
    left.delete(scenes.get(key));
    open(key);
  }

  // A preset that names another model stays from tab to tab.
  function openTab(view) {
    const same = (other) => other.example === current.example && other.view === view;
    open((current.example && [...scenes.values()].find(same)?.scene) || view);
  }

  // Another "#" is a place on the page, and leaves the figure as it is.
  function followAddress() {
    const named = scenes.get(location.hash.slice(1));
    left.delete(named);
    if (named || !current) show(named ?? scenes.get(stage.dataset.opening));
  }

  tabs.forEach((tab, place) => {
    tab.onclick = () => openTab(tab.dataset.view);
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      const other = step && tabs.at((place + step) % tabs.length);
      other?.focus();
      other?.click();
    };
  });
  presets.onchange = () => openAfresh(scenes.has(presets.value) ? presets.value : current.view);
  for (const button of document.querySelectorAll("#prompts button")) {
    button.onclick = () => {
      openAfresh(button.dataset.scene);
      document.querySelector(".question:not([hidden]) summary").focus({ preventScroll: true });
      window.scrollTo({ top: 0 });
    };
  }
  // The answer speaks of the question's own values.
  for (const question of questions) question.ontoggle = () => question.open && player?.set(opening);
  window.addEventListener("hashchange", followAddress);
  followAddress();
})();
