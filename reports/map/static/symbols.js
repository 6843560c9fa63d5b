// The marks and colours that the map, the section, the plots and the legend share.
// Levels grow darker as they rise and carry a "!" each, so that no hue is needed to read them.
(() => {
  const { clamp } = zencho;
  const INK = "#17212b";
  const SOFT = "#56616d";
  const FILLS = ["#ffffff", "#f9e27d", "#f2a541", "#b3261e", "#4a1259"];
  const EDGES = ["#6b7885", "#9a7b00", "#b35c00", "#7f1410", "#2c0836"];
  const AGES = ["#7fb2d6", "#2b7bba", "#0a2a52"];
  const CELLS = { slip: "#762a83", limit: "#2fa89a" };
  const FONT = getComputedStyle(document.body).fontFamily;
  const rankFill = (rank) => FILLS[Math.min(rank, 4)];
  const rankEdge = (rank) => EDGES[Math.min(rank, 4)];
  const hatches = new Map();

  /** The canvas, cleared, sharp, and as large as its box. */
  function surface(canvas, height = canvas.clientHeight, width = canvas.clientWidth) {
    const ratio = devicePixelRatio;
    const [across, down] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== across || canvas.height !== down)
      [canvas.width, canvas.height] = [across, down];
    const pen = canvas.getContext("2d");
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.clearRect(0, 0, width, height);
    pen.lineJoin = "round";
    return { pen, width, height };
  }

  /** Stripes mean, everywhere, that something is not known. */
  function hatch(pen, gap = 7) {
    if (!hatches.has(gap)) {
      const tile = new OffscreenCanvas(gap, gap).getContext("2d");
      const lines = [-gap, 0, gap].map((x) => `M${x} ${gap}L${x + gap} 0`);
      paint(tile, new Path2D(lines.join("")), { stroke: "#4a545f" });
      hatches.set(gap, pen.createPattern(tile.canvas, "repeat"));
    }
    return hatches.get(gap);
  }

  /** `halo` is the width of a white stroke under the path. */
  function paint(pen, path, { fill, stroke, width = 1, dash = [], alpha = 1, halo }) {
    if (halo) paint(pen, path, { stroke: "#fff", width: halo });
    if (fill) {
      Object.assign(pen, { fillStyle: fill, globalAlpha: alpha });
      pen.fill(path, "evenodd");
      pen.globalAlpha = 1;
    }
    if (stroke) {
      Object.assign(pen, { strokeStyle: stroke, lineWidth: width });
      pen.setLineDash(dash);
      pen.stroke(path);
      pen.setLineDash([]);
    }
  }

  /** Writes text, cut to `most` pixels, and returns its width. */
  function write(pen, text, x, y, look = {}) {
    const { colour = INK, size = 11, bold, align = "left", halo, most } = look;
    Object.assign(pen, { font: font(size, bold), textAlign: align, textBaseline: "middle" });
    let shown = text;
    for (let n = text.length; most && n > 1 && pen.measureText(shown).width > most; ) {
      n = Math.min(n - 1, Math.ceil((n * most) / pen.measureText(shown).width));
      shown = `${text.slice(0, Math.max(n, 1))}…`;
    }
    if (halo) {
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3 });
      pen.strokeText(shown, x, y);
    }
    pen.fillStyle = colour;
    pen.fillText(shown, x, y);
    return pen.measureText(shown).width;
  }

  const tickLabel = (pen, text, x, y, align = "center", colour = SOFT) =>
    write(pen, text, x, y, { size: 10, colour, align });
  const font = (size, bold) => `${bold ? 600 : 400} ${size}px ${FONT}`;

  function pathOf(lines, closed) {
    const path = new Path2D();
    for (const points of lines) {
      for (const [i, [x, y]] of points.entries()) path[i ? "lineTo" : "moveTo"](x, y);
      if (closed) path.closePath();
    }
    return path;
  }

  const segment = (x0, y0, x1, y1) => new Path2D(`M${x0} ${y0}L${x1} ${y1}`);

  function bounds(points) {
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const [left, right] = [Math.min(...xs), Math.max(...xs)];
    return { left, right, top: Math.min(...ys), bottom: Math.max(...ys) };
  }

  function box(x, y, width, height, radius = 0) {
    const path = new Path2D();
    path.roundRect(x, y, width, height, radius);
    return path;
  }

  const indexFill = (share) => `hsl(${45 - 40 * share} 90% ${78 - 48 * share}%)`;

  /** Fills a region by its level, or with `share` by that share of an index's greatest value. */
  function regionFill(pen, path, { rank, doubt }, share) {
    if (share > 0) paint(pen, path, { fill: indexFill(Math.min(share, 1)), alpha: 0.7 });
    if (share === undefined && rank)
      paint(pen, path, { fill: rankFill(rank), alpha: rank > 2 ? 0.45 : 0.6 });
    if (doubt === "partial" && !Number.isNaN(share))
      paint(pen, path, { fill: hatch(pen, 14), alpha: 0.45 });
    else if (doubt || Number.isNaN(share)) {
      if (!rank) paint(pen, path, { fill: "#8a939c", alpha: 0.2 });
      paint(pen, path, { fill: hatch(pen), alpha: 0.75 });
    }
  }

  function regionEdge(pen, path, { rank, proposed }, chosen) {
    const dash = proposed ? [8, 4] : [];
    const faint = `${EDGES[0]}${zencho.project.regions.length > 20 ? "70" : "e0"}`;
    const width = 1 + 0.6 * Math.min(rank, 4);
    if (chosen) paint(pen, path, { stroke: INK, width: 3, dash, halo: 6 });
    else if (rank) paint(pen, path, { stroke: rankEdge(rank), width, dash });
    else paint(pen, path, { stroke: faint, width: 0.9 });
  }

  const quakeRadius = (magnitude) => clamp(0.95 * 1.48 ** (magnitude || 0), 0.9, 18);

  /** `age` is 2 within a day, 1 within a week, and else 0. */
  function quakeMark(pen, x, y, magnitude, age, status, type) {
    const hollow = type || status === "automatic" || status === "quick";
    const radius = Math.max(quakeRadius(magnitude), hollow ? 2 : 0);
    if (radius < 1.6) {
      pen.fillStyle = AGES[age];
      pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      return;
    }
    pen.beginPath();
    if (type) cross(pen, x, y, radius);
    else if (status === "quick") diamond(pen, x, y, 1.3 * radius);
    else pen.arc(x, y, radius, 0, 2 * Math.PI);
    if (!hollow) {
      pen.fillStyle = `${AGES[age]}${radius > 6 ? "80" : "d0"}`;
      pen.fill();
    }
    if (hollow || radius > 3) {
      pen.strokeStyle = hollow ? AGES[age] : "#fff";
      pen.lineWidth = hollow ? 1.3 : 0.8;
      pen.stroke();
    }
  }

  function diamond(pen, x, y, reach) {
    for (const side of [reach, -reach]) {
      pen.lineTo(x, y - side);
      pen.lineTo(x + side, y);
    }
    pen.closePath();
  }

  function cross(path, x, y, reach) {
    for (const side of [-reach, reach]) {
      path.moveTo(x - reach, y + side);
      path.lineTo(x + reach, y - side);
    }
    return path;
  }

  function stationMark(pen, x, y, { level, health, graded, rain }, chosen) {
    const size = level >= 1 ? 11 : 7;
    const path = new Path2D(`M${x} ${y - size}l${size} ${1.75 * size}h${-2 * size}z`);
    const unknown = !health || (graded && Number.isNaN(level));
    if (chosen) paint(pen, path, { stroke: INK, width: 7 });
    paint(pen, path, { fill: unknown ? "#aab2ba" : rankFill(level >= 1 ? Math.floor(level) : 0) });
    paint(pen, path, { stroke: INK, width: 1.1, dash: health > 0 && health < 1 ? [2, 2] : [] });
    const letter = { size: 10, bold: true, align: "center", colour: level >= 3 ? "#fff" : INK };
    if (health === 0) paint(pen, cross(new Path2D(), x, y, 6), { stroke: INK, width: 2 });
    else if (unknown) write(pen, "?", x, y + 1.5, { ...letter, size: 9 });
    else if (level >= 1) write(pen, String(level), x, y + 3, letter);
    if (rain >= 1) {
      rainMark(pen, x + size + 4, y - 1);
      const look = { colour: "#006a6a", size: 10, halo: true };
      write(pen, String(Math.round(rain)), x + size + 9, y - 5, look);
    }
  }

  function rainMark(pen, x, y) {
    const drop = new Path2D(`M${x} ${y - 10}c-7 9 -2 10 0 10s7 -1 0 -10`);
    paint(pen, drop, { fill: "#009e9e", stroke: "#fff", width: 0.7 });
  }

  /** `strength` runs from 0 to 1, and is NaN where nothing is known. */
  function cellMark(pen, x, y, side, strength, detected, lately) {
    const fill = CELLS[zencho.view.cells];
    const size = side > 12 ? side - 2 : side;
    const square = box(x - size / 2, y - size / 2, size, size, 2);
    if (Number.isNaN(strength)) paint(pen, square, { fill: hatch(pen, 5), alpha: 0.35 });
    else if (strength > 0) paint(pen, square, { fill, alpha: 0.8 * Math.min(strength, 1) });
    else paint(pen, box(x - 0.75, y - 0.75, 1.5, 1.5), { fill, alpha: 0.45 });
    if (detected || lately)
      paint(pen, square, { stroke: "#2d0b35", width: 1.4, dash: detected ? [] : [3, 3] });
  }

  function arrow(pen, points, dash) {
    const [[x0, y0], [x, y]] = [points.at(-2) ?? points[0], points.at(-1)];
    const [turn, size] = [Math.atan2(y - y0, x - x0), Math.min(8, Math.hypot(x - x0, y - y0))];
    const barb = (side) => [x - size * Math.cos(turn + side), y - size * Math.sin(turn + side)];
    const colour = dash.length ? "#007a5a" : INK;
    paint(pen, pathOf([points]), { stroke: colour, width: 1.6, dash });
    paint(pen, pathOf([[barb(0.4), [x, y], barb(-0.4)]], true), { fill: colour });
  }

  function fault(pen, points, dash) {
    const stroke = "#00583f";
    paint(pen, pathOf([points], true), { fill: "#009e73", alpha: 0.25, stroke, width: 1.4, dash });
    paint(pen, pathOf([points.slice(0, 2)]), { stroke, width: 4 });
  }

  function star(pen, [[x, y]]) {
    const points = Array.from({ length: 10 }, (_none, i) => {
      const [reach, turn] = [i % 2 ? 4.5 : 11, (i * Math.PI) / 5];
      return [x + reach * Math.sin(turn), y - reach * Math.cos(turn)];
    });
    paint(pen, pathOf([points], true), { fill: "#fff", stroke: "#00583f", width: 1.6 });
  }

  /** Round numbers from `low` to `high`, about `count` of them. */
  function ticks(low, high, count) {
    const rough = (high - low) / count;
    const power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.8);
    const first = Math.ceil(low / step);
    const length = Math.floor(high / step) - first + 1;
    return Array.from({ length }, (_none, i) => (first + i) * step);
  }

  zencho.symbols = {
    ...{ INK, SOFT, rankFill, rankEdge, surface, hatch, paint, write, font, tickLabel, ticks },
    ...{ pathOf, segment, box, bounds },
    ...{ regionFill, regionEdge, quakeRadius, quakeMark, stationMark, rainMark, cellMark },
    shapes: { Polygon: fault, LineString: arrow, Point: star },
  };
})();
