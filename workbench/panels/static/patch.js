// Brings the page into line with new HTML while keeping its elements, and with them focus, scrolling and plots.

function identity(node) {
  if (node.nodeType !== Node.ELEMENT_NODE) return node.nodeName;
  const kind = node.matches("input, textarea, select") ? node.dataset.does : node.classList[0];
  return `${node.nodeName} ${node.dataset.key ?? kind ?? ""}`;
}

export function patchChildren(parent, wanted) {
  const spare = new Map();
  for (const child of parent.childNodes) {
    const key = identity(child);
    if (!spare.has(key)) spare.set(key, []);
    spare.get(key).push(child);
  }
  const children = [...wanted.childNodes].map((next) => {
    const old = spare.get(identity(next))?.shift();
    if (old) patch(old, next);
    return old ?? next;
  });
  for (const unused of [...spare.values()].flat()) unused.remove();
  let at = parent.firstChild;
  for (const child of children) {
    if (child === at) at = at.nextSibling;
    else parent.insertBefore(child, at);
  }
}

function patch(old, next) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== next.nodeValue) old.nodeValue = next.nodeValue;
    return;
  }
  // A large map seldom changes, and comparing its HTML is far quicker than visiting its cells.
  if (next.matches(".wb-dense") && next.querySelector(".wb-cell")) {
    if (old.lastHtml === next.outerHTML) return;
    old.lastHtml = next.outerHTML;
  } else {
    old.lastHtml = null;
  }
  // Plotly owns a plot's classes and children, and the user decides whether a fold is open.
  const isPlot = "figure" in old.dataset;
  for (const { name } of [...old.attributes]) {
    if (!next.hasAttribute(name) && !isPlot && name !== "open") old.removeAttribute(name);
  }
  for (const { name, value } of next.attributes) {
    if (old.getAttribute(name) !== value && !(isPlot && name === "class")) old.setAttribute(name, value);
  }
  if (isPlot) return;
  const { value, checked } = next;
  patchChildren(old, next);
  if (old.type === "checkbox") {
    old.checked = checked;
  } else if (old.matches("input, textarea, select") && !old.unsent && old.value !== value) {
    old.value = value;
  }
}
