// The depth section under the line from A to B, which is straight in longitude and latitude.
(() => {
  const { $, _, view, symbols, KM_PER_DEGREE } = zencho;
  const { paint, pathOf, write, tickLabel, box, ticks } = symbols;
  const MARGIN = { left: 46, right: 14, top: 8, bottom: 20 };
  const FLOOR_KM = 1000;
  let last = {};

  /** Its length, and from longitude and latitude to km along it and km to its side. */
  function measure([a, b]) {
    const squeeze = Math.cos(((a[1] + b[1]) * Math.PI) / 360);
    const flat = (east, north) => [
      (east - a[0]) * squeeze * KM_PER_DEGREE,
      (north - a[1]) * KM_PER_DEGREE,
    ];
    const [dx, dy] = flat(...b);
    const km = Math.hypot(dx, dy) || 1;
    const place = (east, north) => {
      const [x, y] = flat(east, north);
      // A line along an edge would cut its two sides alike, so it is moved aside by two metres.
      return [(x * dx + y * dy) / km, (y * dx - x * dy) / km - 0.002];
    };
    return { km, place };
  }

  /** Where triangles meet the line's plane, as segments of [km along, depth]. */
  function cuts(triangles, from, to, place) {
    const segments = [];
    for (let i = 9 * from; i < 9 * to; i += 9) {
      const cornerAt = (k) => [...place(triangles[k], triangles[k + 1]), triangles[k + 2]];
      const corners = [i, i + 3, i + 6].map(cornerAt);
      const ends = corners.flatMap((corner, k) => {
        const next = corners[(k + 1) % 3];
        const [p, q] = corner[1] > 0 ? [corner, next] : [next, corner];
        if (!(p[1] > 0 && q[1] <= 0)) return [];
        const share = p[1] / (p[1] - q[1]);
        return [[p[0] + share * (q[0] - p[0]), p[2] + share * (q[2] - p[2])]];
      });
      if (ends.length === 2) segments.push(ends);
    }
    return segments;
  }

  /** Upright faces join, from the top down and in pairs, the ends that no other segment shares. */
  function walls(segments) {
    const loose = new Map();
    for (const end of segments.flat()) {
      const key = end.map((km) => km.toFixed(3)).join();
      if (!loose.delete(key)) loose.set(key, end);
    }
    const ends = [...loose.values()].sort((p, q) =>
      Math.abs(p[0] - q[0]) > 0.01 ? p[0] - q[0] : p[1] - q[1],
    );
    return ends.flatMap((end, i) => (i % 2 ? [[ends[i - 1], end]] : []));
  }

  const isUnder = ([p, q], km) => Math.max(p[0], q[0]) > 0 && Math.min(p[0], q[0]) < km;

  /** The lids of each region under the line, and those of the slabs. */
  function cutSolids({ starts, regions: lids, slabs }, line) {
    const { km, place } = measure(line);
    const under = (segment) => isUnder(segment, km);
    const regions = starts.slice(1).map((to, i) => cuts(lids, starts[i], to, place));
    return {
      regions: regions.map((segments) => (segments.some(under) ? segments : [])),
      slabs: slabs.flatMap((slab) => cuts(slab, 0, slab.length / 9, place)).filter(under),
    };
  }

  /** The depths at the ends of the part of a segment that lies under the line. */
  function depthsWithin([p, q], km) {
    if (!isUnder([p, q], km) || p[0] === q[0]) return [];
    const share = (end) => (zencho.clamp(end[0], 0, km) - p[0]) / (q[0] - p[0]);
    return [p, q].map((end) => p[1] + share(end) * (q[1] - p[1]));
  }

  /** Of the uppermost lid at each of these pixels across, the lowest. A name fits under it. */
  function topAt(lids, ...xs) {
    const heights = (x) =>
      lids
        .filter(([p, q]) => (p[0] - x) * (q[0] - x) <= 0 && p[0] !== q[0])
        .map(([p, q]) => p[1] + ((x - p[0]) * (q[1] - p[1])) / (q[0] - p[0]));
    return Math.max(MARGIN.top, ...xs.map((x) => Math.min(...heights(x))).filter(Number.isFinite));
  }

  /** The last first, and none over another. */
  function writeNames(pen, names) {
    const taken = [];
    for (const [text, x, y, look] of names.toReversed()) {
      if (taken.some((t) => Math.abs(t.y - y) < 12 && x < t.x + t.size && t.x < x + look.most))
        continue;
      taken.push({ x, y, size: write(pen, text, x, y, { ...look, size: 10, halo: true }) });
    }
  }

  function axes({ pen, width, height, xy }, km, deepest) {
    for (const depth of ticks(0, deepest, 4)) {
      paint(pen, pathOf([[xy(0, depth), xy(km, depth)]]), { stroke: "#e6eaee" });
      tickLabel(pen, `${depth} km`, MARGIN.left - 5, xy(0, depth)[1], "right");
    }
    for (const along of ticks(0, km * 0.96, width / 130).slice(1))
      tickLabel(pen, `${zencho.number(along)} km`, xy(along, 0)[0], height - 9);
    write(pen, "A", MARGIN.left, height - 9, { bold: true, size: 13 });
    write(pen, "B", width - MARGIN.right, height - 9, { bold: true, size: 13, align: "right" });
  }

  function solidsOf(scene, picture, cut, km) {
    const { pen, xy } = scene;
    const pixels = (lines) => lines.map((points) => points.map((point) => xy(...point)));
    const names = [];
    for (const region of picture.regions.toSorted((a, b) => a.rank - b.rank)) {
      const lids = cut.regions[region.place];
      if (!lids.length) continue;
      // Under an odd number of lids is inside.
      const curtains = lids.map(([p, q]) => [p, q, [q[0], FLOOR_KM], [p[0], FLOOR_KM]]);
      symbols.regionFill(pen, pathOf(pixels(curtains), true), region, zencho.shareOf(region));
      const edge = pathOf(pixels([...lids, ...walls(lids)]));
      symbols.regionEdge(pen, edge, region, region === picture.region);
      const xs = lids.flat().map(([along]) => xy(zencho.clamp(along, 0, km), 0)[0]);
      const [left, right] = [Math.min(...xs), Math.max(...xs)];
      const y = topAt(pixels(lids), left + 4, Math.min(left + 150, right - 4)) + 9;
      const text =
        region.rank || region.doubt ? zencho.levelText(region, region.name) : region.name;
      const colour = region.rank ? symbols.INK : symbols.SOFT;
      const look = { colour, most: right - left - 6, bold: region.rank > 0 };
      if (right - left > 50) names.push([text, left + 4, y, look]);
    }
    paint(pen, pathOf(pixels(cut.slabs)), { stroke: "#8c5a2b", width: 2.5 });
    if (cut.slabs.length) {
      const [x, y] = xy(...cut.slabs[cut.slabs.length >> 1][0]);
      names.push([_("top of the slab"), x, y + 12, { colour: "#70451d", most: 100 }]);
    }
    return names;
  }

  function drawSection(picture) {
    const { line } = picture;
    if (line && $("profile").hidden) $("key").open = false;
    $("profile").hidden = !line;
    if (!line) return;
    const scene = symbols.surface($("section"));
    const { pen, width, height } = scene;
    const solids = zencho.piece("solids");
    if (!solids) return void write(pen, zencho.lacking("solids"), MARGIN.left, 30);
    if (last.solids !== solids || last.key !== view.section)
      last = { solids, key: view.section, cut: cutSolids(solids, line) };
    const { km, place } = measure(line);
    const depths = last.cut.regions.flat().flatMap((segment) => depthsWithin(segment, km));
    const deepest = Number(view.down) || 1.15 * Math.max(30, ...depths);
    const across = width - MARGIN.left - MARGIN.right;
    const down = height - MARGIN.top - MARGIN.bottom;
    const xy = (along, depth) => [
      MARGIN.left + (across * along) / km,
      MARGIN.top + (down * depth) / deepest,
    ];
    const locate = (east, north, depth) => {
      const [along, aside] = place(east, north);
      return Math.abs(aside) <= view.width && !Number.isNaN(depth) && xy(along, depth);
    };
    scene.xy = xy;
    axes(scene, km, deepest);
    pen.save();
    pen.clip(box(MARGIN.left, 0, across, down + MARGIN.top));
    writeNames(pen, solidsOf(scene, picture, last.cut, km));
    zencho.eachCell(picture, ({ at, strength, detected, lately }) => {
      const point = locate(...at);
      if (point) symbols.cellMark(pen, ...point, 10, strength, detected, lately);
    });
    zencho.paintQuakes(scene, picture, locate);
    for (const { shape, points } of picture.shapes) {
      if (shape !== "Polygon" || points[0].length < 3 || !points.some((point) => locate(...point)))
        continue;
      const corners = points.map(([east, north, depth]) => xy(place(east, north)[0], depth));
      symbols.shapes.Polygon(pen, corners, []);
    }
    pen.restore();
  }

  Object.assign(zencho, { cutSolids, drawSection });
})();
