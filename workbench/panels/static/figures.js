// Figures as files, and their words kept apart. `workbenchDrawing` comes from the kernel along with plotly.

import { saveFile } from "./transfer.js";

const TYPES = { png: "image/png", svg: "image/svg+xml" };

async function tools(plots) {
  const Plotly = await plots.library;
  return { Plotly, drawing: globalThis["workbenchDrawing"] };
}

export async function keepTidy(plots, root) {
  const { Plotly, drawing } = await tools(plots);
  await Promise.all([...root.querySelectorAll("[data-figure]")].map((plot) => drawing.keepTidy(Plotly, plot)));
}

export async function saveFigure(plots, element, format) {
  // Before anything is awaited, since the next click may change the page.
  const { layout, size } = JSON.parse(element.dataset.print);
  const shown = plots.figures[element.dataset.figure];
  const figure = { data: shown.data, layout: { ...shown.layout, ...layout } };
  const name = `${element.dataset.figure.split(" ")[0]}.${format}`;
  const { Plotly, drawing } = await tools(plots);
  const [file] = await drawing.asFiles(Plotly, [{ figure, size }], format);
  const bytes = Uint8Array.from(atob(file), (letter) => letter.charCodeAt(0));
  saveFile(name, new Blob([bytes], { type: TYPES[format] }));
}

// The PNGs of a Word report. Where they cannot be drawn the report goes without them, and says so.
export async function drawForWord(plots, jobs, progress) {
  const { Plotly, drawing } = await tools(plots);
  const files = await drawing.asFiles(Plotly, JSON.parse(new TextDecoder().decode(jobs)), "png", progress)
    .catch(() => null);
  return new Blob([JSON.stringify(files)]);
}
