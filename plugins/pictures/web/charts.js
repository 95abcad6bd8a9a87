// Line charts that zoom, show the values under the pointer, and mark the player's time.

widgets("chart", (element, { across, up, series }) => {
  let xs;
  const tables = series.map((line) => [(xs = line.x ?? xs), line.y]);
  const value = (_, number) => (number == null ? "–" : short(number, 6));
  const axis = (label) => ({ label, values: (_, ticks) => ticks.map((tick) => short(tick, 7)), grid: { width: 1 } });
  const size = () => ({ width: element.clientWidth, height: element.clientWidth < 500 ? 230 : 280 });
  const marker = Object.assign(document.createElement("div"), { className: "now", hidden: true });
  let now = null;
  const mark = (plot) => {
    marker.hidden = now === null || now < plot.scales.x.min || now > plot.scales.x.max;
    if (!marker.hidden) marker.style.left = `${plot.valToPos(now, "x")}px`;
  };
  // uPlot's own ticks stop at 1e-32, so each axis finds its round steps here.
  const incrs = (_, __, low, high) => {
    const power = Math.floor(Math.log10(high - low));
    return [-2, -1, 0, 1].flatMap((shift) => [1, 2, 5].map((digit) => Number(`${digit}e${power + shift}`)));
  };
  const splits = (_, __, low, high, step) => {
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, count) => (first + count) * step);
  };
  const range = (_, low, high) => (high > low ? [low - (high - low) / 20, high + (high - low) / 20] : [low - 1, high + 1]);
  const options = {
    ...size(),
    padding: [8, 20, 0, 0],
    scales: { x: { time: false }, y: { range } },
    axes: [{ ...axis(across), size: 32, space: 56, incrs, splits }, { ...axis(up), size: 62, incrs, splits }],
    series: [
      { label: across, value },
      ...series.map((line) => ({ label: line.title, stroke: line.colour, width: 1.5, spanGaps: true, value })),
    ],
    hooks: { draw: [mark] },
  };
  const plot = new uPlot(options, uPlot.join(tables), element);
  plot.over.appendChild(marker);
  new ResizeObserver(() => plot.width !== element.clientWidth && requestAnimationFrame(() => plot.setSize(size()))).observe(element);
  if (across !== "time") return;
  clock.addEventListener("time", (event) => {
    now = event.detail;
    mark(plot);
  });
  plot.over.addEventListener("click", (event) => announce("seek", plot.posToVal(event.offsetX, "x")));
});
