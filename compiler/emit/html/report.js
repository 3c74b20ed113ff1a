// Keeps the values and the curves of the report in step with its controls.
"use strict";

const all = (selector, parent = document) => [...parent.querySelectorAll(selector)];
const start = firstSettings();
const controls = all(".control").map((element, i) => new Control(element, data.parameters[i].kind, rangeOf(i, start), start[i]));

function textOf(value, { point, at, fault }) {
  if (fault) return fault;
  const { fraction, float, digits, words, isFault } = at(value);
  if (isFault) return `${words} at ${parametersIn(value).map((i) => `${names[i]} = ${written(point[i])}`).join(", ")}`.replace("= ≈", "≈");
  return words || (fraction ? written(fraction) : written(fromFloat(float), digits));
}

function showValue(cell, value, place) {
  cell.textContent = textOf(value, place);
  cell.classList.toggle("fault", Boolean(place.fault || place.at(value).isFault));
  cell.classList.toggle("exact", !cell.classList.contains("fault") && !cell.textContent.startsWith("≈"));
}

// The places at which one parameter has moved and the others have stayed, the present one among them.
function placesAlong(moved, settings, now) {
  const { settings: along, ...axis } = controls[moved].sweep();
  const places = [...new Set(along)].map((own) => {
    const place = placeFor(settings.map((other, k) => (k === moved ? fromFloat(own) : other)));
    return { ...place, across: place.point ? toFloat(place.point[moved]) : own };
  });
  const here = { ...now, across: toFloat(now.point[moved]) };
  places.push(here);
  places.sort((a, b) => a.across - b.across);
  const ends = [axis.low, axis.high, ...places.filter(({ point }) => point).map(({ across }) => across)];
  return { places, here, axis: { ...axis, low: Math.min(...ends), high: Math.max(...ends) } };
}

function drawAnswer(figure, values, { places, here, axis }) {
  const isTruth = values.every((value) => ["true", "false"].includes(here.at(value).words));
  const pointOf = (value, { across, at }) =>
    [across, !at ? NaN : isTruth ? { false: 0, true: 1 }[at(value).words] : floatOf(at(value))];
  const series = values.map((value) => ({ points: places.map((place) => pointOf(value, place)), mark: pointOf(value, here) }));
  const heights = series.flatMap(({ points }) => points.map(([, height]) => height));
  const drawn = heights.filter(Number.isFinite);
  figure.querySelector(".gaps").hidden = drawn.length === heights.length;
  if (drawn.length === 0) return;
  // A linear scale would press the present value flat against the axis, if that is far below the top.
  const isFlat = Math.max(...series.map(({ mark }) => mark[1] || 0)) < Math.max(...drawn) / 100;
  const up = isTruth ? { low: -0.1, high: 1.1, words: ["false", "true"] } : axisAround(drawn, axis.isLog || isFlat);
  drawChart(figure.querySelector("svg"), axis, up, series);
}

function showAnswers(settings, place) {
  const along = [];
  all(".answer").forEach((answer, i) => {
    all(".values td", answer).forEach((cell, k) => showValue(cell, data.answers[i][k], place));
    const figure = answer.querySelector("figure");
    if (!figure || place.fault) return;
    const moved = Number(figure.querySelector("select").value);
    along[moved] = along[moved] || placesAlong(moved, settings, place);
    drawAnswer(figure, data.answers[i], along[moved]);
  });
}

function showBars(place) {
  const lengths = data.bars.map((value) => (place.fault ? 0 : floatOf(place.at(value)) || 0));
  all(".bars tr").forEach((row, i) => {
    row.querySelector("div").style.width = `${(100 * lengths[i]) / (Math.max(...lengths) || 1)}%`;
    showValue(row.lastElementChild, data.bars[i], place.fault && i > 0 ? { fault: "–" } : place);
  });
}

function showDistance({ at }) {
  const curves = distanceCurves((value) => (typeof value === "number" ? value : floatOf(at(value))));
  drawChart(document.getElementById("plot"), { low: 0, high: curves[0].length - 1, isWhole: true }, { low: 0, high: 1 },
    curves.map((values, i) => ({ points: values.map((value, t) => [t, value]), dashes: ["none", "7 5", "1 5"][i] })));
}

function update() {
  const settings = controls.map(({ setting }) => setting);
  const place = placeFor(settings);
  for (const plot of all(".chart")) plot.replaceChildren();
  showAnswers(settings, place);
  showBars(placeFor(settings, true));
  if (data.chain && place.point) showDistance(place);
  controls.forEach(({ box, output }, i) => {
    box.setAttribute("aria-invalid", !settings[i]);
    output.textContent = place.point && data.parameters[i].kind === "share" ? `→ ${written(place.point[i])}` : "";
  });
  const point = (place.point || []).map(([a, b], i) => `${names[i]}=${a}${b === ONE ? "" : `/${b}`}`).join(",");
  for (const span of all(".point")) span.textContent = point && ` --at ${point}`;
}

// The history keeps the settings, so that Back finds them. The browser's own memory of the boxes comes too late.
function remember() {
  try {
    history.replaceState(all("#controls [type=text], .answer select").map(({ value }) => value), "");
  } catch (tooOften) {
    setTimeout(remember, 1000);
  }
}

function changed() {
  update();
  remember();
}

// A curve is first drawn over time, if its answer has one.
all(".answer").forEach((answer, i) => {
  all(".values th", answer).forEach((head, k) => head.style.setProperty("--colour", colourOf(k)));
  const own = [...new Set(data.answers[i].flatMap(parametersIn))].sort((a, b) => a - b);
  const chooser = answer.querySelector("select");
  if (own.length === 0) return answer.querySelector("figure").remove();
  for (const k of own) chooser.add(new Option(names[k], k));
  chooser.value = own.find((k) => ["time", "steps"].includes(data.parameters[k].kind)) ?? own[0];
  chooser.addEventListener("change", changed);
});
all(".legend span").forEach((span, i) => span.style.setProperty("color", colourOf(i)));
const choosers = all(".answer select");
const kept = Array.isArray(history.state) && history.state.length === controls.length + choosers.length ? history.state : null;
controls.forEach((control, i) => {
  control.set(kept ? kept[i] : labelOf(start[i]));
  control.listen(changed);
});
choosers.forEach((chooser, i) => {
  if (kept && [...chooser.options].some(({ value }) => value === kept[controls.length + i])) chooser.value = kept[controls.length + i];
});
window.addEventListener("hashchange", remember);
window.addEventListener("resize", update);
update();
