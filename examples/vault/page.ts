/** A page that lists, adds, saves and removes files. It is text here, so that it can be bundled. */

const SCRIPT = String.raw`
const $ = (id) => document.getElementById(id);

async function call(path, body) {
  const token = $("token").value;
  const headers = token ? { authorization: "Bearer " + token } : {};
  const response = await fetch("/api/v0/" + path, { method: "POST", body, headers });
  if (response.status === 401) $("sign-in").hidden = false;
  if (!response.ok) throw new Error((await response.json()).Message);
  return response;
}

// A late failure cuts the connection, after a last line that says why.
async function values(path, body) {
  const reader = (await call(path, body)).body.pipeThrough(new TextDecoderStream()).getReader();
  const all = [];
  for (let held = "", read; !(read = await reader.read()).done;) {
    const lines = (held + read.value).split("\n");
    held = lines.pop();
    for (const value of lines.map((line) => JSON.parse(line))) {
      if (value.Type === "error") throw new Error(value.Message);
      all.push(value);
    }
  }
  return all;
}

const element = (tag, fields) => Object.assign(document.createElement(tag), fields);
const button = (textContent, work) => element("button", { textContent, onclick: () => act(work) });

async function save({ hash, names }) {
  const href = URL.createObjectURL(await (await call("cat?arg=" + hash)).blob());
  element("a", { href, download: names[0]?.split("/").pop() ?? hash }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function row(item) {
  const tr = element("tr");
  for (const text of [item.hash.slice(0, 12), item.size.toLocaleString(), item.names.join(", ")]) {
    tr.insertCell().textContent = text;
  }
  tr.insertCell().append(
    button("Save", () => save(item)),
    button("Remove", () => values("rm?arg=" + item.hash)),
  );
  return tr;
}

async function act(work) {
  $("status").textContent = "Working…";
  try {
    await work?.();
    const items = await values("ls");
    $("files").replaceChildren(...items.map(row));
    $("status").textContent = items.length + (items.length === 1 ? " file" : " files");
  } catch (error) {
    $("status").textContent = "Error: " + error.message;
  }
}

$("add").onchange = ({ target }) => act(() => {
  const form = new FormData();
  for (const file of target.files) form.append("file", file, encodeURIComponent(file.name));
  target.value = "";
  return values("add", form);
});
$("token").onchange = () => act();
act();
`;

const HTML = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Vault</title>
<style>
  :root { color-scheme: light dark; font-family: system-ui, sans-serif; }
  body { max-width: 50rem; margin: 2rem auto; padding: 0 1rem; }
  table { width: 100%; border-collapse: collapse; }
  th, td { padding: .4rem .6rem; border-bottom: 1px solid #8884; text-align: left; }
  td:first-child { font-family: ui-monospace, monospace; }
  td:nth-child(3) { overflow-wrap: anywhere; }
  tr > :nth-child(even) { text-align: right; white-space: nowrap; }
  td button { margin-left: .4rem; }
</style>
<h1>Vault</h1>
<p id="sign-in" hidden><label>Token <input id="token" type="password"></label></p>
<p><label>Add files <input id="add" type="file" multiple></label></p>
<p id="status" role="status"></p>
<table>
  <thead><tr><th>Key<th>Bytes<th>Names<th></thead>
  <tbody id="files"></tbody>
</table>
<script type="module" src="/page.js"></script>
</html>
`;

const FILES = new Map([["/", ["text/html", HTML]], ["/page.js", ["text/javascript", SCRIPT]]]);

/** Answers the requests that are not calls. */
export function page(request: Request): Response {
  const [type, text] = FILES.get(new URL(request.url).pathname) ?? [];
  if (!text) return new Response("Not found\n", { status: 404 });
  return new Response(text, {
    headers: {
      "content-type": `${type}; charset=utf-8`,
      "content-security-policy":
        "default-src 'self'; style-src 'unsafe-inline'; frame-ancestors 'none'",
    },
  });
}
