// Spectra in frequency and in f-k. Both are in dB below the input's peak.

const LOWEST_DECIBELS = -80;
const WITH_SCALE = { right: 38 };

function drawSpectra(frame, spectra) {
  if (!spectra) return frame.message("None for this picture");
  const curves = spectra.layers.map((layer) => unpack(layer, Float32Array));
  const lowest = Math.max(LOWEST_DECIBELS, Math.min(...curves.flatMap((curve) => [...curve]), -20));
  frame.begin({ x: extentOf(spectra.frequency), y: [3, lowest - 3] });
  frame.axes(spectra.frequency, { label: "dB", o: 0, d: 1 }, true);
  frame.inside((context) => {
    context.fillStyle = colourOf("gate");
    const { o, d } = spectra.frequency;
    for (const corner of survey.band ?? []) context.fillRect(frame.toX((corner - o) / d) - 0.7, frame.box.top, 1.4, frame.box.height);
  });
  // The input is wider, so that it shows from under whichever of the others follows it.
  curves.forEach((curve, layer) => frame.inside((context) => {
    curve.forEach((value, i) => context.lineTo(frame.toX(i), frame.toY(value)));
    Object.assign(context, { strokeStyle: colourOf(LAYERS[layer]), lineWidth: layer ? 1.2 : 2.2, lineJoin: "round" });
    context.stroke();
  }));
}

function drawFk(frame, fk, values) {
  if (!fk) return frame.message("None for this picture");
  const { wavenumber, frequency } = fk;
  frame.begin({ x: extentOf(wavenumber), y: extentOf(frequency) });
  paintGrid(frame, { values, columns: wavenumber.n, rows: frequency.n }, [0, 255], NIGHT_TO_DAY);
  frame.axes(wavenumber, frequency);
  paintScale(frame, NIGHT_TO_DAY, `-${survey.decibels}`, "0");
}
