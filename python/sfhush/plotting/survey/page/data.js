// The survey's data, unpacked from the page, and how its numbers are written.

const byId = (id) => document.getElementById(id);
const survey = JSON.parse(byId("survey").textContent);
const LAYERS = ["input", "output", "removed"];

function unpack(base64, Type) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Type(bytes.buffer);
}

// A sample is a signed byte on a logarithmic scale (mu-law), relative to its trace's peak.
function expand(packed, samples) {
  const levels = Float32Array.from({ length: 255 }, (_, i) =>
    (Math.sign(i - 127) * Math.expm1((Math.abs(i - 127) / 127) * Math.log1p(survey.mu))) / survey.mu);
  const codes = unpack(packed.codes, Int8Array);
  const peaks = unpack(packed.peaks, Float32Array);
  return Float32Array.from(codes, (code, i) => levels[code + 127] * peaks[Math.floor(i / samples)]);
}

// The gain of each sample that gives the window round it unit RMS. Mutes do not count.
function agcGains(input, samples, window) {
  const gains = new Float32Array(input.length);
  const [energy, count] = [new Float64Array(samples + 1), new Int32Array(samples + 1)];
  for (let start = 0; start < input.length; start += samples) {
    // Summed from the end, where a raw trace is quietest, so that rounding cannot drown that.
    for (let i = samples - 1; i >= 0; i--) {
      energy[i] = energy[i + 1] + input[start + i] ** 2;
      count[i] = count[i + 1] + (input[start + i] !== 0);
    }
    for (let i = 0; i < samples; i++) {
      const [top, bottom] = [Math.max(i - (window >> 1), 0), Math.min(i + (window >> 1) + 1, samples)];
      const sum = energy[top] - energy[bottom];
      gains[start + i] = sum > 0 ? Math.sqrt((count[top] - count[bottom]) / sum) : 0;
    }
  }
  return gains;
}

// Every layer runs trace by trace, in units of the picture's `level`.
function unpackPicture(picture) {
  const output = expand(picture.output, picture.down.n);
  const removed = expand(picture.removed, picture.down.n);
  return {
    layers: { input: output.map((value, i) => value + removed[i]), output, removed },
    gains: unpack(picture.gains, Float32Array),
    gate: picture.gate.map((edge) => unpack(edge, Float32Array)),
    similarity: unpack(picture.similarity.values, Uint8Array),
    fk: picture.fk && picture.fk.layers.map((layer) => unpack(layer, Uint8Array)),
  };
}

const rounded = (value, digits) => String(Number(value.toPrecision(digits)));
const amplitude = (value) =>
  value && (Math.abs(value) >= 1e5 || Math.abs(value) < 1e-3) ? value.toExponential(2) : rounded(value, 3);
const percent = (share) => `${(100 * share).toFixed(share < 9.995 ? 1 : 0)}%`;
const counted = (number) => number.toLocaleString("en");

const MEASURES = {
  lost: { name: "Signal lost", write: percent },
  leakage: { name: "Leakage", write: (value) => value.toFixed(3) },
  removed: { name: "Energy removed", write: percent },
  agc: { name: "Under AGC", write: percent },
};

function scoresText(scores) {
  if (Number.isNaN(scores.lost)) return "no data";
  return Object.entries(MEASURES)
    .map(([key, { name, write }]) => `${name} ${write(scores[key])}`)
    .join(" \u00b7 ");
}
