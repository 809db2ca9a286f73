// Painting a grid of values in a frame.

// 256 colours that pass evenly through these, as pixels.
function palette(...stops) {
  const bytes = new Uint8ClampedArray(4 * 256).fill(255);
  for (let i = 0; i < 256; i++) {
    const place = (i / 255) * (stops.length - 1);
    const lower = Math.min(Math.floor(place), stops.length - 2);
    stops[lower].forEach((from, band) => {
      bytes[4 * i + band] = from + (stops[lower + 1][band] - from) * (place - lower);
    });
  }
  return new Uint32Array(bytes.buffer);
}

const GREY = palette([0, 0, 0], [255, 255, 255]);
const BLUE_TO_RED = palette([10, 40, 110], [70, 130, 200], [250, 250, 248], [220, 100, 70], [120, 10, 25]);
const NIGHT_TO_DAY = palette([14, 18, 48], [44, 72, 138], [36, 148, 150], [140, 204, 96], [255, 238, 110]);

// `grid` is {values, columns, rows}, column by column; one value covers `cell` indices of the frame.
// Values from `low` to `high`, each times its gain, span the colours.
// Where several fall on a pixel they are averaged, since picking one would alias.
function paintGrid(frame, { values, columns, rows, gains, cell = [1, 1] }, [low, high], colours) {
  const visible = (span, size, count, pixels) => {
    const [start, end] = span.map((index) => (index + 0.5) / size);
    const step = Math.max(1, Math.floor((end - start) / (pixels * devicePixelRatio)));
    const first = Math.max(0, Math.floor(start) - 1);
    return { first, step, n: Math.ceil((Math.min(count, Math.ceil(end) + 1) - first) / step) };
  };
  const x = visible(frame.view.x, cell[0], columns, frame.box.width);
  const y = visible(frame.view.y, cell[1], rows, frame.box.height);
  const image = new ImageData(x.n, y.n);
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < x.n; i++) {
    const left = x.first + i * x.step;
    const right = Math.min(left + x.step, columns);
    for (let j = 0; j < y.n; j++) {
      const top = y.first + j * y.step;
      const bottom = Math.min(top + y.step, rows);
      let sum = 0;
      for (let column = left; column < right; column++) {
        for (let at = column * rows + top; at < column * rows + bottom; at++) {
          sum += clamp(gains ? gains[at] * values[at] : values[at], low, high);
        }
      }
      const mean = sum / ((right - left) * (bottom - top));
      pixels[j * x.n + i] = colours[Math.round((255 * (mean - low)) / (high - low))];
    }
  }
  const sheet = Object.assign(document.createElement("canvas"), { width: x.n, height: y.n });
  sheet.getContext("2d").putImageData(image, 0, 0);
  const [left, right] = [x.first, x.first + x.n * x.step].map((edge) => frame.toX(edge * cell[0] - 0.5));
  const [top, bottom] = [y.first, y.first + y.n * y.step].map((edge) => frame.toY(edge * cell[1] - 0.5));
  frame.inside((context) => context.drawImage(sheet, left, top, right - left, bottom - top));
}

// Boxes round lost signal, each [left, right, top, bottom]; and the edges of the gate, by column.
function paintMarks(frame, regions, gate) {
  frame.inside((context) => {
    Object.assign(context, { lineWidth: 1.5, strokeStyle: colourOf("alarm") });
    for (const [left, right, top, bottom] of regions) {
      const [x, y] = [frame.toX(left - 0.5), frame.toY(top - 0.5)];
      context.strokeRect(x, y, frame.toX(right + 0.5) - x, frame.toY(bottom + 0.5) - y);
    }
    for (const edge of gate) {
      edge.forEach((row, column) => context[column ? "lineTo" : "moveTo"](frame.toX(column), frame.toY(row)));
      context.strokeStyle = colourOf("gate");
      context.stroke();
      context.beginPath();
    }
  });
}

// A scale in the frame's right margin.
function paintScale(frame, colours, lowText, highText) {
  const { context, box } = frame;
  const bytes = new Uint8Array(colours.buffer);
  const left = box.left + box.width + 6;
  for (let y = 0; y < box.height; y++) {
    const i = 4 * Math.round(255 * (1 - y / box.height));
    context.fillStyle = `rgb(${bytes.slice(i, i + 3).join()})`;
    context.fillRect(left, box.top + y, 7, 1.5);
  }
  frame.text(highText, left + 10, box.top + 5, "left");
  frame.text(lowText, left + 10, box.top + box.height - 5, "left");
}
