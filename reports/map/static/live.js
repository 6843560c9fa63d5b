// The headline, and on a live page the watch on the server and the engine behind it.
(() => {
  const { $, _, el, fill, link, hourText, instant, timeText, rankClass } = zencho;
  const POLL_MS = 5000;
  const PATIENCE_MS = 15000;
  let heardAt = Date.now();
  let failure = "";
  let timer = 0;

  async function poll() {
    try {
      const reply = await fetch("api/status", { signal: AbortSignal.timeout(PATIENCE_MS) });
      const status = await reply.json();
      if (!reply.ok) throw new Error(status.error);
      if (zencho.status && status.edition !== zencho.status.edition) return location.reload();
      if (zencho.status && status.revision !== zencho.status.revision) zencho.outdate();
      if (Date.parse(status.time) !== zencho.history.last * 3600e3)
        zencho.history = await zencho.load("history");
      [zencho.status, heardAt, failure] = [status, Date.now(), ""];
    } catch (error) {
      failure = error.message || "?";
    }
    clearTimeout(timer);
    timer = setTimeout(poll, POLL_MS);
    zencho.draw(); // Not at the next frame: a tab out of sight has none, and its title must change.
  }

  /** Why this page no longer shows the present, if it does not. */
  function trouble() {
    if (!zencho.live) return "";
    const heard = instant(Math.floor(heardAt / 1000));
    if (failure) return _("No contact with the server since {time}.", { time: heard });
    if (!zencho.status) return _("Loading…");
    const { state, heartbeat } = zencho.status.engine;
    if (state === "stopped") {
      const time = timeText(heartbeat.time);
      return _("The engine has stopped. Its last sign of life was at {time}.", { time });
    }
    if (state === "failing")
      return _("The engine is failing: {why}", { why: heartbeat.problem ?? "?" });
    if (state !== "behind") return "";
    const hour = Math.floor(Date.parse(zencho.status.now) / 3600e3);
    const age = zencho.lasting(hour - zencho.history.last);
    return _("The engine is behind: the last assessed hour is {age} old.", { age });
  }

  function verdict(regions, top) {
    const count = (...doubts) => regions.filter(({ doubt }) => doubts.includes(doubt)).length;
    if (top) return link("", { region: top.id, station: "" }, zencho.levelText(top, top.name));
    if (count("old")) return `? ${_("The present state is not known")}`;
    if (count("loading")) return zencho.lacking(`tracks_${zencho.blockOf(zencho.shownHour())}`);
    const blind = { count: count("blind", "stale"), total: regions.length };
    if (blind.count) return `? ${_("No data for {count} of {total} regions", blind)}`;
    if (count("partial")) return _("No alarm, but data are lacking");
    return `✓ ${_("All regions are normal")}`;
  }

  function tally(regions, now) {
    const counts = new Map();
    for (const region of regions.toSorted(zencho.byLevelAndDoubt)) {
      const name = region.rank ? region.level : zencho.levelText(region);
      counts.set(name, (counts.get(name) ?? 0) + 1);
    }
    const alarms = now && zencho.status?.health_alarms.length;
    const toList = { region: "", station: "", list: "regions", find: "" };
    return [
      [...counts].map(([name, count]) => el("span", el("b", String(count)), ` ${name}`)),
      alarms && link(".health", toList, `⚠ ${_("Health alarms: {count}", { count: alarms })}`),
    ];
  }

  function mode(now) {
    if (!zencho.live) return el("span.mode", _("Replay"));
    if (!now) return link(".mode.past", { t: "latest" }, _("The past. Go to now"));
    if (trouble()) return el("span.mode.past", _("out of date"));
    return el("span.mode.now", `● ${_("Live")}`);
  }

  /** Whoever is looking at the past must still hear of an alarm in the present. */
  function presentAlarm(now) {
    const { levels, regions } = zencho.project;
    const [top] = zencho.status?.regions ?? [];
    const rank = levels.findIndex(({ id }) => id === top?.level);
    if (now || rank < 1) return null;
    const { name } = regions.find(({ id }) => id === top.region);
    const level = zencho.levelText({ rank, level: levels[rank].name, proposed: top.proposed });
    const opens = { t: "latest", region: top.region, station: "" };
    return link(`.present.${rankClass(rank)}`, opens, _("Now: {level}, {name}", { level, name }));
  }

  /** Between a large earthquake and the next hour, the levels below would be a false all-clear. */
  function largeEarthquake() {
    const [quake] = zencho.status?.large_earthquakes ?? [];
    if (!quake) return null;
    const name = zencho.project.regions.find(({ id }) => id === quake.region)?.name ?? quake.region;
    const values = { size: quake.magnitude.toFixed(1), name, time: timeText(quake.time) };
    const text = _("M{size} in {name} at {time}. The levels below do not include it yet.", values);
    return el("div.present.rank-3", `⚠ ${text}`);
  }

  function drawHeadline({ regions, hour, now }) {
    const [top] = regions.filter(({ rank }) => rank).sort(zencho.gravest);
    const doubt = top ? top.doubt : regions.some((region) => region.doubt);
    const headline = el("strong", verdict(regions, top));
    const warning = (zencho.status || failure) && trouble() && `⚠ ${trouble()}`;
    const why = zencho.status?.problem;
    $("top").className = `${rankClass(top?.rank ?? 0)}${doubt ? " doubt" : ""}`;
    document.title = `${warning || headline.textContent} · ${zencho.project.name}`;
    fill("headline", headline, el("div.tally", tally(regions, now)));
    fill("clock", mode(now), el("time", hourText(hour)));
    fill(
      "trouble",
      warning &&
        el("div.stopped", el("b", warning), ` ${_("This page does not show the present.")}`),
      why && el("div.problem", _("The project cannot be read again: {why}", { why })),
      largeEarthquake(),
      presentAlarm(now),
    );
  }

  Object.assign(zencho, { poll, trouble, drawHeadline });
})();
