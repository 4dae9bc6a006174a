// The site's worker: loads Python, and hands it the page's messages. host.py answers them.
const REST_MS = 250;
const here = (name) => new URL(name, import.meta.url).href;

async function fetched(name) {
  const response = await fetch(here(name));
  if (!response.ok) throw new Error(`${name} could not be fetched (${response.status})`);
  return response.arrayBuffer();
}

// Some hosts do not know WebAssembly's media type, and this would then refuse.
const streaming = WebAssembly.instantiateStreaming;
WebAssembly.instantiateStreaming = async (coming, imports) =>
  streaming(new Response((await coming).body, { headers: { "Content-Type": "application/wasm" } }), imports);

async function start({ archives, opening }) {
  const contents = Promise.all(archives.map(fetched));
  contents.catch(() => {}); // It is awaited below.
  const [{ loadPyodide }, module] = await Promise.all([import(here("pyodide.js")), import(here("pyodide.asm.js"))]);
  const python = await loadPyodide({ indexURL: here("."), createPyodideModule: module.default });
  const home = python.runPython("import site; site.getsitepackages()[0]");
  for (const content of await contents) python.unpackArchive(content, "zip", { extractDir: home });
  const host = python.pyimport("trajviz.ui.site.host").start(`${home}/prepared.pickle`, (text) => postMessage(text), JSON.stringify(opening));
  postMessage(JSON.stringify({ ready: true }));
  host.take("");
  return host;
}

let [host, resting] = [null, null];
function rest(python) {
  clearTimeout(resting);
  resting = setTimeout(() => python.rest(), REST_MS);
}
addEventListener("message", async ({ data }) => {
  host ??= start(data).catch((error) => void postMessage(JSON.stringify({ failed: `${error.message}`.trim().split("\n").at(-1) })));
  const python = await host;
  if (!python) return;
  if (typeof data === "string") python.take(data);
  rest(python);
});
