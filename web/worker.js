// Runs the module. The first message is the module itself, and each later one a request.
let exports;
const bytes = (start, length) => new Uint8Array(exports.memory.buffer, start >>> 0, length >>> 0);
const page = {
  now: () => performance.now(),
  random: () => crypto.getRandomValues(new Uint32Array(1))[0],
  emit: (start, length) => postMessage(JSON.parse(new TextDecoder().decode(bytes(start, length)))),
};

let queue = Promise.resolve();
onmessage = ({ data }) => {
  queue = queue.then(async () => {
    if (!exports) return void ({ exports } = (await WebAssembly.instantiate(data, { page })).instance);
    const request = new TextEncoder().encode(JSON.stringify(data));
    bytes(exports.reserve(request.length), request.length).set(request);
    exports.handle();
  }).catch((error) => postMessage({ kind: "crash", cause: String(error) }));
};
