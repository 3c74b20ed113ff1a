// Evaluates the formulas of the report where its sliders stand. That is exact, since a long polynomial would
// cancel away the digits of a float. Only the plot is computed in floats.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const [ZERO, ONE, TEN] = [0, 1, 10].map(BigInt);

// A fraction is [numerator, denominator], with the denominator positive, or 0 at a pole.
function gcd(a, b) {
  while (b !== ZERO) [a, b] = [b, a % b];
  return a < ZERO ? -a : a;
}
function add([a, b], [c, d]) {
  const common = gcd(b, d) || ONE;
  return [a * (d / common) + c * (b / common), b * (d / common)];
}
const multiply = ([a, b], [c, d]) => [a * c, b * d];
const divide = ([a, b], [c, d]) => (c < ZERO ? [-a * d, -b * c] : [a * d, b * c]);

function lowestTerms([a, b]) {
  const common = gcd(a, b) || ONE;
  return [a / common, b / common];
}

function toFloat([a, b]) {
  if (b === ZERO) return NaN;
  const shift = Math.max(0, 20 + String(b).length - String(a).length);
  return Number(`${(a * TEN ** BigInt(shift)) / b}e-${shift}`);
}

function fromFloat(number) {
  const [mantissa, exponent] = number.toExponential().split("e");
  const shift = Number(exponent) - (mantissa.split(".")[1] || "").length;
  const scale = TEN ** BigInt(Math.abs(shift));
  return multiply([BigInt(mantissa.replace(".", "")), ONE], shift < 0 ? [ONE, scale] : [scale, ONE]);
}

// Returns a function that gives each value of the data at `point`, as a fraction.
function evaluator(point) {
  const known = [];
  const compute = ({ op, text, of }) => {
    const operands = of.map(part);
    switch (op) {
      case "1": return [BigInt(text), ONE];
      case "x": return point[data.parameters.indexOf(text)];
      case "^": return operands[0].map((integer) => integer ** BigInt(text));
      case "-": return [-operands[0][0], operands[0][1]];
      default: return operands.reduce({ "+": add, "*": multiply, "/": divide }[op]);
    }
  };
  function part(id) {
    if (!known[id]) known[id] = compute(data.parts[id]);
    return known[id];
  }
  return (value) => (Array.isArray(value) ? part(value[0]) : fromFloat(value));
}

// The parameters for these settings of the sliders, or null if some probability is not positive there.
function pointFor(settings) {
  if (!settings.every(Number.isFinite)) return null;
  const raw = settings.map(fromFloat);
  const total = evaluator(raw)(data.total);
  if (total[0] <= ZERO) return null;
  const point = raw.map((value) => lowestTerms(divide(value, total)));
  const isPositive = ([a, b]) => a > ZERO && b > ZERO;
  return data.positive.map(evaluator(point)).every(isPositive) ? point : null;
}

function firstSettings() {
  let seed = 1;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  for (let attempt = 0; attempt < 300; attempt++) {
    const most = 99 / (1 + (attempt % 10));
    const settings = data.parameters.map((_, i) =>
      Math.ceil(attempt === 0 ? (100 * (i + 1)) / (data.parameters.length + 2) : most * random()) / 100);
    if (pointFor(settings)) return settings;
  }
  return data.parameters.map(() => 0.5);
}

// Returns a function that moves a distribution one step along `walk`.
function stepper(walk, float) {
  const weights = walk.weights.map(float);
  return (before) => {
    const after = new Float64Array(walk.size);
    for (const edge of walk.edges) after[edge[1]] += before[edge[0]] * weights[edge[2]];
    return after;
  };
}

const massAt = (size, state) => Float64Array.from({ length: size }, (_, i) => (i === state ? 1 : 0));

