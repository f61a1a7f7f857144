// Tells the server the class of screen and the theme, whenever they differ from its guess.
export default function ({ data, setStateValue }) {
  let known = data;
  const look = () => {
    const app = document.querySelector(".stApp");
    if (!app) return;
    const [width, height] = [window.innerWidth, window.innerHeight];
    const roomy = width >= 1700 && height >= 940 ? "desktop" : "laptop";
    const size = width <= 640 ? "phone" : width < 1240 ? "tablet" : roomy;
    const dark = getComputedStyle(app).colorScheme === "dark";
    if (size !== known.size || dark !== known.dark) {
      known = { size, dark };
      setStateValue("seen", known);
    }
  };
  look();
  const timer = setInterval(look, 400);
  return () => clearInterval(timer);
}
