// A box and a slider for each parameter. The box holds the value, and the slider has a range that suits it.
"use strict";

const short = (number, digits) => Number(number.toPrecision(digits));

function firstSettings() {
  let seed = 1;
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  const guess = ({ kind }, i, attempt) => {
    if (attempt < 300 && (kind === "time" || kind === "steps")) return kind === "time" ? 1 : 10;
    if (kind === "steps") return Math.floor(1000 ** random());
    if (attempt === 0) return data.hasRates ? i + 1 : Math.ceil((100 * (i + 1)) / (names.length + 2)) / 100;
    if (attempt < 300) return Math.ceil((99 / (1 + (attempt % 10))) * random()) / 100;
    return short((attempt > 700 && random() < 0.5 ? -1 : 1) * 10 ** (12 * random() - 6), 2);
  };
  for (let attempt = 0; attempt < 1000; attempt++) {
    const settings = data.parameters.map((parameter, i) => guess(parameter, i, attempt));
    if (placeFor(settings.map(fromFloat), attempt < 900).point) return settings;
  }
  return names.map(() => 1);
}

// How far parameter i can go from `start`, also once the others have made room. What is assumed of several parameters,
// such as that one rate is below another, sets no range.
function rangeOf(i, start) {
  const { kind } = data.parameters[i];
  if (kind !== "plain") return { low: 0, high: kind === "share" ? 1 : Infinity };
  const own = data.conditions.filter(({ value, isAssumed, isOnlyForBars }) =>
    !isOnlyForBars && parametersIn(value).includes(i) && (parametersIn(value).length === 1 || !(isAssumed || data.hasRates)));
  const edge = (direction, factor) => {
    const isInside = (x) => {
      const at = valuesAt(start.map((other, k) => fromFloat(k === i ? x : other * factor)));
      return own.every((condition) => holds(condition, at));
    };
    if (!isInside(start[i])) return start[i];
    let [inside, step] = [start[i], (direction * (Math.abs(start[i]) || 1)) / 4];
    for (; isInside(inside + step); step *= 2) {
      if (Math.abs((inside += step)) > 1e12) return direction * Infinity;
    }
    for (let round = 0; round < 45; round++) inside += isInside(inside + (step /= 2)) ? step : 0;
    return Math.abs(inside) < 1e-9 * Math.abs(start[i]) ? 0 : short(inside, 6);
  };
  return { low: Math.min(edge(-1, 1), edge(-1, 1e-9)), high: Math.max(edge(1, 1), edge(1, 1e-9)) };
}

class Control {
  constructor(element, kind, { low, high }, start) {
    [this.box, this.slider, this.output] = ["[type=text]", "[type=range]", "output"].map((s) => element.querySelector(s));
    this.kind = kind;
    this.isLog = kind !== "steps" && high === Infinity && start > 0;
    const reach = 10 * Math.max(1, Math.abs(start));
    this.low = this.isLog || low > -Infinity ? low : start - reach;
    this.high = this.isLog || high < Infinity ? high : start + reach;
    this.step = kind === "steps" || this.isLog ? 1 : Number(`1e${Math.floor(Math.log10((this.high - this.low) / 50))}`);
  }

  get setting() {
    return parsed(this.box.value);
  }

  listen(changed) {
    this.slider.addEventListener("input", () => {
      const place = this.slider.valueAsNumber;
      this.box.value = labelOf(this.isLog ? short(10 ** place, 2) : place);
      changed();
    });
    this.box.addEventListener("input", () => {
      this.moveSlider();
      changed();
    });
    this.box.addEventListener("keydown", (event) => {
      const direction = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (!direction || !this.setting) return;
      event.preventDefault();
      const now = toFloat(this.setting);
      // The second digit of a rate, or of a tiny probability.
      const digit = 10 ** (Math.floor(Math.log10(Math.abs(now) * (1 + direction * 1e-9))) - 1) || 0.01;
      const step = this.isLog || (this.kind !== "steps" && Math.abs(now) < this.step && now !== 0) ? digit : this.step;
      this.set(labelOf(short(now + direction * step, 12)));
      changed();
    });
  }

  set(text) {
    this.box.value = text;
    this.moveSlider();
  }

  // A slider with no end of its own grows to hold what is typed.
  moveSlider() {
    const value = this.setting ? toFloat(this.setting) : NaN;
    if (!Number.isFinite(value) || (this.isLog && value <= 0)) return;
    if (this.isLog) {
      const place = Math.log10(value);
      const min = Math.max(Math.min(-3, Math.floor(place) - 1), this.low > 0 ? Math.ceil(100 * Math.log10(this.low) + 2) / 100 : -Infinity);
      return Object.assign(this.slider, { min, max: Math.max(3, Math.ceil(place) + 1), step: 0.01, value: place });
    }
    const [min, max] = this.kind === "steps" ? [0, Math.max(100, roundedUp(2 * value || 1))]
      : [Math.floor(this.low / this.step + 1 + 1e-6), Math.ceil(this.high / this.step - 1 - 1e-6)].map((k) => tidy(k * this.step));
    Object.assign(this.slider, { min, max, step: this.step, value });
  }

  // The settings along a curve through the present one, and the axis that they lie on.
  sweep() {
    const now = toFloat(this.setting);
    const spread = (place) => Array.from({ length: 61 }, (_, k) => place(k / 60));
    if (this.kind === "time" || this.kind === "steps") {
      const isWhole = this.kind === "steps";
      const high = roundedUp(Math.max(2.5 * now, isWhole ? 10 : 0) || 1);
      return { low: 0, high, isWhole, settings: spread((part) => (isWhole ? Math.round(high * part) : short(high * part, 3))) };
    }
    if (now > 0 && (this.isLog || (this.low === 0 && now < this.step / 2))) {
      const [low, high] = [-2, 2].map((decades) => Number(`1e${Math.round(Math.log10(now)) + decades}`));
      return { low, high, isLog: true, settings: spread((part) => short(low * 1e4 ** part, 3)) };
    }
    const [low, high] = [Math.min(this.low, now), Math.max(this.isLog ? 1 : this.high, now)].map((end) => (Number.isFinite(end) ? end : now - 10));
    const inner = (part) => low + (high - low) * Math.min(0.999, Math.max(0.001, part));
    return { low, high, settings: spread((part) => tidy(Math.round((100 * inner(part)) / this.step) * this.step / 100)) };
  }
}