function curves(float) {
  const stationary = data.stationary.map(float);
  const step = stepper(data.chain, float);
  const distanceOf = (row) => row.reduce((sum, mass, i) => sum + Math.abs(mass - stationary[i]), 0) / 2;
  const mostSteps = Math.max(10, Math.min(400, 2e7 / (data.chain.size * data.chain.edges.length)));
  const distance = [];
  let rows = stationary.map((_, state) => massAt(data.chain.size, state));
  do {
    distance.push(Math.max(...rows.map(distanceOf)));
    rows = rows.map(step);
  } while (distance.length <= 10 || (distance.length <= mostSteps && distance[distance.length - 1] > 0.005));
  const result = [{ name: "distance from the worst start", colour: "#1a1a1a", values: distance }];
  if (!data.stopped) return result;
  const stepStopped = stepper(data.stopped, float);
  let masses = massAt(data.stopped.size, 0);
  const tail = distance.map(() => {
    const outside = masses.slice(0, -1).reduce((sum, mass) => sum + mass, 0);
    masses = stepStopped(masses);
    return outside;
  });
  const expected = float(data.expectedTau);
  return result.concat(
    { name: "Pr(τ > t)", colour: "#3465a4", values: tail },
    { name: "E[τ]/(t + 1), up to 1", colour: "#c4661f", values: tail.map((_, t) => Math.min(1, expected / (t + 1))) });
}

const penFor = (plot) => (name, attributes, text = "") => {
  const element = plot.appendChild(document.createElementNS(plot.namespaceURI, name));
  for (const key of Object.keys(attributes)) element.setAttribute(key, attributes[key]);
  element.textContent = text;
};

function drawPlot(plot, series) {
  const draw = penFor(plot);
  const steps = series[0].values.length - 1;
  const x = (t) => 50 + (720 * t) / steps;
  const y = (value) => 290 - 250 * value;
  plot.setAttribute("viewBox", "0 0 800 330");
  for (const level of [0, 0.25, 0.5, 0.75, 1]) {
    draw("line", { x1: x(0), x2: x(steps), y1: y(level), y2: y(level), stroke: "#ddd" });
    draw("text", { x: 42, y: y(level) + 4, "text-anchor": "end" }, level);
  }
  for (let t = 0; t <= steps; t += Math.ceil(steps / 10)) draw("text", { x: x(t), y: 308, "text-anchor": "middle" }, t);
  draw("text", { x: x(steps / 2), y: 326, "text-anchor": "middle" }, "steps t");
  series.forEach(({ name, colour, values }, i) => {
    const points = values.map((value, t) => `${x(t)},${y(value)}`).join(" ");
    draw("polyline", { points, stroke: colour, "stroke-dasharray": ["none", "7 4", "2 4"][i], "data-values": values });
    draw("text", { x: 50 + 260 * i, y: 20, fill: colour }, `${["—", "– –", "···"][i]} ${name}`);
  });
}

// A word stays as it is.
const rounded = (value, digits = 6) => (typeof value === "number" ? String(Number(value.toPrecision(digits))) : value);

// Returns a function that gives each value of the data at `point`, as a float or a word.
function floatsAt(point) {
  const exact = evaluator(point);
  const float = window.closedForms ? window.closedForms(data.parts, exact, toFloat) : (value) => toFloat(exact(value));
  return (value) => (Array.isArray(value) ? float(value) : value);
}

// Where one slider stands at each of several places, and the others stay. A place that is outside has no `float`.
function placesAlong(settings, moved) {
  const top = settings[moved] < 1 ? 1 : Math.ceil(2 * settings[moved]);
  return Array.from({ length: 50 }, (_, i) => {
    const setting = (top * (2 * i + 1)) / 100;
    const point = pointFor(settings.map((own, k) => (k === moved ? setting : own)));
    return point ? { across: toFloat(point[moved]), float: floatsAt(point) } : {};
  });
}

