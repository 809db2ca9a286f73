// Zooming and panning a frame, by pointer and wheel.

const SMALLEST_SPAN = 4; // indices
const SHORTEST_DRAG = 5; // pixels; less is a click

class Zoom {
  // `names` lists the axes that zoom: "x", "y" or both.
  constructor(names, onChange) {
    Object.assign(this, { names, onChange, extent: {}, view: {}, band: null });
  }

  // The view stays if the new extent is the old one, so that like pictures can be compared.
  cover(extent) {
    if (JSON.stringify(extent) !== JSON.stringify(this.extent)) this.view = { ...extent };
    this.extent = extent;
  }

  // `spanOf` gives the wanted span of each axis, which is then kept within the extent.
  move(spanOf) {
    for (const name of this.names) {
      const [low, high] = this.extent[name];
      const [start, end] = spanOf(name, this.view[name]);
      const length = Math.min(Math.max(Math.abs(end - start), SMALLEST_SPAN), high - low);
      const first = clamp((start + end - length) / 2, low, high - length);
      this.view[name] = [first, first + length];
    }
    this.onChange();
  }

  fit() {
    this.move((name) => this.extent[name]);
  }

  scale(factor, about) {
    this.move((name, span) => {
      const centre = about ? about[name] : (span[0] + span[1]) / 2;
      const allowed = Math.max(factor, SMALLEST_SPAN / (span[1] - span[0]));
      return span.map((end) => centre + (end - centre) * allowed);
    });
  }

  attach(frame, onClick = () => {}) {
    const { canvas } = frame;
    let start = null;
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.scale(1.25 ** Math.sign(event.deltaY), frame.placeOf(event));
    }, { passive: false });
    canvas.addEventListener("dblclick", () => this.fit());
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      start = { event, place: frame.placeOf(event), hasMoved: false };
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!start) return;
      const place = frame.placeOf(event);
      start.hasMoved ||= Math.hypot(event.clientX - start.event.clientX, event.clientY - start.event.clientY) > SHORTEST_DRAG;
      if (start.event.shiftKey) {
        this.move((name, span) => span.map((end) => end + start.place[name] - place[name]));
      } else if (start.hasMoved) {
        this.band = Object.fromEntries(this.names.map((name) => [name, [start.place[name], place[name]]]));
        this.onChange();
      }
    });
    canvas.addEventListener("pointerup", () => {
      const [band, pressed] = [this.band, start];
      this.band = start = null;
      if (band) this.move((name) => band[name]);
      else if (pressed && !pressed.hasMoved) onClick(pressed.place);
    });
    canvas.addEventListener("pointercancel", () => {
      this.band = start = null;
      this.onChange();
    });
  }

  drawBand(frame) {
    if (!this.band) return;
    const [left, right] = this.band.x.map((x) => frame.toX(x));
    const [top, bottom] = (this.band.y ?? frame.view.y).map((y) => frame.toY(y));
    Object.assign(frame.context, { fillStyle: "#1f62b030", strokeStyle: colourOf("accent") });
    frame.context.fillRect(left, top, right - left, bottom - top);
    frame.context.strokeRect(left, top, right - left, bottom - top);
  }
}
