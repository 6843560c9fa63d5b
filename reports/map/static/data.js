// The data come in named pieces: from the server as JSON, and from disk as scripts.
// Drawing never waits. It asks for a piece, does without it, and is run again when it has come.
(() => {
  const { _, el } = zencho;
  const MOST_KEPT = 200;
  // A browser has six connections to a server, and the live status must always find one free.
  const MOST_AT_ONCE = 3;
  const RETRY_MS = 15000;
  const kept = new Map();
  const loading = new Set();
  const received = new Map();
  let wanted = new Set();
  let generation = 0;
  let carried = null;

  async function unpacked(text) {
    const letters = atob(text);
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
    const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
    const planes = new Uint8Array(await new Response(stream).arrayBuffer());
    const joined = new Uint8Array(planes.length);
    const count = planes.length / 4;
    for (let plane = 0; plane < 4; plane++) {
      for (let i = 0; i < count; i++) joined[4 * i + plane] = planes[plane * count + i];
    }
    return new Float32Array(joined.buffer);
  }

  /** Replaces each packed array within `holder`. It skips long lists, which hold none. */
  async function unpackAll(holder) {
    const jobs = Object.entries(holder).map(async ([key, value]) => {
      if (typeof value?.packed === "string") holder[key] = await unpacked(value.packed);
      else if (typeof value === "object" && value && (!value.length || value[0]?.packed))
        await unpackAll(value);
    });
    await Promise.all(jobs);
  }

  async function fromServer(name) {
    const reply = await fetch(new URL(`map/data/${name}.json`, location.href));
    if (!reply.ok) throw new Error((await reply.json()).error);
    return reply.text();
  }

  function fromDisk(name) {
    return new Promise((resolve, reject) => {
      const script = el("script", { src: `map/data/${name}.js` });
      script.onload = script.onerror = () => {
        if (received.has(name)) resolve(received.get(name));
        else reject(new Error(`map/data/${name}.js`));
        received.delete(name);
        script.remove();
      };
      document.head.append(script);
    });
  }

  async function load(name) {
    const data = JSON.parse(await (zencho.live ? fromServer : fromDisk)(name));
    await unpackAll(data);
    if (data.carried) carried = new Set(data.carried);
    return data;
  }

  const isCarried = (name) => !carried || carried.has(name);

  function piece(name) {
    if (isCarried(name)) wanted.add(name);
    return kept.get(name)?.data;
  }

  /** What to say in place of a piece that is not here. */
  function lacking(name) {
    if (!isCarried(name)) return _("Not in these files. zencho serve shows it.");
    const failure = kept.get(name)?.failure;
    return failure ? _("Cannot be loaded: {why}", { why: failure }) : _("Loading…");
  }

  function isDue(name) {
    const entry = kept.get(name);
    if (loading.has(name)) return false;
    if (entry?.generation !== generation) return true;
    return Boolean(entry.failure) && performance.now() - entry.at > RETRY_MS;
  }

  async function bring(name) {
    const entry = { generation };
    loading.add(name);
    try {
      entry.data = await load(name);
    } catch (error) {
      entry.failure = error.message;
    }
    loading.delete(name);
    kept.delete(name);
    kept.set(name, { ...entry, at: performance.now() });
    for (const old of kept.keys()) if (kept.size > MOST_KEPT && !wanted.has(old)) kept.delete(old);
    zencho.redraw();
  }

  /** Runs the drawing, and then loads what it asked for, in that order. */
  function supplying(draw) {
    wanted = new Set();
    draw();
    for (const name of wanted) {
      const room = MOST_AT_ONCE + Number(name.startsWith("tracks"));
      if (isDue(name) && (!zencho.live || loading.size < room)) bring(name);
    }
    document.body.ariaBusy = String(loading.size > 0);
  }

  const blockOf = (hour) => Math.floor(hour / zencho.project.blockHours);

  /** The piece of this kind that holds the hour, with the hour's `row` and their `count`. */
  function pieceAt(kind, hour) {
    const data = piece(`${kind}_${blockOf(hour)}`);
    if (!data || hour < data.first || hour > data.last) return null;
    return { ...data, row: hour - data.first, count: data.last - data.first + 1 };
  }

  /** One line over a span of hours, from every block that it touches. */
  function gather(nameOf, span, pick) {
    const values = new Float64Array(span.last - span.first + 1).fill(Number.NaN);
    let note = "";
    for (let block = blockOf(span.last); block >= blockOf(span.first); block--) {
      const data = piece(nameOf(block));
      if (!data) {
        note = lacking(nameOf(block));
        continue;
      }
      const [count, last] = [data.last - data.first + 1, Math.min(span.last, data.last)];
      for (let hour = Math.max(span.first, data.first); hour <= last; hour++) {
        values[hour - span.first] = pick(data, hour - data.first, count);
      }
    }
    return { values, note };
  }

  Object.assign(zencho, { load, piece, pieceAt, gather, lacking, isCarried, supplying, blockOf });
  zencho.receive = (name, text) => received.set(name, text);
  zencho.outdate = () => generation++;
})();
