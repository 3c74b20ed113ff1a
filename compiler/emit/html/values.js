// Evaluates the formulas of the report at a point, and says where they hold.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const names = data.parameters.map(({ name }) => name);

// For each part of the formulas, the places of the parameters in it.
const mentions = [];
for (const { op, text, of } of data.parts) {
  const own = op === "x" && names.includes(text) ? [names.indexOf(text)] : of.flatMap((id) => mentions[id]);
  mentions.push([...new Set(own)].sort((a, b) => a - b));
}
const parametersIn = (value) => (Array.isArray(value) ? mentions[value[0]] : []);

// Returns a function that gives each rational value of the data at `point`, as a fraction.
function evaluator(point) {
  const known = [];
  const compute = ({ op, text, of }) => {
    const operands = of.map(part);
    switch (op) {
      case "1": return [BigInt(text), ONE];
      case "x": return point[names.indexOf(text)];
      case "^": return operands[0].map((integer) => integer ** BigInt(text));
      case "-": return [-operands[0][0], operands[0][1]];
      default: return operands.reduce({ "+": add, "*": multiply, "/": divide }[op]);
    }
  };
  function part(id) {
    if (!known[id]) known[id] = compute(data.parts[id]);
    return known[id];
  }
  return ([id]) => part(id);
}

// Returns a function that gives each value of the data at `point`. That has a `fraction`, or a `float` with so many
// `digits` right, or `words`. With `isFault`, those say why there is no value.
function valuesAt(point) {
  const exact = evaluator(point);
  const closed = window.closedForms && window.closedForms(data.parts, exact, toFloat);
  return (value) => {
    if (!Array.isArray(value)) return typeof value === "string" ? { words: value } : value;
    const found = (closed && closed(value)) || { fraction: exact(value) };
    return found.fraction && found.fraction[1] === ZERO ? { words: "undefined", isFault: true } : found;
  };
}

const floatOf = ({ fraction, float = NaN }) => (fraction ? toFloat(fraction) : float);

function holds({ value }, at) {
  const { fraction, words } = at(value);
  return fraction ? fraction[0] > ZERO : words === "true";
}

// Settings are what the controls say. Those in a sum are scaled to keep it. Gives the `point` and the values `at` it,
// or else the `fault`.
function placeFor(settings, isForBars = false) {
  const wrong = (test) => names.filter((_, i) => test(settings[i], data.parameters[i]))[0];
  const faults = [
    [(setting) => setting === null, "must be a number, such as 0.5, 2/3 or 1e-6"],
    [([a], { kind }) => kind === "share" && a <= ZERO, "must be positive"],
    [([a], { kind }) => (kind === "time" || kind === "steps") && a < ZERO, "is a time, so it cannot be negative"],
    [([a, b], { kind }) => kind === "steps" && a % b !== ZERO, "counts steps, so it must be whole"],
  ];
  for (const [test, words] of faults) {
    if (wrong(test)) return { fault: `${wrong(test)} ${words}` };
  }
  const point = data.parameters.map(({ share }) => share).map(evaluator(settings)).map(lowestTerms);
  const at = valuesAt(point);
  const broken = data.conditions.find((condition) => (isForBars || !condition.isOnlyForBars) && !holds(condition, at));
  if (!broken) return { point, at };
  return { fault: `this needs ${broken.text}; change ${parametersIn(broken.value).map((i) => names[i]).join(" or ")}` };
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

function distanceCurves(float) {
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
  if (!data.stopped) return [distance];
  const stepStopped = stepper(data.stopped, float);
  let masses = massAt(data.stopped.size, 0);
  const tail = distance.map(() => {
    const outside = masses.slice(0, -1).reduce((sum, mass) => sum + mass, 0);
    masses = stepStopped(masses);
    return outside;
  });
  const expected = float(data.expectedTau);
  return [distance, tail, tail.map((_, t) => Math.min(1, expected / (t + 1)))];
}
