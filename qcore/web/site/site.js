// The menu, the search, and the exercises' "New numbers".
import { SearchBox } from "../search/box.js";
import { find, findAll, loadScript } from "../stage/dom.js";

const search = new SearchBox(
  async () => {
    const script = await loadScript(`${find("#menu").dataset.index}`);
    search.take(Reflect.get(script, "index") ?? { entries: [], synonyms: [] });
  },
  (href) => location.assign(href),
);
find("#menu").append(search.element);
const showFormulas = () =>
  location.hash === "#formulas" && find("#formulas")?.setAttribute("open", "");
addEventListener("hashchange", showFormulas);
showFormulas();

const menus = findAll("#menu details");
document.addEventListener("click", (event) => {
  for (const menu of menus) if (!event.composedPath().includes(menu)) menu.removeAttribute("open");
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") for (const menu of menus) menu.removeAttribute("open");
});

for (const card of findAll(".card")) {
  findAll("article", card).forEach((shown, place, variants) => {
    find(".another", shown).onclick = () => {
      const next = variants[(place + 1) % variants.length];
      [shown.hidden, next.hidden] = [true, false];
      find("details", next).removeAttribute("open");
      find(".another", next).focus();
    };
  });
}
