// Puts the parts together: what runs when, what is kept, and the buttons.
const link = location.hash.startsWith("#script=") ? location.hash.slice(8) : null;

// What a link's script leads to is kept for this tab alone, apart from the visitor's own work.
const storage = {
  area: (key) => (key === "work" && link !== null ? [sessionStorage, "stgsh link " + link] : [localStorage, "stgsh " + key]),
  get(key) {
    try {
      const [area, name] = this.area(key);
      return area.getItem(name);
    } catch {
      return null;
    }
  },
  set(key, value) {
    try {
      const [area, name] = this.area(key);
      area.setItem(name, value);
      this.hasFailed &&= key !== "work";
    } catch {
      if (key === "work" && !this.hasFailed) remark("This browser cannot keep the work over a reload; use Save.", "c33");
      this.hasFailed ||= key === "work";
    }
  },
};

let engine, prompt, state, busy = true, restoring, keeping;
// The commands that wait, and the events of a demo's later paragraphs.
let commands = [], held = null;

function setBusy(value) {
  busy = value;
  element("stop").disabled = !busy && !held;
  element("next").hidden = !held;
  element("line").placeholder = held ? "Enter goes on, Esc ends the demo" : "";
  document.body.dataset.status = busy ? "busy" : held ? "paused" : "ready";
}

function run(text, typed = true) {
  commands.push({ kind: "run", text: text.toWellFormed(), typed });
  if (held) endDemo();
  runNext();
}

function runNext() {
  if (busy || held || !commands.length) return;
  setBusy(true);
  engine.send({ ...commands.shift(), width: columns() });
}

function nextParagraph() {
  const events = held;
  held = null;
  remark(" ");
  events.forEach(show);
  setBusy(busy);
  runNext();
}

// The last panel is that of the visitor's own work.
function endDemo() {
  const panel = held.findLast((event) => event.kind === "panel");
  held = null;
  if (panel) show(panel);
  setBusy(busy);
}

function restart(script) {
  restoring = script;
  held = null;
  setBusy(true);
  engine.start(script);
}

// Work that cannot be replayed is handed over as a file, and so is not lost.
function abandon(cause) {
  remark(`The earlier work could not be restored (${cause}), so it is downloaded as unrestored.stg.`, "c31");
  download("unrestored.stg", restoring);
}

function stop(message) {
  commands = [];
  if (!busy) return held && endDemo();
  if (restoring) abandon("stopped");
  else remark(message, "c31");
  restart(restoring ? "" : engine.script);
}

function download(name, text) {
  const href = URL.createObjectURL(new Blob([text]));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function show(event) {
  if (held) held.push(event);
  else if (event.kind === "pause") held = [];
  else if (event.kind === "output") showOutput(event, (from, step) => run(from === state ? step : `goto ${from}; ${step}`));
  else {
    state = event.state;
    showPanel(event, event.demo ? null : (number) => run(`goto ${number}`));
  }
}

function keep() {
  clearTimeout(keeping);
  keeping = null;
  storage.set("work", engine.script);
}

const handlers = {
  output: show,
  panel: show,
  pause: show,
  assist: (help) => prompt.assisted(help),
  command: ({ text }) => run(text),
  journal: () => (keeping ??= setTimeout(keep, 200)),
  start({ demos, version }) {
    if (element("demos").length > 1) return;
    element("demos").append(...demos.map(([value, title]) => make("option", { value }, title)));
    remark(`stgsh ${version}. Choose a demo, or type \`help\`.`);
    if (restoring?.split("\n").length > 3) remark("Your work is as you left it; `reset` starts afresh.");
  },
  restored({ whole }) {
    if (!whole) abandon("a command failed");
    restoring = null;
  },
  done() {
    if (keeping) keep();
    setBusy(false);
    runNext();
  },
  download({ name, text }) {
    engine.addFile(name, new TextEncoder().encode(text));
    download(name, text);
  },
  crash({ cause }) {
    if (restoring === "") return remark(`This browser cannot run stgsh (${cause}).`, "c31");
    setBusy(true);
    stop(`error: the browser has no more memory or stack for this command (${cause}); nothing has changed`);
  },
};

// All files are added before one is opened, as one may include another.
async function openFiles(files) {
  const named = [...files].map((file) => [file.name.normalize().replace(/["“”\n]/g, "_"), file]);
  for (const [name, file] of named) {
    if (file.size > 64 << 20) return remark(`error: ${name} is larger than the page's limit of 64 MiB`, "c31");
    engine.addFile(name, new Uint8Array(await file.arrayBuffer()));
  }
  if (named.length === 1) engine.send({ kind: "open", name: named[0][0] });
  else if (named.length) remark(`These can now be loaded or imported: ${named.map(([name]) => name).join(", ")}`);
}

async function copyLink() {
  const script = engine.journal.entries.map((entry) => entry.replace(/^#:.*\n/gm, "")).join("\n");
  const href = location.href.split("#")[0] + "#script=" + encodeURIComponent(script);
  const copied = await navigator.clipboard?.writeText(href).then(() => true, () => false);
  append(make("pre", { className: "c2" }, copied ? "Copied: " : "Copy this: ", make("a", { href, target: "_blank" }, "a link that replays this session")));
}

function resize(factor) {
  const { style } = document.documentElement;
  style.fontSize = Math.max(10, Math.min(40, parseFloat(getComputedStyle(document.documentElement).fontSize) * factor)) + "px";
}

Engine.unpack().then((module) => {
  engine = new Engine(module, (event) => handlers[event.kind](event));
  const history = JSON.parse(storage.get("history") ?? "[]"), work = storage.get("work");
  restart(work ?? "");
  prompt = new Prompt(history, (request) => engine.send(request), (text) => {
    storage.set("history", JSON.stringify(history.slice(-500).filter((line) => line.length < 2000)));
    if (text.trim()) run(text);
    else if (held) nextParagraph();
  });
  prompt.changed();
  element("own").hidden = link === null;
  if (link !== null && work === null) {
    try {
      run(decodeURIComponent(link), false);
    } catch {
      remark("error: the link is damaged: it has a `%` that encodes no character", "c31");
    }
  }
  element("demos").onchange = ({ target }) => {
    if (target.value) run("demo " + target.value);
    target.value = "";
    element("line").focus();
  };
  element("next").onclick = nextParagraph;
  element("stop").onclick = () => stop("error: interrupted; nothing has changed");
  element("open").onclick = () => element("picker").click();
  element("picker").onchange = ({ target }) => openFiles(target.files).then(() => (target.value = ""));
  element("save").onclick = () => run("save session.stg");
  element("link").onclick = copyLink;
  element("smaller").onclick = () => resize(1 / 1.15);
  element("larger").onclick = () => resize(1.15);
  onkeydown = ({ key }) => key === "Escape" && element("stop").click();
  onhashchange = () => location.reload();
  onpagehide = () => keeping && keep();
  ondragover = (event) => event.preventDefault();
  ondrop = (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    openFiles(event.dataTransfer.files);
  };
}).catch((error) => remark(`This browser cannot run stgsh (${error}).`, "c31"));
