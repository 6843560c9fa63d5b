// Leaflet moves the map and draws the land. All that changes with time is on one canvas over it.
(() => {
  const { $, _, el, fill, view, set, symbols, piece, numbersIn } = zencho;
  const NUDGES = {
    ArrowLeft: [-12, 0],
    ArrowRight: [12, 0],
    ArrowUp: [0, -12],
    ArrowDown: [0, 12],
  };
  const canvas = el("canvas.overlay");
  const handles = ["A", "B"].map(makeHandle);
  let map;
  let scene;
  let land;
  let shown = { at: null, chosen: "" };

  function startMap() {
    const { tiles } = zencho.project;
    const still = { zoomAnimation: false, fadeAnimation: false, markerZoomAnimation: false };
    const zooms = { zoomSnap: 0.1, minZoom: 2, maxZoom: 13 };
    map = L.map("map", { ...still, ...zooms, attributionControl: false });
    const credit = tiles ? tiles.credit : _("Coast: GSHHG");
    // Leaflet takes a credit as HTML, so it is given the escaped text.
    L.control.attribution({ prefix: false }).addAttribution(el("i", credit).innerHTML).addTo(map);
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
    // Under any tiles, and out of the pointer's way: Leaflet's canvas would swallow some moves.
    Object.assign(map.createPane("land").style, { zIndex: 150, pointerEvents: "none" });
    map.createPane("picture").append(canvas);
    if (tiles) L.tileLayer(tiles.url).addTo(map);
    fit();
    map.on("move resize", zencho.redraw);
    map.on("moveend", () => {
      const { lat, lng } = map.getCenter();
      shown.at = [lng.toFixed(3), lat.toFixed(3), map.getZoom().toFixed(1)].join();
      if (shown.moved) set({ at: shown.at });
    });
    // Only a person's own moves go into the URL. Until then the map fits itself to its box.
    const moved = () => Object.assign(shown, { moved: true });
    for (const name of ["pointerdown", "wheel", "keydown"])
      $("map").addEventListener(name, moved, { passive: true, capture: true });
    map.on("mousemove", ({ containerPoint }) => showTip(containerPoint));
    map.on("mouseout movestart", () => Object.assign($("tip"), { hidden: true }));
    map.on("click", ({ containerPoint }) => choose(containerPoint));
    new ResizeObserver(() => {
      shown.moved = false;
      map.invalidateSize({ animate: false });
      if (!view.at) fit();
    }).observe($("map"));
    $("cut").addEventListener("click", () => set({ section: view.section ? "" : firstLine() }));
  }

  /** The whole project, or the surroundings of a chosen region that would be too small in it. */
  function fit() {
    const { frame, regions } = zencho.project;
    const whole = L.latLngBounds(frame);
    const former = regions.filter((r) => r.former && zencho.isShownAt(r, zencho.shownHour()));
    for (const [east, north] of former.flatMap(({ rings }) => rings.flat()))
      whole.extend([north, east]);
    const points = regions.find(({ id }) => id === view.region)?.rings.flat();
    const near = points && L.latLngBounds(points.map(([east, north]) => [north, east])).pad(1);
    const closer = near && !shown.pointed && map.getBoundsZoom(near) > map.getBoundsZoom(whole) + 1;
    shown.moved = false;
    map.fitBounds(closer ? near : whole, { padding: [24, 36], animate: false });
  }

  /** West to east through the chosen region, or else the middle of the map. */
  function firstLine() {
    const bounds = map.getBounds().pad(-0.2);
    const region = zencho.project.regions.find(({ id }) => id === view.region);
    const [east, north] = region?.centre ?? [bounds.getCenter().lng, bounds.getCenter().lat];
    const reach = Math.min((bounds.getEast() - bounds.getWest()) / 2, 2);
    return [east - reach, north, east + reach, north].map((degrees) => degrees.toFixed(3)).join();
  }

  function placeHandles(line) {
    for (const [i, handle] of handles.entries()) {
      if (line) handle.setLatLng(line[i].toReversed()).addTo(map);
      else handle.remove();
    }
  }

  function makeHandle(letter) {
    const icon = L.divIcon({ className: "handle", html: letter, iconSize: [26, 26] });
    const handle = L.marker([0, 0], { icon, draggable: true, title: letter });
    const report = () => {
      const ends = handles.flatMap((end) => [end.getLatLng().lng, end.getLatLng().lat]);
      set({ section: ends.map((degrees) => degrees.toFixed(3)).join() });
    };
    handle.on("drag", report);
    handle.on("keydown", ({ originalEvent }) => {
      const way = NUDGES[originalEvent.key];
      if (!way) return;
      L.DomEvent.stop(originalEvent);
      handle.setLatLng(map.layerPointToLatLng(map.latLngToLayerPoint(handle.getLatLng()).add(way)));
      report();
    });
    return handle;
  }

  /** Web Mercator, without the objects that Leaflet would make for each of many thousand points. */
  function projection() {
    const scale = 256 * 2 ** map.getZoom();
    const { x, y } = map.getPixelBounds().min;
    return (east, north) => [
      scale * (0.5 + east / 360) - x,
      scale * (0.5 - Math.atanh(Math.sin((north * Math.PI) / 180)) / (2 * Math.PI)) - y,
    ];
  }

  function follow(picture) {
    const at = numbersIn(view.at, 3);
    if (at && view.at !== shown.asked && view.at !== shown.at)
      map.setView([at[1], at[0]], at[2], { animate: false });
    // What was clicked on the map must stay under the pointer.
    if (shown.pointed !== view.region) shown.pointed = "";
    if (!(at || shown.pointed) && view.region !== shown.region) fit();
    const chosen = picture.station?.at ?? picture.region?.centre;
    if (chosen && String(chosen) !== shown.chosen && !(at && view.at !== shown.asked)) {
      map.panInside([chosen[1], chosen[0]], { padding: [60, 60], animate: false });
    }
    shown = { ...shown, asked: view.at, chosen: String(chosen), region: view.region };
  }

  function drawLand() {
    const shape = piece("land");
    if (land || !shape) return;
    const [west, south, east, north] = shape.bbox;
    const renderer = L.canvas({ pane: "land", padding: 0.5 });
    const look = { pane: "land", interactive: false, renderer };
    const sea = L.latLngBounds([south, west], [north, east]);
    L.rectangle(sea, { ...look, stroke: false, fillColor: "#dde9f1", fillOpacity: 1 }).addTo(map);
    const style = { color: "#9aa8b3", weight: 0.8, fillColor: "#fbfaf6", fillOpacity: 1 };
    land = L.geoJSON(shape, { ...look, style, smoothFactor: 0.5 }).addTo(map);
  }

  function notes({ hour, quakes, stacks, shapes }) {
    const lost = stacks.findIndex((_stack, i) => !zencho.pieceAt(`cells_${i}`, hour));
    const cells = `cells_${lost}_${zencho.blockOf(hour)}`;
    const unread = piece("layers")?.unread ?? [];
    const newest = shapes.filter(({ page }) => page).reverse();
    const pages = [...new Map(newest.map(({ page, label }) => [page, label]))].slice(0, 3);
    const lines = [
      quakes.note && `${_("Hypocentres")}: ${quakes.note}`,
      lost >= 0 && `${_("Plate cells")}: ${zencho.lacking(cells)}`,
      ...unread.map((layer) => _("The layer {file} cannot be read: {why}", layer)),
      ...pages.map(([page, label]) => el("a", { href: pageUrl(page) }, label || page)),
    ];
    fill("notes", ...lines.map((line) => line && el("div", line)));
  }

  const pageUrl = (page) => `./${page.split("/").map(encodeURIComponent).join("/")}`;

  function drawMap(picture) {
    follow(picture);
    const { x: width, y: height } = map.getSize();
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    scene = { ...symbols.surface(canvas, height, width), xy: projection(), spots: [] };
    drawLand();
    zencho.paintMap(scene, picture);
    placeHandles(picture.line);
    notes(picture);
    $("cut").ariaPressed = String(Boolean(picture.line));
  }

  /** Gravest first, and then smallest. */
  function regionsAt({ x, y }) {
    const inside = ({ path }) =>
      scene.pen.isPointInPath(path, x * devicePixelRatio, y * devicePixelRatio, "evenodd");
    const under = scene.outlines.filter(inside);
    return under.reverse().map(({ region }) => region);
  }

  function spotAt({ x, y }) {
    const near = (spot, reach) => Math.abs(spot.x - x) <= reach && Math.abs(spot.y - y) <= reach;
    const spots = scene.spots.filter((spot) => near(spot, spot.reach));
    if (spots.length && !spots.at(-1).under) return spots.at(-1);
    const size = ({ events, row }) => events.magnitude[row] || 0;
    const quakes = scene.quakes.filter((dot) => near(dot, 2 + symbols.quakeRadius(size(dot))));
    if (!quakes.length) return spots.at(-1);
    const { events, row } = quakes.reduce((a, b) => (size(b) > size(a) ? b : a));
    const quake = zencho.quake(events, row);
    return { lines: () => [`${quake.size} ${quake.place}`, quake.time, quake.details] };
  }

  function showTip(point) {
    if (!scene) return;
    const [spot, regions] = [spotAt(point), regionsAt(point)];
    const lines = spot?.lines().filter(Boolean) ?? [];
    const named = (region) => el("div", zencho.badge(region), ` ${region.name}`);
    const written = lines.map((line, i) => el(i ? "div" : "b", line));
    fill("tip", written, regions.slice(0, 4).map(named));
    const tip = Object.assign($("tip"), { hidden: !lines.length && !regions.length });
    tip.style.left = `${zencho.clamp(point.x + 14, 0, scene.width - tip.offsetWidth)}px`;
    tip.style.top = `${point.y + 16 + tip.offsetHeight > scene.height ? point.y - tip.offsetHeight - 8 : point.y + 16}px`;
    $("map").classList.toggle("pointing", Boolean(spot?.opens || spot?.page || regions.length));
  }

  /** A click again on the same place goes on to the next region under it. */
  function choose(point) {
    const [spot, regions] = [spotAt(point), regionsAt(point)];
    const next = regions.findIndex(({ id }) => id === view.region && !view.station) + 1;
    if (spot?.page) location.assign(pageUrl(spot.page));
    else if (spot?.opens) set(spot.opens);
    else {
      shown.pointed = regions[next % regions.length]?.id ?? "";
      set({ region: shown.pointed, station: "" });
    }
    showTip(point);
  }

  Object.assign(zencho, { startMap, drawMap });
})();
