// The menu, and the exercises' "New numbers".
document.addEventListener("click", ({ target }) => {
  for (const menu of document.querySelectorAll("#menu details")) {
    if (!menu.contains(target)) menu.open = false;
  }
  if (target.matches(".another")) {
    const shown = target.closest("article");
    const next = shown.nextElementSibling ?? shown.parentElement.firstElementChild;
    shown.hidden = true;
    next.hidden = false;
    next.querySelector("details").open = false;
    next.querySelector(".another").focus();
  }
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of document.querySelectorAll("#menu details")) menu.open = false;
});
