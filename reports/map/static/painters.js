// Draws one hour on the map's canvas. A scene has the `pen`, its size, `xy` from longitude and
// latitude to pixels, and `spots`, to which each painter adds what can be pointed at.
(() => {
  const { _, view, symbols, number, clamp, pieceAt, wordAt } = zencho;
  const { paint, pathOf, write, box, bounds } = symbols;
  const KM_PER_DEGREE = 111.2;
  const MOST_LABELS = 12;
  const NAMED_MAGNITUDE = 5;
  const SPOT_PIXELS = 3;
  const WAKE_HOURS = 168;

  const depthLayer = () => zencho.numbersIn(view.depth, 2) ?? [-Infinity, Infinity];
  const chosenIndex = () => zencho.project.indices.findIndex(({ id }) => id === view.colour);

  /** The share of the chosen index's greatest value, or undefined when colour is by level. */
  function shareOf(region) {
    const chosen = chosenIndex();
    if (chosen < 0) return undefined;
    return region.indices[chosen] / (zencho.project.indices[chosen].most || 1);
  }

  /** Lowest first. A choice of layer never hides a region that is above normal. */
  function shownRegions(picture) {
    const [top, bottom] = depthLayer();
    const inLayer = ({ depth }) => {
      const overlap = Math.min(depth[1], bottom) - Math.max(depth[0], top);
      return overlap >= Math.min(depth[1] - depth[0], bottom - top) / 3;
    };
    return picture.regions
      .filter((region) => region.rank || region === picture.region || inLayer(region))
      .sort((a, b) => a.rank - b.rank || b.area - a.area);
  }

  function regions(scene, picture) {
    const outlines = shownRegions(picture).map((region) => {
      const rings = region.rings.map((ring) => ring.map((point) => scene.xy(...point)));
      return { region, rings, path: pathOf(rings, true) };
    });
    for (const { region, path } of outlines)
      symbols.regionFill(scene.pen, path, region, shareOf(region));
    cells(scene, picture);
    for (const { region, path } of outlines)
      symbols.regionEdge(scene.pen, path, region, region === picture.region);
    scene.outlines = outlines;
    quietNames(scene, picture);
  }

  /** Names the regions at normal where there is room, shallow ones first. */
  function quietNames({ pen, xy, outlines }, picture) {
    const quiet = outlines.filter(({ region }) => !region.rank && region !== picture.region);
    const taken = [];
    pen.font = symbols.font(11);
    for (const { region, rings } of quiet.sort((a, b) => a.region.depth[0] - b.region.depth[0])) {
      const { left, right, top, bottom } = bounds(rings[0]);
      const text = zencho.dotted(region.name, region.doubt && zencho.levelText(region));
      const size = pen.measureText(text).width;
      const [x, middle] = xy(...region.centre);
      const isBox = rings[0].length === 5;
      const y = isBox ? bottom - 10 : middle;
      const crowds = (t) => Math.abs(t.x - x) < (t.size + size) / 2 + 20 && Math.abs(t.y - y) < 40;
      if (size + 8 >= right - left || bottom - top <= 60 || taken.some(crowds)) continue;
      taken.push({ x, y, size });
      write(pen, text, x, y, { align: "center", colour: symbols.SOFT, halo: true });
    }
  }

  /** The cells that had slip in the week up to this hour: the wake of one that migrates. */
  function slippedLately(position, hour) {
    const found = new Set();
    const start = Math.max(hour - WAKE_HOURS + 1, zencho.history.first);
    for (let end = hour; end >= start; ) {
      const states = pieceAt(`cells_${position}`, end);
      if (!states) break;
      const { detected, count, row } = states;
      const from = Math.max(0, row - (end - start));
      for (let i = 0; i * count < detected.length; i++) {
        if (detected.subarray(i * count + from, i * count + row + 1).includes(1)) found.add(i);
      }
      end -= row + 1;
    }
    return found;
  }

  /** Calls `visit` with each cell of each stack, as it is drawn at this hour. */
  function eachCell({ hour, stacks }, visit) {
    for (const [position, stack] of stacks.entries()) {
      const states = pieceAt(`cells_${position}`, hour);
      const slip = view.cells === "slip";
      const wake = slip ? slippedLately(position, hour) : new Set();
      for (const [i, at] of stack.at.entries()) {
        const value = (name) => states?.[name][i * states.count + states.row] ?? Number.NaN;
        const detected = slip && value("detected") === 1;
        const strength = slip
          ? slipStrength(value("z"), detected)
          : limitStrength(value("limit_mw"));
        visit({ stack, id: stack.ids[i], at, value, strength, detected, lately: wake.has(i) });
      }
    }
  }

  const slipStrength = (z, detected) =>
    detected ? clamp(z / 10, 0.6, 1) : Math.min((z - 2) / 16, 0.25);
  const limitStrength = (mw) => clamp((7 - mw) / 2, 0.03, 1);

  function cells(scene, picture) {
    eachCell(picture, ({ stack, id, at, value, strength, detected, lately }) => {
      const [x, y] = scene.xy(at[0], at[1]);
      const side = y - scene.xy(at[0], at[1] + stack.sideKm / KM_PER_DEGREE)[1];
      symbols.cellMark(scene.pen, x, y, side, strength, detected, lately);
      if (view.cells === "limit" && side > 24 && strength > 0) {
        write(scene.pen, value("limit_mw").toFixed(1), x, y, { align: "center", size: 10 });
      }
      const lines = () => [
        `${id} · ${_("{depth} km deep", { depth: Math.round(at[2]) })}`,
        `z ${number(value("z"), 2)}`,
        value("detected") === 1 && _("Slip detected, Mw {mw}", { mw: number(value("mw"), 2) }),
        lately && !detected && _("slip in the last 7 days"),
        _("Detection limit Mw {mw}", { mw: number(value("limit_mw"), 2) }),
      ];
      scene.spots.push({ x, y, reach: side / 2, lines, under: true });
    });
  }

  /** A main shock would be buried under its aftershocks. */
  function nameLargest(pen, drawn) {
    const size = ({ events, row }) => events.magnitude[row];
    const named = [];
    const large = drawn.filter((quake) => size(quake) >= NAMED_MAGNITUDE);
    for (const quake of large.sort((a, b) => size(b) - size(a))) {
      const { x, y } = quake;
      if (named.some((other) => Math.hypot(other.x - x, other.y - y) < 90)) continue;
      named.push(quake);
      const [radius, ring] = [symbols.quakeRadius(size(quake)), new Path2D()];
      ring.arc(x, y, radius, 0, 2 * Math.PI);
      paint(pen, ring, { stroke: symbols.INK, width: 1.6, halo: 4 });
      const text = `M${size(quake).toFixed(1)}`;
      write(pen, text, x + radius + 3, y + radius / 2, { bold: true, halo: true });
    }
  }

  /** Those to which `locate` gives a place, newest first, less those that others would cover. */
  function visibleQuakes({ width, height }, { runs }, locate) {
    const across = Math.ceil(width / SPOT_PIXELS) + 1;
    const down = Math.ceil(height / SPOT_PIXELS) + 1;
    const largest = new Float32Array(across * down).fill(-Infinity);
    const found = [];
    for (const { events, from, to } of runs.toReversed()) {
      for (let row = to - 1; row >= from; row--) {
        const at = locate(events.longitude[row], events.latitude[row], events.depth[row]);
        if (!(at && at[0] >= 0 && at[1] >= 0 && at[0] <= width && at[1] <= height)) continue;
        const spot = Math.floor(at[1] / SPOT_PIXELS) * across + Math.floor(at[0] / SPOT_PIXELS);
        const size = events.magnitude[row] || 0;
        if (size <= largest[spot]) continue;
        largest[spot] = size;
        found.push({ x: at[0], y: at[1], events, row });
      }
    }
    return found;
  }

  function quakes(scene, picture, locate) {
    const drawn = visibleQuakes(scene, picture.quakes, locate).reverse();
    for (const { x, y, events, row } of drawn) {
      const hours = picture.hour - events.first - events.row[row];
      const age = Number(hours < 24) + Number(hours < 168);
      const [status, type] = [wordAt(events.status, row), wordAt(events.type, row)];
      symbols.quakeMark(scene.pen, x, y, events.magnitude[row], age, status, type);
    }
    nameLargest(scene.pen, drawn);
    return drawn;
  }

  function stations(scene, picture) {
    for (const station of picture.stations.toSorted((a, b) => (a.level || 0) - (b.level || 0))) {
      const [x, y] = scene.xy(...station.at);
      symbols.stationMark(scene.pen, x, y, station, station === picture.station);
      const lines = () => [station.id, zencho.stationText(station)];
      scene.spots.push({ x, y, reach: 11, lines, opens: { station: station.id } });
    }
  }

  function shapes(scene, picture) {
    for (const shape of picture.shapes) {
      const points = shape.points.map(([east, north]) => scene.xy(east, north));
      symbols.shapes[shape.shape](scene.pen, points, shape.kind === "modelled" ? [4, 3] : []);
      const middle = (axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length;
      const lines = () => [shape.label, zencho.word(shape.kind)];
      scene.spots.push({ x: middle(0), y: middle(1), reach: 14, lines, page: shape.page });
    }
  }

  /** Beside its region, so as not to hide the earthquakes, and clear of graver labels. */
  function label(scene, { region, rings }, taken) {
    const { pen, width, height } = scene;
    const { left, right, top, bottom } = bounds(rings.flat());
    if (right < 0 || left > width || bottom < 0 || top > height) return;
    const chosen = chosenIndex();
    const index = zencho.project.indices[chosen];
    const value = index && `${index.name} ${number(region.indices[chosen], 3)}`;
    const text = zencho.dotted(zencho.levelText(region, region.name), value);
    pen.font = symbols.font(12, true);
    const size = Math.min(pen.measureText(text).width + 14, 380, width - 70);
    const [cx, cy] = scene.xy(...region.centre);
    const places = [top - 28, bottom + 6, top - 54, bottom + 32].map((y) => [cx - size / 2, y]);
    places.splice(2, 0, [right + 8, cy - 11], [left - size - 8, cy - 11]);
    const within = ([x, y]) => [clamp(x, 50, width - size - 4), clamp(y, 4, height - 26)];
    const isFree = ([x, y]) =>
      taken.every((t) => x > t.x + t.size || t.x > x + size || Math.abs(y - t.y) > 24);
    const free = places.map(within).find(isFree);
    if (!free) return;
    const [x, y] = free;
    taken.push({ x, y, size });
    const middle = L.point(x + size / 2, y + 11);
    const closest = (a, b) => L.LineUtil.closestPointOnSegment(middle, L.point(a), L.point(b));
    const edges = rings.flatMap((ring) => ring.slice(1).map((end, i) => closest(ring[i], end)));
    const near = edges.reduce((a, b) => (b.distanceTo(middle) < a.distanceTo(middle) ? b : a));
    const stroke = symbols.rankEdge(region.rank);
    paint(pen, symbols.segment(middle.x, middle.y, near.x, near.y), { stroke, width: 1.2 });
    paint(pen, box(x, y, size, 22, 4), { fill: symbols.rankFill(region.rank), stroke });
    const colour = region.rank > 2 ? "#fff" : symbols.INK;
    write(pen, text, x + 7, y + 11.5, { size: 12, bold: true, colour, most: size - 13 });
  }

  function labels(scene, picture) {
    const isNamed = ({ region }) => region.rank || region === picture.region || shareOf(region) > 0;
    const named = scene.outlines.filter(isNamed).reverse().slice(0, MOST_LABELS);
    const taken = [];
    for (const outline of named) label(scene, outline, taken);
  }

  function paintMap(scene, picture) {
    const [top, bottom] = depthLayer();
    regions(scene, picture);
    scene.quakes = quakes(scene, picture, (east, north, depth) => {
      const km = Math.max(depth || 0, 0);
      return km >= top && km < bottom && scene.xy(east, north);
    });
    shapes(scene, picture);
    stations(scene, picture);
    const line = picture.line?.map((point) => scene.xy(...point));
    if (line) paint(scene.pen, pathOf([line]), { stroke: symbols.INK, width: 1.8, halo: 4 });
    labels(scene, picture);
  }

  Object.assign(zencho, { paintMap, paintQuakes: quakes, eachCell, shareOf });
  Object.assign(zencho, { slipStrength, limitStrength, KM_PER_DEGREE });
})();
