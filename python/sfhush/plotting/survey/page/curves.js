// The scores along the survey. A point is one gather or tile, or in a very long survey `merged`
// neighbours: their highest and lowest scores, and the place of the one that lost most.

const LAST_CURVE = "agc"; // it carries the axis
const LEAST_TOP = 0.1; // so that a curve of harmless values does not look alarming

class Curves {
  constructor(onPick) {
    const { highs, lows, places, merged, count } = survey.curves;
    const columns = (packed, Type) =>
      Object.fromEntries(Object.entries(packed).map(([key, column]) => [key, unpack(column, Type)]));
    this.highs = columns(highs, Float32Array);
    this.lows = lows ? columns(lows, Float32Array) : this.highs;
    this.places = columns(places, Float64Array);
    Object.assign(this, { merged, count, current: null });
    this.zoom = new Zoom(["x"], () => this.draw());
    this.zoom.cover({ x: extentOf({ n: count }) });
    this.frames = Object.keys(MEASURES).map((key) =>
      [key, new Frame(`curve-${key}`, { left: 150, top: 7, bottom: key === LAST_CURVE ? 35 : 5 })]);
    for (const [key, frame] of this.frames) {
      const point = (place) => this.highestNear(key, frame, place.x);
      this.zoom.attach(frame, (place) => onPick(point(place)));
      frame.canvas.addEventListener("pointermove", (event) => this.describe(point(frame.placeOf(event))));
    }
  }

  pointOf(number) {
    return Math.floor(number / this.merged);
  }

  // A spike is one pixel wide, so the pointer takes the highest point within a few.
  highestNear(key, frame, x) {
    const values = this.highs[key];
    const reach = (4 * (frame.view.x[1] - frame.view.x[0])) / frame.box.width;
    const [first, middle, last] = [x - reach, x, x + reach].map((at) =>
      clamp(this.pointOf(Math.round(at)), 0, values.length - 1));
    let best = middle;
    for (let point = first; point <= last; point++) if (values[point] > values[best]) best = point;
    return best;
  }

  describe(point) {
    const { gather, value, trace } = this.places;
    const scores = Object.fromEntries(Object.keys(MEASURES).map((key) => [key, this.highs[key][point]]));
    const name = `${survey.key} ${rounded(value[point], 10)}, from trace ${counted(trace[point])} of the file`;
    const among = this.merged > 1 ? `The highest of ${this.merged}; the worst is ` : "";
    byId("pointed").textContent = `${among}${name} (gather=${gather[point]}): ${scoresText(scores)}`;
  }

  draw() {
    const along = { label: `${survey.unit}s, in the file's order`, n: this.count, o: 1, d: 1 };
    for (const [key, frame] of this.frames) {
      const top = 1.15 * this.highs[key].reduce((most, value) => (value > most ? value : most), LEAST_TOP);
      const write = key === "leakage" ? undefined : (share) => `${rounded(100 * share, 4)}%`;
      frame.begin({ x: this.zoom.view.x, y: [top, -0.06 * top] });
      frame.axes(key === LAST_CURVE ? along : { ...along, label: "", write: () => "" }, { label: "", o: 0, d: 1, write }, true);
      frame.text(MEASURES[key].name, 0, frame.box.top + frame.box.height / 2, "left", "ink");
      frame.inside((context) => this.drawCurve(key, frame, context));
      this.zoom.drawBand(frame);
    }
  }

  drawCurve(key, frame, context) {
    const [highs, lows] = [this.highs[key], this.lows[key]];
    const colour = key === "removed" || key === "agc" ? "removed" : "accent";
    const xOf = (point) => frame.toX(Math.min((point + 0.5) * this.merged - 0.5, this.count - 1));
    const [first, last] = frame.view.x.map((x, end) => clamp(this.pointOf(x) + 2 * end - 1, 0, highs.length - 1));
    const dot = (point, radius, colour) => {
      context.beginPath();
      context.arc(xOf(point), frame.toY(highs[point]), radius, 0, 2 * Math.PI);
      context.fillStyle = colourOf(colour);
      context.fill();
    };
    if (this.current !== null) {
      context.fillStyle = "#1f62b030";
      context.fillRect(xOf(this.pointOf(this.current)) - 3, frame.box.top, 6, frame.box.height);
    }
    for (let point = first; point <= last; point++) {
      // A gather without data leaves a gap.
      context[Number.isNaN(highs[point - 1]) ? "moveTo" : "lineTo"](xOf(point), frame.toY(lows[point]));
      context.lineTo(xOf(point), frame.toY(highs[point]));
    }
    Object.assign(context, { strokeStyle: colourOf(colour), lineJoin: "bevel" });
    context.stroke();
    const isSparse = last - first < frame.box.width / 5;
    for (let point = first; point <= last; point++) {
      if (key === "lost" && (this.highs.flagged[point] || highs[point] >= survey.outlier)) dot(point, 3, "alarm");
      else if (isSparse || Number.isNaN(highs[point - 1])) dot(point, 1.8, colour);
    }
  }

  asTable() {
    const prefix = this.merged > 1 ? `highest_of_${this.merged}_` : "";
    const scores = Object.keys(this.highs);
    const rows = Array.from(this.places.gather, (gather, point) => [
      gather, rounded(this.places.value[point], 10), this.places.trace[point],
      ...scores.map((key) => (Number.isNaN(this.highs[key][point]) ? "" : rounded(this.highs[key][point], 4))),
    ]);
    return [["gather", "value", "first_trace", ...scores.map((key) => prefix + key)], ...rows].join("\n") + "\n";
  }
}
