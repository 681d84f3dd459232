// Reads the scripts that explorer.py writes. Scripts, unlike fetch(), load from file:// addresses.
const results = (() => {
  const [ABSENT, LAST_EXACT, INFINITE] = [-32768, 32400, 32767];
  const loads = new Map();
  const arrived = new Map();

  async function inflate(text) {
    const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const planes = new Uint8Array(await new Response(stream).arrayBuffer());
    const size = planes.length / 2;
    return Int16Array.from({ length: size }, (_, i) => (planes[size + i] << 8) | planes[i]);
  }

  const lost = (name) =>
    new Error(`The explorer can't read explorer/${name}.js. Keep the folder explorer beside this page, or build the page again.`);

  function load(name) {
    if (!loads.has(name)) {
      const script = Object.assign(document.createElement("script"), { src: `explorer/${name}.js` });
      const ended = new Promise((resolve) => (script.onload = script.onerror = resolve));
      document.head.append(script);
      loads.set(name, ended.then(() => {
        if (arrived.has(name)) return arrived.get(name);
        loads.delete(name);
        throw lost(name);
      }));
    }
    return loads.get(name);
  }

  function decode(code) {
    if (code === ABSENT) return NaN;
    const size = Math.abs(code);
    if (size === 0) return 0;
    if (size === INFINITE) return Math.sign(code) * Infinity;
    if (size > LAST_EXACT) return Math.sign(code) * Number(`1e${size - LAST_EXACT + 17}`);
    return Math.sign(code) * Number(`${100 + ((size - 1) % 900)}e${Math.floor((size - 1) / 900) - 20}`);
  }

  // With `cells`: for each scenario that was run, the position of its level of each factor.
  async function index() {
    const found = await load("index");
    const [positions, count] = [await inflate(found.cells), found.factors.length];
    const cells = Array.from({ length: found.nulls.length }, (_, cell) =>
      Array.from(positions.subarray(cell * count, (cell + 1) * count)));
    return { ...found, cells };
  }

  // A function from a cell and a method to {value, error}.
  async function series(number, methodCount) {
    const codes = await load(number);
    return (cell, method) => {
      const place = cell * methodCount + method;
      return { value: decode(codes[place]), error: decode(codes[codes.length / 2 + place]) };
    };
  }

  const receive = (name, content) => arrived.set(name, name === "index" ? content : inflate(content));
  return { index, series, receive };
})();
