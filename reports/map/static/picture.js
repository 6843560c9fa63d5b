// How things stand at one hour: regions, earthquakes and stations.
(() => {
  const { _, view, piece, pieceAt, blockOf, lacking, dotted } = zencho;
  /** As in engine/assessing/rule_state.py. */
  const STATE = { firing: 1, unknown: 2, met: 4, unchecked: 8 };

  /** The first position from `low` to `high` whose value is over `value`. */
  function after(sorted, value, low = 0, high = sorted.length) {
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle] <= value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The rules' tracks come first, then the indices'. */
  function trackValue(tracks, track, place, row) {
    const line = track * zencho.project.regions.length + place;
    return tracks.values[after(tracks.rows, row, tracks.starts[line], tracks.starts[line + 1]) - 1];
  }

  function ruleState(tracks, rule, place, row) {
    const state = trackValue(tracks, rule, place, row);
    return Number.isNaN(state) ? STATE.unknown : state;
  }

  /** The region's incident at this hour, and the change that set its level. */
  function incidentAt(place, hour) {
    const isOpen = ({ region, opened, closed }) =>
      region === place && opened <= hour && hour < (closed ?? Infinity);
    const incident = zencho.history.incidents.findLast(isOpen);
    return { incident, change: incident?.changes.findLast((change) => change.hour <= hour) };
  }

  /** Why a region's level cannot be taken at its word, or nothing. */
  function doubtOf(rules, tracks) {
    if (!tracks) return "loading";
    const unknown = rules.filter(({ state }) => state & STATE.unknown);
    if (unknown.some(({ state }) => state & STATE.firing)) return "stale";
    if (unknown.length === rules.length) return "blind";
    const lost = unknown.filter(({ idle }) => !idle);
    return lost.length > rules.filter(({ idle }) => !idle).length / 2 ? "partial" : "";
  }

  /** `present` is what the server says of the region, if the hour is the latest. */
  function standing(region, place, hour, tracks, present) {
    const { rules: every, indices, levels } = zencho.project;
    const rules = every.flatMap((rule, number) => {
      if (!tracks) return [];
      const isStored = () => !Number.isNaN(trackValue(tracks, number, place, tracks.row));
      if (!(region.former ? isStored() : rule.regions.includes(place))) return [];
      const state = ruleState(tracks, number, place, tracks.row);
      // A rule for an instrument that the region never had is no loss of data.
      const idle = state === STATE.unknown && rule.unequipped.includes(place);
      return [{ ...rule, number, state, idle }];
    });
    const { incident, change } = incidentAt(place, hour);
    const index = (i) =>
      tracks ? trackValue(tracks, every.length + i, place, tracks.row) : Number.NaN;
    // A person may have confirmed or rejected a level since the hour was stored.
    const rank = levels.findIndex(({ id }) => id === present?.level);
    return {
      ...region,
      place,
      rules,
      present,
      firing: rules.filter(({ state }) => state & STATE.firing),
      doubt: doubtOf(rules, tracks),
      indices: [...indices.keys()].map(index),
      incident,
      rank: change?.rank ?? 0,
      level: change?.level ?? levels[0].name,
      proposed: change?.proposed ?? false,
      since: change?.hour,
      ...(rank >= 0 && { rank, level: levels[rank].name, proposed: present.proposed }),
    };
  }

  /** A region that the project no longer has is shown only at the hours that had it. */
  const isShownAt = ({ id, former }, hour) =>
    !former ||
    zencho.history.former.some((span) => span.id === id && span.first <= hour && hour <= span.last);

  /** All that is drawn. `region`, `station` and the section's `line` are those chosen, if any. */
  function pictureAt(hour) {
    const { project, history, status } = zencho;
    const tracks = pieceAt("tracks", hour);
    const now = zencho.live && hour === history.last;
    const current = now && Date.parse(status?.time) === hour * 3600e3;
    const live = new Map(current ? status.regions.map((state) => [state.region, state]) : []);
    const regions = project.regions.flatMap((region, i) =>
      isShownAt(region, hour) ? standing(region, i, hour, tracks, live.get(region.id)) : [],
    );
    if (now && zencho.trouble()) for (const region of regions) region.doubt = "old";
    const stations = project.stations.length ? stationsAt(hour) : [];
    const quakes = quakesWithin(hour - Number(view.trail), hour);
    const region = regions.find(({ id }) => id === view.region);
    const station = stations.find(({ id }) => id === view.station);
    const stacks = view.cells === "off" ? [] : project.stacks;
    const ends = zencho.numbersIn(view.section, 4);
    const line = ends && [ends.slice(0, 2), ends.slice(2)];
    const shapes = shapesAt(hour);
    return { hour, now, regions, region, stations, station, stacks, quakes, shapes, line };
  }

  function shapesAt(hour) {
    const trail = Number(view.trail) || 168;
    const isShown = ({ hour: from }) => from === null || (from <= hour && hour - from < trail);
    return piece("layers")?.shapes.filter(isShown) ?? [];
  }

  function stationsAt(hour) {
    const states = pieceAt("stations", hour);
    return zencho.project.stations.map((station, place) => {
      const value = (name) => states?.[name][place * states.count + states.row] ?? Number.NaN;
      const [level, health, rain] = ["level", "health", "rain"].map(value);
      return { ...station, place, level, health, rain };
    });
  }

  /** The earthquakes after one hour and up to another, as runs of rows within pieces. */
  function quakesWithin(start, end) {
    const found = { runs: [], note: "" };
    if (!zencho.project.hasCatalog || start === end) return found;
    for (let block = blockOf(start + 1); block <= blockOf(end); block++) {
      const events = piece(`events_${block}`);
      const needed = Math.min(end, (block + 1) * zencho.project.blockHours - 1);
      if (!events || events.last < needed) found.note = lacking(`events_${block}`);
      if (!events) continue;
      const [from, to] = [start, end].map((hour) => after(events.row, hour - events.first));
      found.runs.push({ events, from, to });
    }
    return found;
  }

  const wordAt = (column, row) => column.words[column.codes[row]];

  function quake(events, row) {
    const [magnitude, depth] = [events.magnitude[row], events.depth[row]];
    const at = [events.longitude[row], events.latitude[row]];
    const solutions = {
      quick: _("quick solution"),
      automatic: _("automatic solution"),
      reviewed: _("reviewed solution"),
    };
    const details = dotted(
      !Number.isNaN(depth) && _("{depth} km deep", { depth: Math.round(depth) }),
      solutions[wordAt(events.status, row)],
      wordAt(events.type, row).replaceAll("_", " "),
      events.id[row],
    );
    const east = ((at[0] + 540) % 360) - 180;
    return {
      at,
      hour: events.first + events.row[row],
      time: zencho.instant(events.first * 3600 + events.second[row]),
      size: Number.isNaN(magnitude) ? "M?" : `M${magnitude.toFixed(1)}`,
      place: wordAt(events.place, row) || `${at[1].toFixed(2)}, ${east.toFixed(2)}`,
      details,
    };
  }

  function doubtText(region) {
    return {
      loading: _("not loaded"),
      old: _("out of date"),
      stale: _("stale data"),
      blind: region.rules?.length === 0 ? _("no rules") : _("no data"),
      partial: _("little data"),
    }[region.doubt];
  }

  /** Never "normal" for a region of which nothing is known. */
  function levelText({ level, proposed, rank, ...region }, name = "") {
    if (!rank && region.doubt && region.doubt !== "partial") return dotted(doubtText(region), name);
    const named = proposed ? _("{level} (proposed)", { level }) : level;
    return dotted(`${"!".repeat(Math.min(rank, 4))} ${named}`.trim(), name, doubtText(region));
  }

  function badge(region) {
    const look = `${zencho.rankClass(region.rank)}${region.doubt ? ".doubt" : ""}`;
    return zencho.el(`span.badge.${look}`, levelText(region));
  }

  function stationText({ health, graded, level, rain }) {
    if (Number.isNaN(health)) return _("not loaded");
    if (!health) return _("silent now");
    return dotted(
      graded &&
        (Number.isNaN(level) ? _("level not known") : _("station level {level}", { level })),
      health < 1 ? _("some channels silent") : !graded && _("reporting now"),
      rain > 0 && _("{rain} mm of rain in 24 h", { rain: zencho.number(rain, 3) }),
    );
  }

  const byLevelAndDoubt = (a, b) => b.rank - a.rank || Boolean(b.doubt) - Boolean(a.doubt);
  const gravest = (a, b) => b.rank - a.rank || b.firing.length - a.firing.length;

  Object.assign(zencho, { STATE, trackValue, ruleState, incidentAt, pictureAt, quakesWithin });
  zencho.isShownAt = isShownAt;
  Object.assign(zencho, { quake, wordAt, levelText, badge, stationText, gravest, byLevelAndDoubt });
})();
