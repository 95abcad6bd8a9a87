// What the charts and the player share. Each widget is an element that holds its data as JSON.

/** Calls `fill` with each element of a class, and its data. */
function widgets(name, fill) {
  for (const element of document.querySelectorAll(`div.${name}`)) {
    fill(element, JSON.parse(element.firstElementChild.textContent));
  }
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function short(value, digits = 4) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return (size === 0 || (size >= 1e-3 && size < 1e6) ? String(rounded) : rounded.toExponential()).replace(/^-/, "−");
}

/** The player announces its `time` here, and a chart asks it to `seek`. */
const clock = new EventTarget();
const announce = (event, time) => clock.dispatchEvent(new CustomEvent(event, { detail: time }));

widgets("sounds", (element, sounds) => {
  for (const { title, url } of sounds) {
    const audio = add(element, "audio", { src: url, preload: "none" });
    add(element, "button", { textContent: `▶ Listen to ${title}` }).onclick = () => {
      audio.currentTime = 0;
      audio.play();
    };
  }
});
