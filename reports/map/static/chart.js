// Rows of bars and lines over one time axis. A row has a `title`, and either `bars`, a colour for
// each hour, or `lines` with any `limits`, `shade` and `unit`. NaN and "unknown" are striped.
(() => {
  const { $, symbols, number } = zencho;
  const { paint, write, tickLabel, segment, box, hatch, SOFT } = symbols;
  const [LEFT, RIGHT, AXIS, TITLE] = [44, 8, 20, 17];
  const LIMIT = "#c2410c";
  /** For each step in days, the widest wanted spacing of ticks that it serves. */
  const MOST_HOURS_APART = { 1: 36, 2: 72, 5: 190, 15: 480 };
  const heightOf = (row) => TITLE + (row.bars ? 11 : 62);
  let axis = null;

  /** Calls `visit` with the start, end and value of each run of equal values. */
  function runs(values, visit) {
    let start = 0;
    for (let i = 1; i <= values.length; i++) {
      if (i < values.length && values[i] === values[start]) continue;
      if (values[start]) visit(start, i, values[start]);
      start = i;
    }
  }

  /** Round dates or hours in the zone of display, about `count` of them. */
  function timeTicks({ first, last }, count) {
    const rough = (last - first) / count;
    const hours = [1, 3, 6, 12, 24].find((step) => step >= rough) ?? 24;
    const months = [1, 2, 3, 6, 12].find((step) => step * 730 >= rough) ?? 12;
    const days = [1, 2, 5, 15].find((step) => MOST_HOURS_APART[step] >= rough);
    const years = Math.ceil(rough / 8760);
    const ticks = [];
    const start = Math.ceil((first + zencho.zoneAt(first * 3600).offset / 3600) / hours) * hours;
    for (let clock = start; clock <= last + 14; clock += hours) {
      const date = new Date(clock * 3600e3);
      const [day, month] = [date.getUTCDate(), date.getUTCMonth()];
      const round = days
        ? (day - 1) % days === 0 && (days === 1 || day < 30)
        : day === 1 && month % months === 0 && date.getUTCFullYear() % years === 0;
      if (hours === 24 && !round) continue;
      const text = date.toISOString();
      const hour = zencho.fromLocal(text.slice(0, 16)) / 3600;
      if (hour <= last)
        ticks.push([hour, text.slice(...(clock % 24 ? [11, 16] : days ? [5, 10] : [0, 7]))]);
    }
    return ticks;
  }

  /** Logarithmic where a linear scale would press the threshold flat against the axis. */
  function scaleOf({ lines, limits = [], floor }) {
    let [low, high] = [floor ?? Infinity, -Infinity];
    for (const values of [limits, ...lines.map((line) => line.values)]) {
      for (const value of values)
        if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
    }
    if (!(low < high)) [low, high] = Number.isFinite(low) ? [low, low + 1] : [0, 1];
    const size = Math.min(...limits.filter(Boolean).map(Math.abs));
    let bend = (value) => value;
    if (size < 0.1 && low >= 0 && high <= 1) {
      low = Math.max(low, size / 1e3);
      bend = (value) => Math.log10(Math.max(value, size / 1e3));
    } else if (Math.max(high, -low) > 20 * size) bend = (value) => Math.asinh(value / size);
    const share = (value) =>
      zencho.clamp((bend(value) - bend(low)) / (bend(high) - bend(low)), 0, 1);
    return { low, high, share };
  }

  function trace(line, x, y) {
    const path = new Path2D();
    let [gap, before] = [Infinity, 0];
    for (const [i, value] of line.values.entries()) {
      if (Number.isNaN(value)) {
        gap++;
        continue;
      }
      const level = y(value);
      if (gap >= (line.step ?? 1) * 1.5 - 0.5) path.moveTo(x(i), level);
      else if (!line.step) path.lineTo(x(i), before);
      path.lineTo(x(i), level);
      path.lineTo(x(i + 1), level);
      [gap, before] = [0, level];
    }
    return path;
  }

  function plot(pen, row, x, top, bottom) {
    const { low, high, share } = scaleOf(row);
    const y = (value) => bottom - 2 - (bottom - top - 4) * share(value);
    const band = (from, to) => box(x(from), top, Math.max(x(to) - x(from), 1), bottom - top);
    const [{ values, step = 1 }] = row.lines;
    const { shade = [], limits = [] } = row;
    runs(shade, (from, to) => paint(pen, band(from, to), { fill: "#fbd9a5", alpha: 0.7 }));
    runs(Array.from(values, Number.isNaN), (from, to) => {
      if (to - from >= step * 1.5 - 0.5)
        paint(pen, band(from, to), { fill: hatch(pen), alpha: 0.35 });
    });
    const marks = [];
    for (const value of [...limits, high, low]) {
      const [isLimit, at] = [limits.includes(value), y(value)];
      if (isLimit)
        paint(pen, segment(x(0), at, x(values.length), at), { stroke: LIMIT, dash: [4, 3] });
      if (marks.some((mark) => Math.abs(mark - at) < 10)) continue;
      marks.push(at);
      tickLabel(pen, number(value, 3), LEFT - 4, at, "right", isLimit ? LIMIT : SOFT);
    }
    for (const line of row.lines) {
      const stroke = line.dash ? LIMIT : (line.colour ?? "#0b5c99");
      paint(pen, trace(line, x, y), { stroke, width: 1.2, dash: line.dash });
    }
  }

  function drawChart(rows, span, hour) {
    const canvas = $("chart");
    const total = rows.reduce((sum, row) => sum + heightOf(row) + 3, 2 * AXIS);
    canvas.style.height = `${total}px`;
    const { pen, width } = symbols.surface(canvas, total);
    const across = width - LEFT - RIGHT;
    const step = across / (span.last - span.first + 1);
    const x = (row) => LEFT + row * step;
    const marks = timeTicks(span, width / 80).map(([at, text]) => [x(at - span.first), text]);
    axis = { span, step };
    let top = AXIS - 4;
    for (const row of rows) {
      const [from, to] = [top + TITLE, top + heightOf(row)];
      paint(pen, box(LEFT, from, across, to - from), { fill: "#f3f5f7" });
      for (const [at] of marks) paint(pen, segment(at, from, at, to), { stroke: "#dfe4e9" });
      if (row.lines) plot(pen, row, x, from, to);
      runs(row.bars ?? [], (start, end, colour) => {
        const bar = box(x(start), from, Math.max(x(end) - x(start), 1.5), to - from);
        const [fill, unknown] = colour.split("?");
        paint(pen, bar, { fill });
        if (unknown !== undefined) paint(pen, bar, { fill: hatch(pen, 5), alpha: 0.6 });
      });
      const now = x(hour - span.first + 0.5);
      paint(pen, segment(now, from - 2, now, to + 2), { stroke: symbols.INK, width: 1.2 });
      const valueLook = { align: "right", bold: true, most: width / 2 };
      const used = write(pen, row.value ?? "", width - RIGHT, top + 9, valueLook);
      write(pen, row.title, LEFT, top + 9, { most: across - used - 8 });
      const noteLook = { colour: SOFT, halo: true, most: width - LEFT - 20 };
      if (row.note) write(pen, row.note, LEFT + 6, (from + to) / 2, noteLook);
      top = to + 3;
    }
    for (const [at, text] of marks.filter(([at]) => at < width - 16)) {
      for (const y of [8, top + 9]) tickLabel(pen, text, at, y);
    }
    canvas.ariaLabel = rows.map((row) => `${row.title} ${row.value ?? ""}`).join("; ");
  }

  $("chart").addEventListener("click", ({ offsetX }) => {
    if (axis && offsetX >= LEFT)
      zencho.goTo(axis.span.first + Math.floor((offsetX - LEFT) / axis.step));
  });

  Object.assign(zencho, { drawChart, timeTicks });
})();
