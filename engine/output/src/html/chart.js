// Draws one numeric column of the tables: as a line if its level has windows, and else as bars.

const figure = document.getElementById("chart");
const [MOST_BARS, MOST_LINES, MOST_DOTS] = [25, 8, 120];
const [WIDTH, BAR_HEIGHT, LINE_HEIGHT] = [860, 24, 300];

const labelOf = (cell) => (cell.classList.contains("null") ? "(null)" : cell.textContent || '""');
const shorten = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
const rounded = (number) =>
  number !== 0 && (Math.abs(number) >= 1e15 || Math.abs(number) < 1e-4)
    ? number.toExponential(2)
    : number.toLocaleString("en", { maximumFractionDigits: Math.abs(number) < 1 ? 6 : 2 });
const extent = (numbers) => numbers.reduce(([a, b], n) => [Math.min(a, n), Math.max(b, n)], [Infinity, -Infinity]);
const scale = ([least, greatest], start, end) => (number) =>
  start + (greatest > least ? (number - least) / (greatest - least) : 0.5) * (end - start);

function shape(parent, name, attributes, text) {
  const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", name));
  Object.entries(attributes).forEach(([attribute, value]) => element.setAttribute(attribute, value));
  if (text !== undefined) element.textContent = text;
  return element;
}

// Gathers, for each column that is no key, its value in every record, labelled by the keys of all levels down to it.
function gather(table, path, outerLabels, measures) {
  const names = cellsOf(table.tHead).map((heading) => heading.textContent);
  const [keyCount, low] = [Number(table.dataset.keys), Number(table.dataset.window ?? NaN)];
  const isLine = !Number.isNaN(low);
  for (const record of table.tBodies) {
    const cells = cellsOf(record);
    const keys = cells.slice(0, keyCount).map(labelOf);
    const labels = [...outerLabels, ...keys.filter((_, column) => column !== low && column !== low + 1)];
    const range = isLine ? [`${keys[low]} to ${keys[low + 1]}`] : [];
    const x = isLine ? numberIn(cells[table.dataset.x]) : NaN;
    const reach = "gaps" in table.dataset ? numberIn(cells[low + 1]) : Infinity;
    for (let column = keyCount; column < names.length; column++) {
      const [name, cell] = [[...path, names[column]].join("."), cells[column]];
      if (!measures.has(name)) {
        const axis = names[table.dataset.x];
        measures.set(name, { name, column: names[column], isLine, axis, points: [], hasText: false });
      }
      const [measure, y] = [measures.get(name), numberIn(cell)];
      measure.hasText ||= !cell.matches(".number, .null") && cell.textContent !== "";
      if (Number.isFinite(y) && (!isLine || Number.isFinite(x))) {
        const [series, label] = [labels.join(" · "), [...labels, ...range].join(" · ")];
        measure.points.push({ series, label, x, reach, y, text: cell.textContent });
      }
    }
    for (const inner of innerTablesOf(record)) {
      gather(inner, [...path, inner.dataset.level], [...labels, ...range], measures);
    }
  }
  return measures;
}

const drawable = () =>
  [...gather(outermost, [], [], new Map()).values()].filter((measure) => !measure.hasText && measure.points.length > 1);

// Round numbers that cover the range.
function ticks([least, greatest], isWhole) {
  const wanted = Math.max((greatest - least) / 6 || 1, isWhole ? 1 : 0);
  const step = [1, 2, 5, 10].map((lead) => lead * 10 ** Math.floor(Math.log10(wanted))).find((s) => s >= wanted);
  const [first, last] = [Math.floor(least / step), Math.ceil(greatest / step)];
  return Array.from({ length: last - first + 1 }, (_, n) => Number(((first + n) * step).toPrecision(15)));
}

