// Draws curves at the width that they have on the screen, so that their text keeps its size.
"use strict";

const colourOf = (i) => `hsl(${(215 + 137 * i) % 360} 60% var(--curve-lightness))`;
const tidy = (number) => Number(number.toPrecision(15));

function labelOf(number) {
  const size = Math.abs(number);
  return size !== 0 && (size >= 1e6 || size < 1e-4) ? number.toExponential().replace("+", "") : String(number);
}

// The least of 1, 2 and 5 times a power of ten that is at least `number`.
function roundedUp(number) {
  const unit = 10 ** Math.floor(Math.log10(number));
  return tidy(unit * [1, 2, 5, 10].find((factor) => factor * unit >= number * (1 - 1e-9)));
}

function ticksOf({ low, high, isLog, isWhole }, most) {
  const [from, to] = isLog ? [low, high].map(Math.log10) : [low, high];
  const step = Math.max(isLog || isWhole ? 1 : 0, roundedUp((to - from) / most));
  const first = Math.ceil(from / step - 1e-6);
  return Array.from({ length: Math.floor(to / step + 1e-6) - first + 1 }, (_, k) => tidy((first + k) * step))
    .map((tick) => (isLog ? Number(`1e${tick}`) : tick));
}

// An axis that holds all of `heights`, between round numbers.
function axisAround(heights, mayBeLog) {
  const [least, most] = [Math.min(...heights), Math.max(...heights)];
  if (mayBeLog && least > 0 && most > 1e3 * least)
    return { low: 10 ** Math.floor(Math.log10(least)), high: 10 ** Math.ceil(Math.log10(most)), isLog: true };
  // A difference that floats cannot show is not magnified.
  const span = most - least > 1e-11 * Math.abs(most) ? most - least : Math.abs(most) || 1;
  const step = roundedUp(span / 4);
  const low = tidy(step * Math.floor(least / step));
  return { low, high: Math.max(tidy(step * Math.ceil(most / step)), tidy(low + step)) };
}

// Each series has `points`, of which one that is not finite makes a gap, and perhaps a `mark` and `dashes`.
function drawChart(plot, across, up, series) {
  const draw = (name, attributes, text = "") => {
    const element = plot.appendChild(document.createElementNS(plot.namespaceURI, name));
    for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
    element.textContent = text;
  };
  const [width, height, letter] = [plot.getBoundingClientRect().width, 200, 8];
  plot.setAttribute("viewBox", `0 0 ${width} ${height}`);
  const levels = up.words ? [0, 1] : ticksOf(up, 5);
  const nameOf = (level) => (up.words ? up.words[level] : labelOf(level));
  const left = 12 + letter * Math.max(2, ...levels.map((level) => nameOf(level).length));
  const scale = ({ low, high, isLog }, from, to) => (value) =>
    from + (to - from) * (isLog ? (Math.log(value) - Math.log(low)) / (Math.log(high) - Math.log(low)) : (value - low) / (high - low));
  const [x, y] = [scale(across, left, width - 30), scale(up, height - 26, 10)];
  for (const level of levels) {
    draw("line", { x1: left, x2: width - 30, y1: y(level), y2: y(level) });
    draw("text", { x: left - 7, y: y(level) + 4, "text-anchor": "end" }, nameOf(level));
  }
  for (const tick of ticksOf(across, Math.max(2, Math.min(10, (width - left - 30) / 64)))) {
    draw("line", { x1: x(tick), x2: x(tick), y1: 10, y2: height - 22 });
    draw("text", { x: x(tick), y: height - 6, "text-anchor": "middle" }, labelOf(tick));
  }
  series.forEach(({ points, mark, dashes = "none" }, i) => {
    const isDrawn = (k) => k >= 0 && Number.isFinite(points[k][1]);
    const d = points.map(([a, b], k) => (isDrawn(k) ? `${isDrawn(k - 1) ? "" : `M${x(a)},${y(b)}`}L${x(a)},${y(b)}` : "")).join("");
    draw("path", { d, style: `stroke: ${colourOf(i)}`, "stroke-dasharray": dashes, "data-points": JSON.stringify(points) });
    if (mark && Number.isFinite(mark[1])) draw("circle", { cx: x(mark[0]), cy: y(mark[1]), r: 4.5, style: `fill: ${colourOf(i)}` });
  });
}
