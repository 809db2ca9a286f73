// The picture that flips, with its similarity map and spectra.

const CLIP_SAMPLES = 30011; // a prime, so that they do not all fall at one time

class Viewer {
  constructor() {
    this.section = new Frame("section", { left: 58 });
    this.similarity = new Frame("similarity", WITH_SCALE);
    this.spectra = new Frame("spectra", WITH_SCALE);
    this.fk = new Frame("fk", WITH_SCALE);
    this.zoom = new Zoom(["x", "y"], () => this.draw());
    // `louder` is in dB, and stays from one picture to the next.
    this.state = { layer: "input", louder: 0, isBalanced: survey.balance, hasAgc: survey.agc, hasMarks: true, isColoured: false };
    this.picture = null;
  }

  // Called once there is a picture.
  listen() {
    this.zoom.attach(this.section);
    this.zoom.attach(this.similarity);
    this.section.canvas.addEventListener("pointermove", (event) => this.readOut(this.section.placeOf(event)));
    this.section.canvas.addEventListener("pointerleave", () => (byId("readout").textContent = ""));
    for (const button of byId("layers").children) button.onclick = () => this.set({ layer: button.dataset.layer });
    byId("clip").oninput = (event) => this.set({ louder: -event.target.valueAsNumber });
    byId("balance").onclick = () => this.balance();
    byId("agc").onclick = () => this.toggle("hasAgc");
    byId("colour").onclick = () => this.toggle("isColoured");
    byId("whole").onclick = () => this.zoom.fit();
  }

  // Another result of the same input keeps the zoom, the gains and the clip.
  show(picture, hasSameInput = false) {
    this.picture = picture;
    this.data = unpackPicture(picture);
    if (!hasSameInput) {
      this.clips = new Map();
      this.gainsByKind = {};
      this.zoom.cover({ x: extentOf(picture.across), y: extentOf(picture.down) });
    }
    byId("name").textContent = picture.name;
    byId("scores").textContent = picture.scores ? scoresText(picture.scores) : "";
    byId("note").textContent = byId("note").title = picture.note;
    byId("loss").textContent = byId("loss").title = picture.loss ? `Flagged: ${picture.loss}` : "";
    this.draw();
  }

  set(changes) {
    Object.assign(this.state, changes);
    this.draw();
  }

  toggle(name) {
    this.set({ [name]: !this.state[name] });
  }

  // AGC balances too, so it gives way.
  balance() {
    this.set({ isBalanced: this.state.hasAgc || !this.state.isBalanced, hasAgc: false });
  }

  flip(step) {
    this.set({ layer: LAYERS[(LAYERS.indexOf(this.state.layer) + step + 3) % 3] });
  }

  amplify(decibels) {
    this.set({ louder: clamp(this.state.louder + decibels, -byId("clip").max, byId("clip").max) });
  }

  // The input sets the gains and the clip of all three layers, so that they compare.
  get gains() {
    const { state, picture, data, gainsByKind } = this;
    const samples = picture.down.n;
    if (picture.isMap) return null;
    if (state.hasAgc) return (gainsByKind.agc ??= agcGains(data.layers.input, samples, picture.agcWindow));
    if (!state.isBalanced) return null;
    return (gainsByKind.balance ??= data.layers.input.map((_, i) => data.gains[Math.floor(i / samples)]));
  }

  get clip() {
    const { gains, picture } = this;
    if (!this.clips.has(gains)) {
      this.clips.set(gains, survey.clip && !gains ? survey.clip / picture.level : this.percentile(gains));
    }
    return this.clips.get(gains) * 10 ** (-this.state.louder / 20);
  }

  percentile(gains) {
    const { input } = this.data.layers;
    const magnitudes = [];
    for (let place = 0; place < input.length; place += Math.max(1, input.length / CLIP_SAMPLES)) {
      const i = Math.floor(place);
      if (input[i]) magnitudes.push(Math.abs(input[i]) * (gains ? gains[i] : 1));
    }
    return Float32Array.from(magnitudes).sort()[Math.round((survey.pclip / 100) * (magnitudes.length - 1))] || 1;
  }

  draw() {
    if (!this.picture) return this.section.message("The input holds no data to show");
    const { picture, data, state, gains, clip, section, similarity } = this;
    section.begin(this.zoom.view);
    const samples = { values: data.layers[state.layer], columns: picture.across.n, rows: picture.down.n, gains };
    paintGrid(section, samples, [-clip, clip], state.isColoured ? BLUE_TO_RED : GREY);
    if (state.hasMarks) paintMarks(section, picture.regions, data.gate);
    similarity.begin(this.zoom.view);
    paintGrid(similarity, { ...picture.similarity, values: data.similarity }, [0, 255], NIGHT_TO_DAY);
    paintScale(similarity, NIGHT_TO_DAY, "0", "1");
    for (const frame of [section, similarity]) {
      frame.axes(picture.across, picture.down);
      this.zoom.drawBand(frame);
    }
    drawSpectra(this.spectra, picture.spectra);
    drawFk(this.fk, picture.fk, data.fk?.[LAYERS.indexOf(state.layer)]);
    this.drawControls();
  }

  drawControls() {
    const { state, gains, clip, picture } = this;
    for (const button of byId("layers").children) button.setAttribute("aria-pressed", button.dataset.layer === state.layer);
    byId("balance").setAttribute("aria-pressed", Boolean(gains) && !state.hasAgc);
    byId("agc").setAttribute("aria-pressed", Boolean(gains) && state.hasAgc);
    byId("balance").disabled = byId("agc").disabled = picture.isMap;
    byId("colour").setAttribute("aria-pressed", state.isColoured);
    byId("clip").value = -state.louder;
    byId("clip-value").textContent = gains ? `\u00b1${amplitude(clip)} RMS` : `\u00b1${amplitude(clip * picture.level)}`;
    byId("fk-caption").textContent = `f-k of ${state.layer === "removed" ? "what was" : "the"} ${state.layer}, in dB`;
  }

  readOut(place) {
    const { across, down, level } = this.picture;
    const [column, row] = [clamp(Math.round(place.x), 0, across.n - 1), clamp(Math.round(place.y), 0, down.n - 1)];
    const value = this.data.layers[this.state.layer][column * down.n + row] * level;
    byId("readout").textContent = [
      `${across.label} ${rounded(valueAt(across, column), 9)}`,
      `${down.label} ${rounded(valueAt(down, row), 7)}`,
      `about ${amplitude(Number(value.toPrecision(2)))}`,
    ].join(" \u00b7 ");
  }
}
