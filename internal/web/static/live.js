// Keeps the page current by fetching it again, and says so when it cannot.
// Polling, unlike a held connection, passes every proxy and works in any number
// of tabs.

const everyMs = 1000;
const hiddenEveryMs = 15000; // enough for the count of firing pairs in the tab's title
const patienceMs = 8000;

const main = document.querySelector("main");
const connection = document.getElementById("connection");
const lost = document.getElementById("lost");

let updated = new Date();
let timer;
let underWay = new AbortController();

// morph makes node look like wanted while keeping its elements, and with them
// the reader's focus, selection, typing and half-made click.
function morph(node, wanted) {
  if (node.isEqualNode(wanted)) return;
  if (node.nodeName !== wanted.nodeName || node.id !== wanted.id) return node.replaceWith(wanted);
  if (node.nodeType !== Node.ELEMENT_NODE) return void (node.nodeValue = wanted.nodeValue);

  for (const name of node.getAttributeNames()) {
    if (!wanted.hasAttribute(name) && name !== "open") node.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  const children = [...node.childNodes];
  const wantedChildren = [...wanted.childNodes];
  children.slice(wantedChildren.length).forEach((child) => child.remove());
  wantedChildren.forEach((child, i) => (i < children.length ? morph(children[i], child) : node.append(child)));
}

function showConnection(problem) {
  document.body.classList.toggle("lost", Boolean(problem));
  connection.textContent = problem ? "Disconnected" : "Live";
  lost.hidden = !problem;
  if (problem) {
    const since = updated.toISOString().slice(0, 19).replace("T", " ");
    const text = `Connection lost: ${problem}. These figures are from ${since} UTC. Trying again…`;
    if (lost.textContent !== text) lost.textContent = text;
    document.title = "Disconnected · cotail";
  }
}

async function refresh() {
  clearTimeout(timer);
  underWay.abort();
  const { signal } = (underWay = new AbortController());
  let problem = "the monitor does not answer";
  try {
    // Without any user name and password in the address, which fetch refuses.
    const address = location.origin + location.pathname + location.search;
    const response = await fetch(address, { signal: AbortSignal.any([signal, AbortSignal.timeout(patienceMs)]) });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    if (page.getElementById("connection")) {
      morph(main, page.querySelector("main"));
      document.title = page.title;
      updated = new Date();
      problem = "";
    } else {
      problem = `the answer is not the dashboard (status ${response.status})`;
    }
  } catch {
    if (signal.aborted) return; // a newer refresh has taken over
  }
  showConnection(problem);
  timer = setTimeout(refresh, document.hidden ? hiddenEveryMs : everyMs);
}

main.addEventListener("input", ({ target }) => {
  if (target.type !== "search") return;
  history.replaceState(null, "", "?" + new URLSearchParams(new FormData(target.form)));
  refresh();
});
document.addEventListener("visibilitychange", () => document.hidden || refresh());

showConnection("");
timer = setTimeout(refresh, everyMs);
