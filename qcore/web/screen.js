// Tells the server the class of screen and the theme, whenever they differ from its guess.
let jumps = 0;
let timer = 0;

/** @typedef {{size: string, dark: boolean, height: number}} Seen */
/** @param {Component<Seen & {presenting: boolean, jumps: number, page: string, query: string}>} _ */
export default function ({ data, setStateValue }) {
  if (data.jumps > jumps) document.querySelector("[data-testid=stMain]")?.scrollTo({ top: 0 });
  jumps = data.jumps;
  let known = /** @type {Seen} */ (data);
  let query = data.query;
  const look = () => {
    if (query && location.pathname.endsWith(`/${data.page}`)) {
      const kept = [...new URLSearchParams(location.search)];
      const bare = kept.every(([name]) => name.startsWith("embed")); // Streamlit's own parameters
      const whole = new URLSearchParams([...new URLSearchParams(query), ...kept]);
      if (bare) history.replaceState({}, "", `?${whole}`);
      query = "";
    }
    const app = document.querySelector(".stApp");
    if (!app) return;
    const width = window.innerWidth;
    const roomy = width >= 1700 && window.innerHeight >= 900 ? "desktop" : "laptop";
    const size = width <= 640 ? "phone" : width < 1240 ? "tablet" : roomy;
    const dark = getComputedStyle(app).colorScheme === "dark";
    const height = Math.floor(window.innerHeight / 25) * 25;
    const newHeight = data.presenting && height !== known.height;
    if (size !== known.size || dark !== known.dark || newHeight) {
      known = { size, dark, height };
      setStateValue("seen", known);
    }
  };
  look();
  clearInterval(timer);
  timer = setInterval(look, 400);
  const own = timer;
  return () => clearInterval(own);
}