function drawAnswer(plot, values, places, now) {
  const series = values.map((value) => places.map(({ across, float }) => [across, float ? float(value) : NaN]));
  const shown = series.flat().filter(([, height]) => Number.isFinite(height));
  if (shown.length === 0) return;
  const [[left, right], [low, high]] = [0, 1].map((k) => [Math.min, Math.max].map((f) => f(...shown.map((p) => p[k]))));
  const x = (across) => 80 + (690 * (across - left)) / (right - left || 1);
  const y = (height) => 160 - (150 * (height - low)) / (high - low || 1);
  const draw = penFor(plot);
  plot.setAttribute("viewBox", "0 0 800 190");
  plot.style.display = "";
  for (const level of new Set([low, high])) {
    draw("line", { x1: x(left), x2: x(right), y1: y(level), y2: y(level), stroke: "#ddd" });
    draw("text", { x: 72, y: y(level) + 4, "text-anchor": "end" }, rounded(level, 3));
  }
  for (const end of [left, right]) draw("text", { x: x(end), y: 182, "text-anchor": "middle" }, rounded(end, 3));
  series.forEach((points, i) => {
    const isDrawn = (k) => k >= 0 && Number.isFinite(points[k][1]);
    const d = points.map(([a, b], k) => (isDrawn(k) ? `${isDrawn(k - 1) ? "L" : "M"}${x(a)},${y(b)}` : "")).join("");
    draw("path", { d, stroke: colourOf(i), "data-points": JSON.stringify(points) });
    const height = now.float(values[i]);
    if (Number.isFinite(height)) draw("circle", { cx: x(now.across), cy: y(height), r: 4, fill: colourOf(i) });
  });
}

const colourOf = (i) => `hsl(${(215 + 137 * i) % 360}, 55%, 40%)`;
const chooser = document.getElementById("across");

function showAnswers(settings, point, float) {
  const moved = chooser ? chooser.selectedIndex : -1;
  const places = point && chooser ? placesAlong(settings, moved) : [];
  document.querySelectorAll(".answer").forEach((answer, i) => {
    answer.querySelectorAll(".values td").forEach((cell, k) => {
      const value = point ? float(data.answers[i][k]) : "";
      cell.textContent = rounded(value);
      cell.style.color = colourOf(k);
    });
    const plot = answer.querySelector("svg");
    plot.replaceChildren();
    plot.style.display = "none";
    if (places.length > 0) drawAnswer(plot, data.answers[i], places, { across: toFloat(point[moved]), float });
  });
}

const controls = [...document.querySelectorAll("#sliders label")].map((label) => {
  const [slider, box, output] = label.querySelectorAll("input, output");
  return { slider, box, output };
});

function update() {
  const settings = controls.map(({ box }) => box.valueAsNumber);
  const point = pointFor(settings);
  const float = point && floatsAt(point);
  showAnswers(settings, point, float);
  document.getElementById("outside").hidden = Boolean(point);
  const values = point ? data.bars.map(float) : [];
  const lengths = values.map((value) => parseFloat(value));
  const largest = Math.max(...lengths);
  document.querySelectorAll(".bars tr").forEach((row, i) => {
    row.querySelector("div").style.width = point ? `${(100 * lengths[i]) / largest}%` : 0;
    row.lastElementChild.textContent = point ? rounded(values[i]) : "";
  });
  controls.forEach(({ output }, i) => {
    output.textContent = point && Array.isArray(data.total) ? `→ ${rounded(toFloat(point[i]))}` : "";
  });
  if (controls.length > 0) {
    document.getElementById("point").textContent =
      (point || []).map(([a, b], i) => `${data.parameters[i]}=${a}/${b}`).join(",");
  }
  const plot = document.getElementById("plot");
  if (plot) plot.replaceChildren();
  if (plot && point) drawPlot(plot, curves(float));
}

firstSettings().forEach((setting, i) => {
  const { slider, box } = controls[i];
  slider.value = box.value = setting;
  for (const [moved, other] of [[slider, box], [box, slider]]) {
    moved.addEventListener("input", () => {
      other.value = moved.value;
      update();
    });
  }
});
if (chooser) chooser.addEventListener("change", update);
update();
