// Buttons for what a person can decide, and the form that sends a decision to the server.
(() => {
  const { $, _, el } = zencho;
  const { elements } = $("form");
  let asked = null;

  /** Returns the verb for a kind of decision, and what it does. */
  function wording(kind) {
    return {
      ack: [
        _("Acknowledge"),
        _("This records that you have seen it, and stops the reminders. The level stays as it is."),
      ],
      confirm: [
        _("Confirm the level"),
        _("The level is no longer only proposed, and its public messages are sent."),
      ],
      reject: [_("Reject the level"), _("It is not proposed again until its condition has ended.")],
      clear: [
        _("End this firing"),
        _("The rule has no data. It stops firing from the next hour, on your word."),
      ],
      exclude: [
        _("Exclude"),
        _(
          "These samples no longer count, from the next hour assessed. Stored hours stay as they are.",
        ),
      ],
    }[kind];
  }

  /** `request` is for the server, and `subject` tells the person what it is about. */
  function decisionButton(request, subject) {
    const look = ["ack", "confirm"].includes(request.kind) ? ".primary" : "";
    const attributes = { type: "button", "data-decide": JSON.stringify({ request, subject }) };
    return el(`button${look}`, attributes, wording(request.kind)[0]);
  }

  function ask({ request, subject }) {
    asked = request;
    const [verb, effect] = wording(request.kind);
    zencho.fill("question", `${verb} · ${subject}`);
    zencho.fill("effect", effect);
    zencho.fill("submit", verb);
    zencho.fill("refusal");
    const excludes = request.kind === "exclude";
    $("from-row").hidden = $("to-row").hidden = !excludes;
    elements.from.required = excludes;
    elements.from.value = zencho.local(zencho.shownHour() * 3600).slice(0, 16);
    elements.to.value = elements.why.value = "";
    elements.by.value = sessionStorage.getItem("by") ?? "";
    elements.token.value = sessionStorage.getItem("token") ?? "";
    $("token-row").hidden = Boolean(elements.token.value) || Boolean(zencho.status?.signed_in);
    $("decision").showModal();
  }

  async function send(event) {
    event.preventDefault();
    const body = { ...asked, by: elements.by.value, why: elements.why.value };
    for (const name of asked.kind === "exclude" ? ["from", "to"] : []) {
      if (elements[name].value)
        body[name] = new Date(zencho.fromLocal(elements[name].value) * 1000).toISOString();
    }
    const token = elements.token.value.trim();
    const headers = { "Content-Type": "application/json" };
    if (token) headers.Authorization = `Bearer ${token}`;
    $("submit").disabled = true;
    try {
      const post = { method: "POST", headers, body: JSON.stringify(body) };
      const reply = await fetch("api/decisions", { ...post, signal: AbortSignal.timeout(45000) });
      if (reply.status === 401) $("token-row").hidden = false;
      if (!reply.ok) throw new Error((await reply.json()).error);
      sessionStorage.setItem("by", body.by);
      sessionStorage.setItem("token", token);
      $("decision").close();
      zencho.poll();
    } catch (error) {
      zencho.fill("refusal", _("The server has not accepted it: {why}", { why: error.message }));
    }
    $("submit").disabled = false;
  }

  // The link that `zencho serve` prints carries the token, which must not stay in the address bar.
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (zencho.live && token) {
    sessionStorage.setItem("token", token);
    history.replaceState(null, "", "#");
  }
  document.addEventListener("click", ({ target }) => {
    if (target.dataset?.decide) ask(JSON.parse(target.dataset.decide));
  });
  $("form").addEventListener("submit", send);
  $("cancel").addEventListener("click", () => $("decision").close());

  Object.assign(zencho, { decisionButton });
})();
