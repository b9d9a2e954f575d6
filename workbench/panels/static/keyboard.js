// Finding one's way: arrow keys within tabs and grids, undo, explanations on hover and focus, and the selected row.

import { inDashboard } from "./link.js";

const MOVES = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

// A grid is one stop for the Tab key, however many cells it has.
export function oneStopPerGrid(root) {
  for (const grid of root.querySelectorAll(".wb-grid")) {
    const cells = [...grid.querySelectorAll(".wb-cell")];
    const stop = cells.includes(document.activeElement) ? document.activeElement : cells[0];
    for (const cell of cells) cell.tabIndex = cell === stop ? 0 : -1;
  }
}

function sibling(element, direction) {
  if (direction === 0) return null;
  return direction > 0 ? element.nextElementSibling : element.previousElementSibling;
}

function neighbour(element, [down, right]) {
  if (element.matches("[role=tab]")) return sibling(element, right);
  if (element.matches("tr")) return sibling(element, down);
  if (!element.matches(".wb-cell")) return null;
  if (down) {
    const row = sibling(element.closest("tr"), down);
    return row?.cells[element.parentElement.cellIndex]?.querySelector(".wb-cell");
  }
  const cells = [...element.closest(".wb-grid").querySelectorAll(".wb-cell")];
  return cells[cells.indexOf(element) + right];
}

export function listenToKeys(root) {
  root.addEventListener("keydown", (event) => {
    const element = event.target;
    const next = event.key in MOVES && neighbour(element, MOVES[event.key]);
    if (next) {
      next.focus();
      if (element.matches(".wb-cell")) oneStopPerGrid(root);
      else next.click();
    } else if (element.matches("tr") && ["Enter", " "].includes(event.key)) {
      element.click();
    } else {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  });
}

// After a click on plain text, or once a control has gone, the focus is on something around the panels: the page, or
// a notebook's cell. The keys are then ours only if the panels were the last thing used.
export function listenForUndo(root, send, signal) {
  let wasUsedLast = false;
  const listen = (type, listener) => addEventListener(type, listener, { capture: true, signal });
  listen("pointerdown", ({ target }) => (wasUsedLast = root.contains(target)));
  listen("focusin", ({ target }) => {
    if (!target.contains(root)) wasUsedLast = root.contains(target);
  });
  listen("keydown", (event) => {
    const { target, key } = event;
    if (!(event.ctrlKey || event.metaKey) || event.altKey || !/^[zy]$/i.test(key)) return;
    const isAround = target.contains(root) && (wasUsedLast || inDashboard()) && root.offsetParent;
    if (!(isAround || root.contains(target)) || target.matches("textarea, input[type=text]")) return;
    send(event.shiftKey || key.toLowerCase() === "y" ? '["redo"]' : '["undo"]');
    event.preventDefault();
    event.stopPropagation();
  });
}

// Returns a function that brings the explanation up to date after the page has changed.
export function showTips(root, tip) {
  let owner = null;
  const show = () => {
    tip.hidden = !owner?.isConnected;
    if (tip.hidden) return;
    tip.textContent = owner.dataset.tip || owner.getAttribute("aria-label");
    // A cell's explanation goes under its table, where that is small, so as not to hide its neighbours.
    const table = owner.matches(".wb-cell") && owner.closest("table");
    const anchor = table && table.offsetHeight < 260 ? table : owner;
    const frame = root.getBoundingClientRect();
    const box = anchor.getBoundingClientRect();
    const above = box.bottom + tip.offsetHeight + 8 > Math.min(frame.bottom, innerHeight);
    const left = Math.min(box.left - frame.left, frame.width - tip.offsetWidth - 8);
    const top = above ? box.top - tip.offsetHeight - 6 : box.bottom + 6;
    tip.style.left = `${Math.max(0, left)}px`;
    tip.style.top = `${top - frame.top}px`;
  };
  const follow = (element) => {
    owner = element?.closest("[data-tip]");
    show();
  };
  root.addEventListener("pointerover", (event) => follow(event.target));
  root.addEventListener("focusin", (event) => {
    if (event.target.matches(":focus-visible")) follow(event.target);
  });
  for (const type of ["pointerleave", "pointerdown", "focusout"]) root.addEventListener(type, () => follow(null));
  root.addEventListener("keydown", (event) => {
    if (event.key === "Escape") follow(null);
  });
  return show;
}

// Scrolls a long table, and never the page, when another of its rows has become the selected one.
export function revealSelectedRows(root) {
  for (const row of root.querySelectorAll('.wb-scroll tr[aria-selected="true"]')) {
    const box = row.closest(".wb-scroll");
    const offset = row.getBoundingClientRect().top - box.getBoundingClientRect().top;
    const outOfSight = offset < 50 || offset > box.clientHeight - 30;
    if (box.revealed !== row && outOfSight) box.scrollTop += offset - box.clientHeight / 2;
    box.revealed = row;
  }
}
