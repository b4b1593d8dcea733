// The browser's half of assets.py. An asset is either in the page, or beside this script.

const { src } = document.currentScript;
const FOLDER = src && new URL("assets/", src).href;
const arrived = {};
const opened = {};
globalThis.corrlabAsset = (name, packed) => (arrived[name] = packed);

function fetchAsset(name) {
  return new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: `${FOLDER}${name}.js`, onload: resolve });
    script.onerror = () => reject(new Error("Its data could not be loaded. Check your connection, and reload the page."));
    document.head.append(script);
  });
}

function fromBase64(text) {
  if (Uint8Array.fromBase64) return Uint8Array.fromBase64(text);
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return bytes;
}

function widen(planes) {
  const count = planes.length / 3;
  const bits = new Uint32Array(count);
  for (let k = 0; k < count; k++) bits[k] = (planes[k] << 8) | (planes[count + k] << 16) | (planes[2 * count + k] << 24);
  return new DataView(Float64Array.from(new Float32Array(bits.buffer)).buffer);
}

async function openAsset(name) {
  if (!(name in arrived)) await fetchAsset(name);
  const stream = new Blob([fromBase64(arrived[name])]).stream().pipeThrough(new DecompressionStream("gzip"));
  delete arrived[name];
  const whole = await new Response(stream).arrayBuffer();
  const start = 4 + new DataView(whole).getUint32(0, true);
  const table = JSON.parse(new TextDecoder().decode(whole.slice(4, start)));
  const revive = (value) => {
    if (Array.isArray(value)) return value.map(revive);
    if (value === null || typeof value !== "object") return value;
    if ("$" in value) return table[value.$];
    if (value.$number) return Number(value.$number);
    if (value.$bytes) return new DataView(whole, start + value.$bytes[0], value.$bytes[1]);
    if (value.$floats) return widen(new Uint8Array(whole, start + value.$floats[0], value.$floats[1]));
    for (const key in value) value[key] = revive(value[key]);
    return value;
  };
  table.forEach((entry, k) => (table[k] = revive(entry)));
  return table.at(-1);
}

function loadAsset(name) {
  return (opened[name] ??= openAsset(name).catch((error) => {
    delete opened[name];
    throw error;
  }));
}

