// What the browser keeps of the work. Each tab keeps its own over a reload, in sessionStorage. The
// work in localStorage is what a new tab starts from, and all tabs share that place.

// A storage that may be full, or forbidden. `area` is a function, as even naming a storage can throw.
class Shelf {
  constructor(area) {
    this.area = area;
  }

  get(key) {
    try {
      return this.area().getItem(key);
    } catch {
      return null;
    }
  }

  // Says whether it has worked. The value null removes the key.
  set(key, value) {
    try {
      if (value === null) this.area().removeItem(key);
      else this.area().setItem(key, value);
      return true;
    } catch {
      return false;
    }
  }

  // A second key vouches that the work is the latest. It is removed first, which a full storage allows too.
  setWork(key, work) {
    this.set(key + " is latest", null);
    return this.set(key, work) && this.set(key + " is latest", "yes");
  }

  getWork(key) {
    const script = this.get(key);
    return script === null ? null : { script, isLatest: this.get(key + " is latest") !== null };
  }
}

const sharedShelf = new Shelf(() => localStorage), tabShelf = new Shelf(() => sessionStorage);

// A short text that differs for different works.
function digest(work) {
  let hash = 0;
  for (let at = 0; at < work.length; at++) hash = (Math.imul(hash, 1_000_003) + work.charCodeAt(at)) | 0;
  return `${work.length} ${hash}`;
}

class KeptWork {
  static KEY = "stgsh work";
  static SEEN = "stgsh seen";

  // What a link's script leads to is kept for its tab alone, apart from the visitor's own work.
  constructor(link) {
    this.isShared = link === null;
    this.key = this.isShared ? KeptWork.KEY : "stgsh link " + link;
  }

  // The work to start from, if there is any, and whether nothing later was lost.
  load() {
    const own = tabShelf.getWork(this.key);
    if (!this.isShared) return own;
    const shared = sharedShelf.getWork(this.key);
    this.seen = (own && tabShelf.get(KeptWork.SEEN)) ?? digest(shared?.script ?? "");
    const isSharedLater = shared?.isLatest && !own?.isLatest && this.seen === digest(shared.script);
    return isSharedLater ? shared : own ?? shared;
  }

  // Keeps the work, and says for how long: "always", "tab" until the tab is closed, or "never".
  // The answer is "other tab" if another tab's work is in the shared place; only `force` replaces that.
  keep(script, force = false) {
    let answer = "tab";
    if (this.isShared) {
      const shared = sharedShelf.get(this.key);
      if (!force && shared !== null && digest(shared) !== this.seen) answer = "other tab";
      else {
        if (sharedShelf.setWork(this.key, script)) answer = "always";
        this.seen = digest(sharedShelf.get(this.key) ?? "");
      }
      tabShelf.set(KeptWork.SEEN, this.seen);
    }
    return tabShelf.setWork(this.key, script) || answer === "always" ? answer : "never";
  }
}
