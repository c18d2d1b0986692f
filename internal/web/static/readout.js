// Shows a chart's values under the pointer. A chart carries them in
// data-readout: the names of its lines, and rows of [x, time, value…]. A heat map
// also has the height of each name's row, and shows only the one pointed at.

const readout = Object.assign(document.createElement("div"), { id: "readout", hidden: true });
const text = readout.appendChild(document.createElement("p"));
document.body.append(readout);

addEventListener("resize", () => (readout.hidden = true));
document.addEventListener("pointermove", ({ target, clientX, clientY }) => {
  const svg = target.closest?.("svg[data-readout]");
  const table = svg && JSON.parse(svg.dataset.readout);
  readout.hidden = !table;
  if (!table) return;

  const box = svg.getBoundingClientRect();
  const scale = box.width / svg.viewBox.baseVal.width;
  const distance = ([x]) => Math.abs(box.left + x * scale - clientX);
  const [x, time, ...values] = table.rows.reduce((a, b) => (distance(b) < distance(a) ? b : a));

  let lines = values.map((value, i) => `${table.names[i]}: ${value}`);
  const pointer = clientY - box.top;
  if (table.heights) {
    const gaps = table.heights.map((y) => Math.abs(y * scale - pointer));
    lines = [lines[gaps.indexOf(Math.min(...gaps))]];
  }
  text.textContent = [time, ...lines].join("\n");
  text.style.top = table.heights ? `${pointer + 12}px` : "";
  readout.classList.toggle("left", x * scale > box.width / 2);
  Object.assign(readout.style, {
    left: `${scrollX + box.left + x * scale}px`,
    top: `${scrollY + box.top}px`,
    height: `${box.height - 40 * scale}px`,
  });
});
