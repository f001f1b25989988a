// Uses target/web/stgsh.html as a visitor would: `node web/test.mjs PROGRAM`, where PROGRAM is a
// native stgsh. It leaves screenshots beside the page.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import { Browser } from "./browser.mjs";

const page = new URL("../target/web/stgsh.html", import.meta.url), scratch = fs.mkdtempSync(os.tmpdir() + "/stgsh-");
const browser = await Browser.open(scratch);
const settled = () => browser.until(`["ready", "paused"].includes(document.body.dataset.status)`);
const log = () => browser.value(`element("log").innerText`);
const objects = async () => (await browser.value(`[...document.querySelectorAll("[data-json]")].map((block) => block.dataset.json)`)).map((text) => JSON.parse(text));
const click = (selector) => browser.value(`document.querySelector(${JSON.stringify(selector)}).click()`).then(settled);
const visit = (hash = "") => browser.go(page.href + hash).then(settled);

async function type(text) {
  await browser.value(`element("line").focus()`);
  await browser.call("Input.insertText", { text });
}

async function enter(text) {
  await type(text);
  await browser.press("Enter");
  await settled();
  return (await objects()).at(-1);
}

async function screenshot(name, width, height) {
  await browser.call("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor: 1, mobile: width < 720 });
  await visit("#script=" + encodeURIComponent(`vars x y z; numerals s 0\nrule 0 + y -> y; rule s(x) + y -> s(x + y)\nterm (2 + 10^30) + (1 + 1) # ${name}`));
  for (const command of ["step 2", "redexes"]) await enter(command);
  assert(await browser.value("document.documentElement.scrollWidth <= innerWidth"));
  fs.writeFileSync(new URL(name + ".png", page), (await browser.call("Page.captureScreenshot")).data, "base64");
}

const tests = {
  async "the page is small, and starts"() {
    assert(fs.statSync(page).size < 5e6);
    await visit();
    console.log(`ready after ${Math.round(await browser.value("performance.now()"))} ms`);
  },
  async "each demo gives the JSON that it gives natively, a paragraph at a time"() {
    const demos = await browser.value(`[...element("demos").options].slice(1).map((option) => option.value)`);
    assert(demos.length > 10);
    for (const demo of demos) {
      await browser.value(`element("log").replaceChildren(); element("demos").value = "${demo}"; element("demos").dispatchEvent(new Event("change"))`);
      let pauses = 0;
      for (await settled(); await browser.value(`document.body.dataset.status === "paused"`); pauses++) await browser.press("Enter");
      const native = execFileSync(process.argv[2], ["--json", "-e", "demo " + demo], { encoding: "utf8" });
      assert.deepEqual(await objects(), native.trim().split("\n").map((line) => JSON.parse(line)));
      assert(pauses > 0);
    }
  },
  async "an error names its place"() {
    assert.equal((await enter("term f(a,, b)")).error.column, 10);
  },
  async "lines are completed and recalled"() {
    await type("confl");
    await browser.press("Tab");
    await browser.until(`element("line").value === "confluent "`);
    await browser.press("ArrowUp");
    assert.equal(await browser.value(`element("line").value`), "term f(a,, b)");
    await browser.value(`prompt.set("")`);
  },
  async "names stay text, and clicks rewrite and go back"() {
    await enter("rule |<i>|: a -> |<b>&|; term g(a, a); redexes");
    await click(".redex:last-of-type");
    assert.equal((await enter("graph; print")).term, "g(a,|<b>&|)");
    for (const id of ["log", "picture"]) assert(await browser.value(`element("${id}").textContent.includes("<b>&") && !element("${id}").querySelector("b, i")`));
    assert(await browser.value(`!!document.querySelector(".graph svg")`));
    await click("#states button");
    assert.equal((await enter("print")).term, "g(a,a)");
  },
  async "Stop ends a command, and keeps those before it"() {
    await type("vars x; rule grow(x) -> grow(s(x)); term grow(a); normalize outermost");
    await browser.press("Enter");
    await browser.until(`element("log").innerText.includes("term     grow(a)") && engine.script.includes("term grow(a)")`);
    const start = Date.now();
    await click("#stop");
    console.log(`stopped in ${Date.now() - start} ms`);
    assert.equal((await enter("print")).term, "grow(a)");
  },
  async "running out of memory is an error"() {
    assert.match((await enter("set memory 60M; normalize")).error.message, /memory budget/);
    assert.equal((await enter("set memory 1G; print")).term, "grow(a)");
  },
  async "a dropped file is imported, and an export is downloaded"() {
    await browser.value(`{ const dataTransfer = new DataTransfer(); dataTransfer.items.add(new File(["(RULES é -> d)"], "my rules.trs"));
      dispatchEvent(new DragEvent("drop", { dataTransfer })); }`);
    await browser.until(`element("log").innerText.includes("added 1 rule")`);
    await browser.call("Page.setDownloadBehavior", { behavior: "allow", downloadPath: scratch });
    assert.equal((await enter("term é; step; export rules.trs; print")).term, "d");
    for (let tries = 0; tries < 500 && !fs.existsSync(scratch + "/rules.trs"); tries++) await new Promise((resolve) => setTimeout(resolve, 20));
    assert.match(fs.readFileSync(scratch + "/rules.trs", "utf8"), /é -> d/);
  },
  async "work survives a reload and a link"() {
    await click("#link");
    await browser.until(`!!document.querySelector("#log a")`);
    const copied = await browser.value(`document.querySelector("#log a").hash`);
    await visit("#script=" + encodeURIComponent("term linked\nprint"));
    assert.match(await log(), /linked/);
    for (const hash of ["", copied]) {
      await visit(hash);
      assert.equal((await enter("undo; print")).term, "é");
    }
  },
  async "it fits a projector and a phone"() {
    await screenshot("projector", 1280, 720);
    await screenshot("phone", 390, 800);
  },
};

try {
  for (const [name, test] of Object.entries(tests)) {
    await test();
    assert.deepEqual(browser.errors, []);
    console.log("ok: " + name);
  }
} finally {
  browser.process.on("exit", () => fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 })).kill();
}
