// The menu, and the exercises' "New numbers".
import { find, findAll } from "../stage/dom.js";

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
