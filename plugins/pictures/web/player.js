// The field over time, with axes, a colour bar, and the bodies, sources and probes drawn in.

const MARGINS = { left: 52, right: 70, top: 22, bottom: 38 };
const FRAMES_PER_SECOND = 12;

/** Round values between two ends, no more than `most` of them. */
function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= most);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, count) => (first + count) * step);
}

function drawAxes(pen, view, [width, height], place) {
  const [low, high] = view.corners;
  pen.strokeRect(0, 0, width, height);
  pen.textAlign = "center";
  for (const x of ticks(low[0], high[0], Math.max(4, width / 60))) {
    const [at] = place([x, 0]);
    pen.fillRect(at - 0.5, height, 1, 4);
    pen.fillText(short(x, 7), at, height + 13);
  }
  pen.fillText(view.axes[0], width / 2, height + 29);
  pen.textAlign = "right";
  for (const y of ticks(low[1], high[1], Math.max(2, height / 40))) {
    const [, at] = place([0, y]);
    pen.fillRect(-4, at - 0.5, 4, 1);
    pen.fillText(short(y, 7), -7, at);
  }
  pen.fillText(view.axes[1], -7, -14);
}

function drawColourBar(pen, { colours, range, quantity }, [width, height]) {
  const band = height / colours.length;
  colours.forEach((colour, number) => {
    pen.fillStyle = colour;
    pen.fillRect(width + 8, height - (number + 1) * band, 10, band + (number > 0));
  });
  pen.fillStyle = "#222";
  pen.strokeRect(width + 8, 0, 10, height);
  pen.textAlign = "left";
  [1, 0, -1].forEach((sign) => pen.fillText(short(sign * range), width + 22, height / 2 - sign * (height / 2 - 5)));
  pen.textAlign = "right";
  pen.fillText(quantity, width + MARGINS.right - 4, -14);
}

function drawLoops(pen, loops, colour, [width, height], steps) {
  pen.strokeStyle = colour;
  pen.beginPath();
  for (const loop of loops) {
    for (let at = 0; at < loop.length; at += 2) {
      pen[at ? "lineTo" : "moveTo"]((loop[at] / steps) * width, (1 - loop[at + 1] / steps) * height);
    }
    pen.closePath();
  }
  pen.stroke();
}

/** Probes are green and sources orange. Those beside the slice are hollow. */
function drawMarks(pen, view, number, [width], place) {
  const near = (view.corners[1][0] - view.corners[0][0]) / 100;
  const isCrowded = view.marks.filter((mark) => mark.name !== null).length > 12;
  for (const { name, places } of view.marks) {
    const point = places[number] ?? places[0];
    const [x, y] = place(point);
    pen.fillStyle = pen.strokeStyle = name === null ? "#dc6e00" : "#008246";
    pen.beginPath();
    pen.arc(x, y, name === null ? 5 : 3, 0, 2 * Math.PI);
    pen[Math.abs(point[2]) < near ? "fill" : "stroke"]();
    if (name === null || isCrowded) continue;
    const side = x > 0.7 * width ? -1 : 1;
    pen.textAlign = side < 0 ? "right" : "left";
    pen.save();
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, lineJoin: "round" });
    pen.strokeText(name, x + 7 * side, y - 7);
    pen.restore();
    pen.fillText(name, x + 7 * side, y - 7);
  }
}

widgets("player", (element, film) => {
  const canvas = add(element, "canvas", { role: "img", ariaLabel: `The ${film.quantity} over time` });
  const controls = add(element, "div", { className: "controls" });
  const button = add(controls, "button", { textContent: "Play" });
  const last = film.times.length - 1;
  const slider = add(controls, "input", { type: "range", max: last, ariaLabel: "Time" });
  const readout = add(controls, "output");
  const choice = add(controls, "select", { ariaLabel: "Slice", hidden: film.views.length < 2 });
  for (const view of film.views) {
    add(choice, "option", { textContent: view.plane });
    view.frames.forEach((frame, number) => (frame.walls ??= view.frames[number - 1].walls));
  }

  function draw() {
    const [view, number] = [film.views[choice.selectedIndex], slider.valueAsNumber];
    const frame = view.frames[number];
    readout.textContent = `t = ${short(film.times[number])}`;
    announce("time", film.times[number]);
    frame.picture ??= Object.assign(new Image(), { onload: draw, src: frame.image });
    if (!frame.picture.complete) return;

    const [low, high] = view.corners;
    const spans = [high[0] - low[0], high[1] - low[1]];
    const room = [element.clientWidth - MARGINS.left - MARGINS.right, Math.max(200, 0.6 * innerHeight)];
    const scale = Math.min(room[0] / spans[0], room[1] / spans[1]);
    const size = spans.map((span) => Math.max(48, Math.floor(span * scale)));
    const place = ([x, y]) => [((x - low[0]) / spans[0]) * size[0], ((high[1] - y) / spans[1]) * size[1]];
    const whole = [size[0] + MARGINS.left + MARGINS.right, size[1] + MARGINS.top + MARGINS.bottom];
    [canvas.width, canvas.height] = whole.map((side) => side * devicePixelRatio);
    canvas.style.width = `${whole[0]}px`;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(MARGINS.left, MARGINS.top);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", imageSmoothingQuality: "high" });
    pen.drawImage(frame.picture, 0, 0, ...size);
    drawAxes(pen, view, size, place);
    drawColourBar(pen, film, size);
    pen.beginPath();
    pen.rect(0, 0, ...size);
    pen.clip();
    pen.lineWidth = 1.4;
    drawLoops(pen, frame.patches, "#008246", size, film.steps);
    drawLoops(pen, frame.walls, "#000", size, film.steps);
    drawMarks(pen, view, number, size, place);
  }

  let timer = null;
  function pause() {
    clearInterval(timer);
    [timer, button.textContent] = [null, "Play"];
  }
  function show(number) {
    slider.value = number;
    draw();
  }
  button.onclick = () => {
    if (timer !== null) return pause();
    button.textContent = "Pause";
    timer = setInterval(() => show((slider.valueAsNumber + 1) % (last + 1)), 1000 / FRAMES_PER_SECOND);
  };
  slider.oninput = () => {
    pause();
    draw();
  };
  choice.onchange = draw;
  addEventListener("resize", draw);
  clock.addEventListener("seek", ({ detail: time }) => {
    const distances = film.times.map((own) => Math.abs(own - time));
    pause();
    show(distances.indexOf(Math.min(...distances)));
  });
  // The first frame is usually silent.
  show(Math.round(last / 2));
});
