// The searchable lists of regions, incidents, earthquakes and stations.
(() => {
  const { $, _, el, fill, view, link, badge, hourText, wordAt, reportLink } = zencho;
  const MOST_ROWS = 100;
  let lastSearch = {};

  const plain = (text) => text.normalize("NFKC").toLowerCase();
  const sought = () => plain(view.find).split(/\s+/).filter(Boolean);
  const matches = (...texts) => sought().every((word) => plain(texts.join(" ")).includes(word));
  const lines = (first, second) => el("span", el("b", first), second && el("small", second));

  function regionRow(region) {
    const { id, name, rank, present } = region;
    const titles = region.firing.map(({ title }) => title);
    const opens = { region: id, station: "" };
    if (!rank) return link(".row", opens, lines(name, titles.join(" · ")), badge(region));
    return link(
      `.row.raised.edge-${Math.min(rank, 4)}`,
      opens,
      el("b", name),
      badge(region),
      el("ul", ...titles.map((title) => el("li", title))),
      present && !present.acknowledged && el("em", _("Not yet acknowledged")),
      present?.overdue.length && el("em", _("A stale rule waits for your decision")),
    );
  }

  function stationRow(station) {
    const { id, health, graded, level, channels } = station;
    const doubt = health !== 1 || (graded && Number.isNaN(level));
    const look = `${zencho.rankClass(Math.floor(level) || 0)}${doubt ? ".doubt" : ""}`;
    const kinds = new Set(channels.map(({ kind }) => zencho.word(kind.replace("_", " "))));
    const state = el(`span.badge.${look}`, zencho.stationText(station));
    return link(".row", { station: id }, lines(id, [...kinds].join(", ")), state);
  }

  function regionList(picture) {
    const regions = picture.regions
      .filter((region) => matches(region.name, region.id, zencho.levelText(region)))
      .sort((a, b) => zencho.byLevelAndDoubt(a, b) || zencho.gravest(a, b));
    const alarms = ((picture.now && zencho.status?.health_alarms) || [])
      .filter(({ subject, message }) => matches(subject, message))
      .map(({ subject, message }) => el("div.row.alarm", lines(`⚠ ${subject}`, message)));
    const raised = regions.filter(({ rank }) => rank).length;
    return regions.map(regionRow).toSpliced(raised, 0, ...alarms);
  }

  function incidentList() {
    const rows = [];
    for (const incident of zencho.history.incidents.toReversed()) {
      const { opened, closed } = incident;
      const { id, name } = zencho.project.regions[incident.region];
      const peak = incident.changes[incident.peak];
      if (!matches(name, incident.id, peak.level, hourText(opened))) continue;
      if (rows.length === 5 * MOST_ROWS)
        return [...rows, el("p.note", _("There are more. Search to narrow them down."))];
      const length = closed === null ? _("still open") : zencho.lasting(closed - opened);
      const opens = { region: id, t: zencho.stamp(peak.hour) };
      const row = link(".row", opens, lines(name, `${hourText(opened)} · ${length}`), badge(peak));
      rows.push(el("div.pair", row, reportLink(".report", incident, _("Open report"))));
    }
    return rows;
  }

  /** Tests of a row: each word is the start of a date, or part of a place, type, status or id. */
  function quakeTests(events) {
    return sought().map((word) => {
      if (/^\d{4}-\d/.test(word))
        return (row) => zencho.local(events.first * 3600 + events.second[row]).startsWith(word);
      const columns = [events.place, events.type, events.status];
      const found = columns.map(
        ({ words }) => new Set(words.filter((text) => plain(text).includes(word))),
      );
      return (row) =>
        columns.some((column, i) => found[i].has(wordAt(column, row))) ||
        events.id[row]?.toLowerCase().includes(word);
    });
  }

  function searchQuakes(runs) {
    const found = [];
    for (const { events, from, to } of runs.toReversed()) {
      const tests = quakeTests(events);
      for (let row = to - 1; row >= from; row--) {
        const size = Number.isNaN(events.magnitude[row]) ? -99 : events.magnitude[row];
        if ((!view.least || size >= view.least) && tests.every((test) => test(row)))
          found.push({ events, row, size });
      }
    }
    if (view.scope !== "map") found.sort((a, b) => b.size - a.size);
    const quakes = found.slice(0, MOST_ROWS).map(({ events, row }) => zencho.quake(events, row));
    return { quakes, count: found.length.toLocaleString("en") };
  }

  function quakeList(picture) {
    const { first, last } = zencho.history;
    const { runs, note } =
      view.scope === "all" ? zencho.quakesWithin(first - 1, last) : picture.quakes;
    const searched = runs.map((run) => [run.events.first, run.from, run.to]);
    const key = [view.find, view.least, view.scope, zencho.status?.revision, searched].join();
    if (key !== lastSearch.key) lastSearch = { key, ...searchQuakes(runs) };
    const { count, quakes } = lastSearch;
    const row = ({ at, hour, size, place, time, details }) => {
      const opens = { at: `${at.map((degrees) => degrees.toFixed(3))},10` };
      if (view.scope === "all") opens.t = zencho.stamp(hour);
      return link(".row", opens, lines(place, `${time} · ${details}`), el("b.size", size));
    };
    const total = _("{shown} shown of {count}", { shown: quakes.length, count });
    return [el("p.note", note || total), ...quakes.map(row)];
  }

  function stationList({ stations }) {
    const channels = (station) => station.channels.map(({ id, kind }) => id + kind);
    return stations
      .filter((station) => matches(station.id, zencho.stationText(station), ...channels(station)))
      .sort((a, b) => (b.level || 0) - (a.level || 0) || a.health - b.health)
      .map(stationRow);
  }

  function drawLists(picture) {
    const lists = [
      ["regions", _("Regions"), regionList],
      ["incidents", _("Incidents"), incidentList],
      zencho.project.hasCatalog && ["earthquakes", _("Earthquakes"), quakeList],
      picture.stations.length && ["stations", _("Stations"), stationList],
    ].filter(Boolean);
    const [chosen, , rowsOf] = lists.find(([name]) => name === view.list) ?? lists[0];
    const tabs = lists.map(([name, title]) => link("", { list: name, find: "" }, title));
    for (const [i, [name]] of lists.entries()) tabs[i].ariaCurrent = String(name === chosen);
    fill("tabs", tabs);
    $("quake-filters").hidden = chosen !== "earthquakes";
    const rows = rowsOf(picture);
    const empty = view.find ? _("Nothing matches.") : _("There has been no incident.");
    fill("list", rows.length ? rows : el("p.note", empty));
  }

  Object.assign(zencho, { drawLists, regionRow, stationRow });
})();
