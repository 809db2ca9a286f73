// A canvas with axes. Places are indices along each axis, and the axis turns them into values:
// it is {label, n, o, d}, or {label, n, values} where the steps are uneven.

const style = getComputedStyle(document.documentElement);
const colourOf = (name) => style.getPropertyValue(`--${name}`);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const extentOf = (axis) => [-0.5, axis.n - 0.5];
const valueAt = (axis, index) => (axis.values ? axis.values[index] : axis.o + axis.d * index);

function roundNumbers(low, high, count, least) {
  const rough = Math.max((high - low) / count, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const numbers = [];
  for (let k = Math.ceil(low / step); k * step <= high && numbers.length <= count + 1; k++) numbers.push(k * step);
  return numbers;
}

// Pairs of an index and its text.
function ticksOf(axis, span, count) {
  const write = axis.write ?? ((value) => rounded(value, 10));
  const [low, high] = [Math.min(...span), Math.max(...span)];
  if (axis.values) {
    return roundNumbers(Math.max(low, 0), Math.min(high, axis.n - 1), count, 1).map((i) => [i, write(axis.values[i])]);
  }
  const ends = [valueAt(axis, low), valueAt(axis, high)];
  const isWhole = axis.n && Number.isInteger(axis.o) && Number.isInteger(axis.d);
  const numbers = (about) => roundNumbers(Math.min(...ends), Math.max(...ends), about, isWhole ? 1 : 0);
  // One tick alone gives no scale.
  return numbers(numbers(count).length > 1 ? count : 2 * count).map((value) => [(value - axis.o) / axis.d, write(value)]);
}

class Frame {
  constructor(id, margins = {}) {
    this.canvas = byId(id);
    this.context = this.canvas.getContext("2d");
    this.margins = { left: 52, right: 8, top: 5, bottom: 32, ...margins };
  }

  // Clears the canvas. `view` is {x: [left, right], y: [top, bottom]}.
  begin(view) {
    const { clientWidth, clientHeight } = this.canvas;
    const { left, right, top, bottom } = this.margins;
    this.canvas.width = Math.round(clientWidth * devicePixelRatio);
    this.canvas.height = Math.round(clientHeight * devicePixelRatio);
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.font = `11px ${getComputedStyle(this.canvas).fontFamily}`;
    this.view = view;
    this.box = { left, top, width: Math.max(clientWidth - left - right, 1), height: Math.max(clientHeight - top - bottom, 1) };
  }

  toX(index) {
    return this.box.left + (this.box.width * (index - this.view.x[0])) / (this.view.x[1] - this.view.x[0]);
  }

  toY(index) {
    return this.box.top + (this.box.height * (index - this.view.y[0])) / (this.view.y[1] - this.view.y[0]);
  }

  // The place under the pointer, or the nearest one in view.
  placeOf(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    const along = ([start, end], share) => start + (end - start) * clamp(share, 0, 1);
    return {
      x: along(this.view.x, (event.clientX - left - this.box.left) / this.box.width),
      y: along(this.view.y, (event.clientY - top - this.box.top) / this.box.height),
    };
  }

  inside(paint) {
    const { context, box } = this;
    context.save();
    context.beginPath();
    context.rect(box.left, box.top, box.width, box.height);
    context.clip();
    context.beginPath();
    paint(context);
    context.restore();
  }

  text(words, x, y, align = "center", colour = "quiet") {
    Object.assign(this.context, { textAlign: align, textBaseline: "middle", fillStyle: colourOf(colour) });
    this.context.fillText(words, x, y);
  }

  // Ticks reach across the box if `hasGrid`.
  axes(across, down, hasGrid = false) {
    const { context, box } = this;
    const bottom = box.top + box.height;
    const mark = (x, y, width, height) => {
      context.fillStyle = colourOf(hasGrid ? "rule" : "quiet");
      context.fillRect(Math.round(x - 0.5), Math.round(y - 0.5), width, height);
    };
    for (const [index, words] of ticksOf(across, this.view.x, Math.max(box.width / 55, 2))) {
      const x = this.toX(index);
      mark(x, hasGrid ? box.top : bottom, 1, hasGrid ? box.height + 4 : 4);
      this.text(words, Math.min(x, this.canvas.clientWidth - context.measureText(words).width / 2), bottom + 12);
    }
    for (const [index, words] of ticksOf(down, this.view.y, Math.max(box.height / 32, 2))) {
      mark(box.left - 4, this.toY(index), hasGrid ? box.width + 4 : 4, 1);
      this.text(words, box.left - 7, this.toY(index), "right");
    }
    context.strokeStyle = colourOf(hasGrid ? "rule" : "quiet");
    context.strokeRect(box.left - 0.5, box.top - 0.5, box.width + 1, box.height + 1);
    this.text(across.label, box.left + box.width / 2, bottom + 25);
    context.save();
    context.rotate(-Math.PI / 2);
    this.text(down.label, -(box.top + box.height / 2), 7);
    context.restore();
  }

  message(words) {
    this.begin(null);
    this.text(words, this.canvas.clientWidth / 2, this.canvas.clientHeight / 2);
  }
}
