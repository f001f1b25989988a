// Headless Chromium, driven through its debugging pipe.
import { spawn } from "node:child_process";

export class Browser {
  waiting = new Map();
  errors = [];
  calls = 0;

  static async open(profile) {
    const browser = new Browser(), flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking", "--remote-debugging-pipe"];
    browser.process = spawn(process.env.CHROMIUM ?? "chromium", [...flags, `--user-data-dir=${profile}`], { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
    let rest = "";
    browser.process.stdio[4].setEncoding("utf8").on("data", (text) => {
      const messages = (rest + text).split("\0");
      rest = messages.pop();
      for (const { id, method, params, result, error } of messages.map((message) => JSON.parse(message))) {
        if (method === "Runtime.exceptionThrown") browser.errors.push(params.exceptionDetails);
        browser.waiting.get(id ?? method)?.(error ? Promise.reject(new Error(error.message)) : result);
      }
    });
    const { targetId } = await browser.call("Target.createTarget", { url: "about:blank" });
    ({ sessionId: browser.session } = await browser.call("Target.attachToTarget", { targetId, flatten: true }));
    await Promise.all(["Runtime.enable", "Page.enable"].map((method) => browser.call(method)));
    return browser;
  }

  call(method, params = {}) {
    const id = ++this.calls;
    this.process.stdio[3].write(JSON.stringify({ id, method, params, sessionId: this.session }) + "\0");
    return new Promise((resolve) => this.waiting.set(id, resolve));
  }

  async value(expression) {
    const { result, exceptionDetails } = await this.call("Runtime.evaluate", { expression, returnByValue: true, awaitPromise: true });
    if (exceptionDetails) throw new Error(exceptionDetails.exception.description);
    return result.value;
  }

  async until(expression) {
    for (let tries = 0; !(await this.value(expression)); tries++) {
      if (tries > 2500) throw new Error(`${expression} does not come true: ${await this.value("document.body.innerText.slice(-800)")}`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  }

  async go(url) {
    for (const address of ["about:blank", url]) {
      const loaded = new Promise((resolve) => this.waiting.set("Page.loadEventFired", resolve));
      await this.call("Page.navigate", { url: address });
      await loaded;
    }
  }

  async press(key) {
    const code = { Enter: 13, Tab: 9, Escape: 27, ArrowUp: 38 }[key];
    for (const type of ["keyDown", "keyUp"]) await this.call("Input.dispatchKeyEvent", { type, key, windowsVirtualKeyCode: code });
  }
}
