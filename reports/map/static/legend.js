// The legend, drawn with the map's own symbols.
(() => {
  const { $, _, el, view, symbols, number, lasting, levelText, TRAIL_HOURS } = zencho;
  let drawnFor = null;

  /** A text beside a small canvas, on which `draw` is called with its pen and `values`. */
  function entry(text, draw, ...values) {
    const canvas = el("canvas");
    draw(symbols.surface(canvas, 20, 22).pen, ...values);
    return el("span", canvas, text);
  }

  function regionEntries() {
    const area = (text, region, share) =>
      entry(text, (pen) => {
        const path = symbols.box(2, 3, 18, 14);
        symbols.regionFill(pen, path, { rank: 0, ...region }, share);
        symbols.regionEdge(pen, path, { rank: 0, ...region });
      });
    const { indices, levels } = zencho.project;
    const index = indices.find(({ id }) => id === view.colour);
    const scale = index
      ? [0, 0.25, 0.5, 1].map((share) => area(number(share * index.most, 3), {}, share))
      : levels.map(({ name }, rank) => area(levelText({ level: name, rank }), { rank }));
    return [
      scale,
      area(_("no data, or stale"), { doubt: "blind" }),
      area(_("little data"), { doubt: "partial" }),
    ];
  }

  function quakeEntries() {
    const mark = (text, ...look) => entry(text, symbols.quakeMark, 11, 10, ...look);
    return [
      [2, 4, 6].map((magnitude) => mark(`M${magnitude}`, magnitude, 1)),
      TRAIL_HOURS.map((hours, i) => hours <= view.trail && mark(`< ${lasting(hours)}`, 4, 2 - i)),
      mark(_("automatic solution"), 4, 2, "automatic"),
      mark(_("quick solution"), 4, 2, "quick"),
      mark(_("blast or other"), 3.5, 2, "", "other"),
    ];
  }

  function stationEntries() {
    const mark = (text, look) => entry(text, symbols.stationMark, 11, 11, { health: 1, ...look });
    const graded = zencho.project.stations.some((station) => station.graded);
    return [
      mark(_("reporting now"), {}),
      graded && mark(_("station level {level}", { level: "1–3" }), { level: 2 }),
      graded && mark(_("level not known"), { graded, level: Number.NaN }),
      mark(_("silent now"), { health: 0 }),
      entry(_("mm of rain in 24 h"), symbols.rainMark, 11, 15),
    ];
  }

  function cellEntries() {
    const mark = (text, ...look) => entry(text, symbols.cellMark, 11, 10, 14, ...look);
    if (view.cells === "limit")
      return [5, 5.5, 6, 6.5].map((mw) => mark(`Mw ${mw.toFixed(1)}`, zencho.limitStrength(mw)));
    return [
      mark("z < 2", 0),
      mark("z = 4", zencho.slipStrength(4)),
      mark(_("slip detected"), zencho.slipStrength(8, true), true),
      mark(_("slip in the last 7 days"), 0, false, true),
    ];
  }

  function shapeEntries() {
    const mark = (text, shape, dash, ...points) => entry(text, symbols.shapes[shape], points, dash);
    return [
      mark(_("fault model, top edge heavy"), "Polygon", [], [2, 5], [20, 5], [20, 16], [2, 16]),
      mark(_("observed offset"), "LineString", [], [1, 10], [21, 10]),
      mark(_("modelled offset"), "LineString", [4, 3], [1, 10], [21, 10]),
    ];
  }

  function drawLegend({ stations, stacks, shapes }) {
    const key = [view.colour, view.trail, view.cells, shapes.length > 0].join();
    if (key === drawnFor) return;
    drawnFor = key;
    const groups = [
      regionEntries(),
      zencho.project.hasCatalog && view.trail > 0 && quakeEntries(),
      stations.length && stationEntries(),
      stacks.length && cellEntries(),
      shapes.length && shapeEntries(),
    ];
    $("legend").replaceChildren(...groups.filter(Boolean).map((entries) => el("div", entries)));
  }

  zencho.drawLegend = drawLegend;
})();
