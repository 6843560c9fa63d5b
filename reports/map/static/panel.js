// The panel of one region or one station.
(() => {
  const { $, _, el, soft, headed, fill, view, link, gather, number, symbols, STATE } = zencho;
  const { decisionButton, hourText } = zencho;
  const MOST_DEFAULT_PLOTS = 5;
  let plotted = [];
  let shown = null;

  /** Three quarters of it lie before the hour. */
  function spanAround(hour) {
    const { last } = zencho.history;
    const first = zencho.history.first - (zencho.live ? zencho.project.leadHours : 0);
    const length = 24 * view.days;
    const start = Math.max(first, Math.min(last, hour + length / 4) - length);
    return { first: start, last: Math.min(last, start + length) };
  }

  function quantityRow(position, region, span, hour, states) {
    const { name, unit, comparisons } = zencho.project.quantities[position];
    const line = (at) => {
      const { read } = zencho.project.quantities[at];
      const nameOf = (block) =>
        read ? `values_${region.place}_${block}` : `field_${region.place}_${block}_${at}`;
      return gather(nameOf, span, (data, row, count) => data.values[(read ? at * count : 0) + row]);
    };
    const applying = comparisons.filter(({ rule, veto }) => states.has(rule) && !veto);
    const firing = applying.filter(({ rule }) => region.firing.some(({ id }) => id === rule));
    const drawn = firing.length ? firing : applying;
    const { values, note } = line(position);
    const value = values[hour - span.first];
    const unmeasured = note ? "" : number(value);
    const moving = drawn.filter(({ limit }) => limit === null);
    const fires = (_value, i) => drawn.some(({ rule }) => states.get(rule)[i] & STATE.firing);
    return {
      title: name,
      value: Number.isFinite(value) ? `${number(value)} ${zencho.word(unit)}`.trim() : unmeasured,
      lines: [{ values }, ...moving.map(({ against }) => ({ ...line(against), dash: [4, 3] }))],
      limits: [...new Set(drawn.map(({ limit }) => limit).filter((limit) => limit !== null))],
      shade: Array.from(values, fires),
      note,
    };
  }

  /** Those in the URL, or else what the firing rules compare, the first of each rule first. */
  function chosenPlots({ firing, rules }) {
    const offered = zencho.project.quantities.filter(({ read }) => zencho.live || read);
    const isOffered = (plot) => offered.some(({ name }) => name === plot);
    if (view.plots) return view.plots.split(";").filter(isOffered);
    const leading = firing.length ? firing : rules.filter(({ idle }) => !idle).slice(0, 3);
    const read = leading.map(({ id }) =>
      offered.filter(({ comparisons }) => comparisons.some((c) => c.rule === id && !c.veto)),
    );
    const plots = [...read.flatMap((compared) => compared.slice(0, 1)), ...read.flat()];
    return [...new Set(plots.map(({ name }) => name))].slice(0, MOST_DEFAULT_PLOTS);
  }

  function regionRows(region, span, hour) {
    const { rules, indices, quantities } = zencho.project;
    const nameOf = (block) => `tracks_${block}`;
    const track = (read, position) =>
      gather(nameOf, span, (data, row) => read(data, position, region.place, row)).values;
    const states = new Map(
      region.rules.map(({ id, number }) => [id, track(zencho.ruleState, number)]),
    );
    const unknown = (state) => Number.isNaN(state) || state & STATE.unknown;
    const levels = Array.from({ length: span.last - span.first + 1 }, (_none, i) => {
      const rank = zencho.incidentAt(region.place, span.first + i).change?.rank;
      const blind =
        span.first + i < zencho.history.first ||
        [...states.values()].every((rule) => unknown(rule[i]));
      return `${rank ? symbols.rankFill(rank) : ""}${blind ? "?" : ""}`;
    });
    const indexRows = indices.flatMap(({ name }, i) => {
      const values = track(zencho.trackValue, rules.length + i);
      const title = _("index: {name}", { name });
      const row = { title, value: number(region.indices[i], 3), lines: [{ values }], floor: 0 };
      return values.some(Boolean) ? row : [];
    });
    const colour = (state) =>
      `${state & STATE.firing ? "#d97a14" : ""}${unknown(state) ? "?" : ""}`;
    const ruleRows = region.rules
      .filter(({ id }) => states.get(id).some((state) => state & STATE.firing))
      .map(({ id, title }) => ({ title, bars: Array.from(states.get(id), colour) }));
    const positions = plotted.map((plot) => quantities.findIndex(({ name }) => name === plot));
    return [
      { title: _("level"), value: zencho.levelText(region), bars: levels },
      ...ruleRows,
      ...indexRows,
      ...positions.map((position) => quantityRow(position, region, span, hour, states)),
    ];
  }

  function actions({ id, name, level, incident, proposed, present }, now) {
    const seen = present?.acknowledged;
    const by = seen && { name: seen.by, time: zencho.timeText(seen.time) };
    const proposal = { region: id, level: present?.level };
    const answer = (kind) => decisionButton({ kind, ...proposal }, `${name}: ${level}`);
    const buttons = el(
      "div.actions",
      now && incident && !seen && decisionButton({ kind: "ack", incident: incident.id }, name),
      present && proposed && [answer("confirm"), answer("reject")],
      incident && zencho.reportLink(".button", incident, _("Incident report")),
    );
    return [by && soft(`✓ ${_("Acknowledged by {name} at {time}", by)}`), buttons];
  }

  const heading = (title, back, ...facts) => [
    el("div.heading", el("h2", { tabindex: -1 }, title), link(".back", back, `‹ ${_("Go back")}`)),
    el("p.facts", facts),
  ];

  function regionPanel(region, picture, span) {
    const since = region.rank && el("span", _("since {time}", { time: hourText(region.since) }));
    const known = region.rules.filter(({ state }) => !(state & STATE.unknown)).length;
    const count = region.rules.filter(({ idle }) => !idle).length;
    const depths = `${region.depth.map(Math.round).join("–")} km · `;
    const values = region.indices.map((value) => (Number.isNaN(value) ? "?" : number(value, 3)));
    const indices = zencho.project.indices.map(({ name }, i) =>
      el("span", name, el("b", values[i])),
    );
    fill(
      "about",
      heading(region.name, { region: "", station: "" }, zencho.badge(region), since),
      soft(depths, _("{known} of {count} rules have data", { known, count })),
      region.former && el("p.note", _("The project no longer has this region.")),
      actions(region, picture.now && !region.former),
      headed(_("Why it is so"), zencho.firingRules(picture)),
      indices.length && el("h3", _("Anomaly indices")),
      el("div.indices", indices),
    );
    plotted = region.former ? [] : chosenPlots(region);
    zencho.drawChart(regionRows(region, span, picture.hour), span, picture.hour);
    const without = (name) => plotted.filter((other) => other !== name).join(";") || ";";
    const chips = plotted.map((name) => link(".chip", { plots: without(name) }, `✕ ${name}`));
    const stations = picture.stations.filter(({ regions }) => regions.includes(region.place));
    const listed = headed(_("Its stations"), stations.map(zencho.stationRow));
    fill("more", el("div.chips", chips), zencho.otherReasons(picture), listed);
  }

  function channelRows(station, span, hour) {
    const nameOf = (block) => `series_${station.place}_${block}`;
    return station.channels.flatMap((channel, position) => {
      const row = (kind, label, colour) => {
        let step = 1;
        const { values, note } = gather(nameOf, span, (data, at, count) => {
          step = Math.max(step, data.step[position]);
          return data[kind][position * count + at] + data.zero[position];
        });
        const rain = channel.kind === "rain";
        const zero = rain ? 0 : values.find(Number.isFinite);
        const change = values.map((value) => value - zero);
        const now = change[hour - span.first];
        const sign = now > 0 && !rain ? "+" : "";
        const value = Number.isNaN(now) ? "" : `${sign}${number(now)} ${channel.unit}`;
        const title = `${channel.id} · ${label}`;
        return { title, value, lines: [{ values: change, step, colour }], note };
      };
      const raw = row("raw", _("as measured"), symbols.SOFT);
      return channel.corrected ? [raw, row("corrected", _("after corrections"))] : [raw];
    });
  }

  function channelRow({ id, kind }) {
    const name = el("span", el("b", id), el("small", zencho.word(kind.replace("_", " "))));
    return el("div.row", name, zencho.live && decisionButton({ kind: "exclude", channel: id }, id));
  }

  function stationPanel(station, picture, span) {
    const hint = soft(_("Each plot but that of rain shows the change since its first value."));
    fill("about", heading(station.id, { station: "" }, zencho.stationText(station)), hint);
    zencho.drawChart(channelRows(station, span, picture.hour), span, picture.hour);
    const channels = headed(_("Its channels"), station.channels.map(channelRow));
    const regions = station.regions.map((place) => zencho.regionRow(picture.regions[place]));
    fill("more", channels, headed(_("The regions that it watches"), regions));
  }

  /** Whether a panel is open. */
  function drawPanel(picture) {
    const { station, region } = picture;
    const chosen = station ?? region;
    const key = chosen ? `${Boolean(station)}${chosen.id}` : "";
    const side = $("side");
    const inside = side.contains(document.activeElement);
    $("detail").hidden = !chosen;
    $("browse").hidden = Boolean(chosen);
    $("add-plot").hidden = Boolean(station || region?.former);
    if (chosen) (station ? stationPanel : regionPanel)(chosen, picture, spanAround(picture.hour));
    if (shown !== null && key !== shown) {
      // On a phone the panel lies under the map.
      if (chosen) $("about").scrollIntoView({ block: "nearest" });
      side.scrollTop = 0;
      if (inside) side.querySelector(chosen ? "h2" : "#tabs a").focus();
    }
    shown = key;
    return Boolean(chosen);
  }

  $("add-plot").addEventListener("change", ({ target }) => {
    zencho.set({ plots: [...new Set([...plotted, target.value])].join(";") });
    target.value = "";
  });

  zencho.drawPanel = drawPanel;
})();