function drawBars(svg, measure, legend) {
  const points = measure.points.slice(0, MOST_BARS);
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${points.length * BAR_HEIGHT}`);
  const labels = points.map((point, row) => {
    const place = { y: (row + 0.7) * BAR_HEIGHT, "text-anchor": "end" };
    return shape(svg, "text", place, shorten(point.label, 32));
  });
  const margin = Math.max(...labels.map((label) => label.getComputedTextLength())) + 2;
  const x = scale(extent([0, ...points.map((point) => point.y)]), margin + 10, WIDTH - 140);
  points.forEach((point, row) => {
    const [left, right] = extent([x(0), x(point.y)]);
    const box = { x: left, y: row * BAR_HEIGHT + 3, width: right - left, height: BAR_HEIGHT - 6 };
    labels[row].setAttribute("x", margin);
    shape(shape(svg, "rect", { class: "bar", ...box }), "title", {}, `${point.label}: ${point.text}`);
    shape(svg, "text", { class: "faint", x: right + 6, y: (row + 0.7) * BAR_HEIGHT }, rounded(point.y));
  });
  if (points.length < measure.points.length) {
    add(legend, "span", `The first ${points.length} of ${measure.points.length}. Sort the table to see others.`);
  }
}

function drawLines(svg, measure, legend) {
  const bySeries = new Map(measure.points.map((point) => [point.series, []]));
  measure.points.forEach((point) => bySeries.get(point.series).push(point));
  const lines = [...bySeries].slice(0, MOST_LINES);
  const all = lines.flatMap(([, points]) => points);
  const [xs, ys] = [all.map((point) => point.x), all.map((point) => point.y)];
  const xTicks = ticks(extent(xs), xs.every(Number.isInteger));
  const yTicks = ticks(extent([0, ...ys]), ys.every(Number.isInteger));
  const [left, right, bottom] = [16 + 7 * Math.max(...yTicks.map((t) => rounded(t).length)), WIDTH - 30, LINE_HEIGHT - 44];
  const [x, y] = [scale(extent(xTicks), left + 10, right - 10), scale(extent(yTicks), bottom, 12)];
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${LINE_HEIGHT}`);
  for (const tick of yTicks) {
    shape(svg, "line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) });
    shape(svg, "text", { class: "faint", x: left - 8, y: y(tick) + 4, "text-anchor": "end" }, rounded(tick));
  }
  const centred = { class: "faint", "text-anchor": "middle" };
  xTicks.forEach((tick) => shape(svg, "text", { ...centred, x: x(tick), y: bottom + 20 }, String(tick)));
  shape(svg, "text", { ...centred, x: (left + right) / 2, y: LINE_HEIGHT - 4 }, measure.axis);
  lines.forEach(([series, points], place) => {
    const group = shape(svg, "g", { class: `series-${place}` });
    points.sort((a, b) => a.x - b.x);
    // The line breaks where windows are missing for want of members.
    const joins = (at) => at > 0 && at < points.length && points[at].x <= points[at - 1].reach;
    const strokes = points.map((point, at) => `${joins(at) ? "L" : "M"}${x(point.x)} ${y(point.y)}`);
    shape(group, "path", { class: "line", d: strokes.join("") });
    for (const point of points.filter((_, at) => points.length <= MOST_DOTS || !(joins(at) || joins(at + 1)))) {
      const dot = shape(group, "circle", { cx: x(point.x), cy: y(point.y), r: 3.5 });
      shape(dot, "title", {}, `${point.label}: ${point.text}`);
    }
    if (series) add(legend, "span", shorten(series, 40)).className = `swatch series-${place}`;
  });
  if (lines.length < bySeries.size) {
    add(legend, "span", `The first ${lines.length} of ${bySeries.size}. Sort the table to see others.`);
  }
}

const choices = figure ? drawable() : [];
if (choices.length > 0) {
  const menu = add(add(figure, "figcaption"), "select");
  const [svg, legend] = [shape(figure, "svg", { role: "img" }), add(figure, "p")];
  menu.setAttribute("aria-label", "The column to draw");
  choices.forEach((measure) => (add(menu, "option", measure.name).value = measure.name));
  const asked = figure.dataset.column;
  const preferences = [(m) => m.name === asked, (m) => m.column === asked, (m) => m.isLine, () => true];
  menu.value = preferences.map((suits) => choices.find(suits)).find(Boolean).name;
  const draw = () => {
    const measure = drawable().find((other) => other.name === menu.value);
    [svg, legend].forEach((part) => part.replaceChildren());
    svg.setAttribute("aria-label", `A chart of ${measure.name}`);
    (measure.isLine ? drawLines : drawBars)(svg, measure, legend);
  };
  menu.addEventListener("change", draw);
  document.addEventListener("sorted", draw);
  figure.hidden = false;
  draw();
}
