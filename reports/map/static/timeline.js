// The slider, its strip of incidents, and playback.
(() => {
  const { $, _, view, goTo, symbols } = zencho;
  const { paint, box } = symbols;
  const TICK_MS = 80;
  const THUMB = 7;
  let playing = null;
  let drawn = {};

  function stop() {
    clearInterval(playing);
    playing = null;
    zencho.redraw();
  }

  function play() {
    const { first, last } = zencho.history;
    const start = zencho.shownHour();
    let position = start === last ? Math.max(first, last - 30 * 24) : start;
    let before = performance.now();
    goTo(position);
    playing = setInterval(() => {
      const [now, hour] = [performance.now(), zencho.shownHour()];
      if (hour !== Math.floor(position)) position = hour;
      // It waits for its data, rather than run on over hours that it cannot show.
      if (zencho.pieceAt("tracks", hour))
        position += (Math.min(now - before, 500) / 1000) * view.speed;
      before = now;
      goTo(Math.floor(position));
      if (position >= zencho.history.last) stop();
    }, TICK_MS);
  }

  function skip(way) {
    const hours = zencho.history.incidents
      .filter(({ region }) => !view.region || zencho.project.regions[region].id === view.region)
      .flatMap(({ changes }) => changes.map(({ hour }) => way * hour))
      .filter((hour) => hour > way * zencho.shownHour());
    if (hours.length) goTo(way * Math.min(...hours));
  }

  /** A bar for each time above normal, taller the higher the level. */
  function drawStrip(region) {
    const { history } = zencho;
    const { pen, width, height } = symbols.surface($("strip"));
    const [across, length] = [width - 2 * THUMB, Math.max(history.last - history.first, 1)];
    const x = (hour) => THUMB + (across * (hour - history.first)) / length;
    const ground = height - 16;
    paint(pen, box(THUMB, 2, across, ground - 2, 3), { fill: "#eef1f4" });
    for (const [hour, text] of zencho.timeTicks(history, width / 95)) {
      paint(pen, box(x(hour), 2, 1, ground + 1), { fill: "#cfd6dd" });
      symbols.tickLabel(pen, text, zencho.clamp(x(hour), 22, width - 22), height - 6);
    }
    const bars = history.incidents.flatMap(({ changes, closed, region: place }) => {
      const faint = region && place !== region.place;
      const end = closed ?? history.last;
      return changes.map((change, i) => ({ ...change, faint, end: changes[i + 1]?.hour ?? end }));
    });
    bars.sort((a, b) => b.faint - a.faint || a.rank - b.rank);
    for (const { hour, end, rank, faint } of bars.filter((bar) => bar.rank)) {
      const tall = ((ground - 2) * rank) / Math.max(zencho.project.levels.length - 1, 1);
      const bar = box(x(hour), ground - tall, Math.max(x(end) - x(hour), 2), tall);
      const fill = symbols.rankFill(rank);
      if (faint) paint(pen, bar, { fill, alpha: rank > 1 ? 0.35 : 0.6 });
      else paint(pen, bar, { fill, stroke: symbols.rankEdge(rank), width: 0.6 });
    }
  }

  function drawTimeline({ hour, region }) {
    const { history } = zencho;
    const clock = (at) => zencho.local(at * 3600).slice(0, 16);
    Object.assign($("slider"), { min: history.first, max: history.last, value: hour });
    $("slider").ariaValueText = zencho.hourText(hour);
    Object.assign($("date"), { min: clock(history.first), max: clock(history.last) });
    if (document.activeElement !== $("date")) $("date").value = clock(hour);
    $("latest").disabled = hour === history.last;
    zencho.fill("play", playing ? `❚❚ ${_("Pause")}` : `▶\uFE0E ${_("Play")}`);
    const key = [$("strip").clientWidth, region?.id].join();
    if (drawn.history !== history || drawn.key !== key) drawStrip(region);
    drawn = { history, key };
  }

  $("slider").addEventListener("input", ({ target }) => goTo(Number(target.value)));
  $("date").addEventListener("change", ({ target }) => {
    if (target.value && target.validity.valid)
      goTo(Math.floor(zencho.fromLocal(target.value) / 3600));
  });
  $("play").addEventListener("click", () => (playing ? stop() : play()));
  $("earlier").addEventListener("click", () => skip(-1));
  $("later").addEventListener("click", () => skip(1));

  zencho.drawTimeline = drawTimeline;
})();
