// Shows the page that Python drew, and sends each click and edit back as an action.

import { Controls } from "./controls.js";
import { drawForWord, keepTidy, saveFigure } from "./figures.js";
import { Keeper } from "./keeper.js";
import { listenForUndo, listenToKeys, oneStopPerGrid, revealSelectedRows, showTips } from "./keyboard.js";
import { surviveLateStart } from "./late_start.js";
import { inDashboard, Link } from "./link.js";
import { patchChildren } from "./patch.js";
import { Plots } from "./plots.js";
import { Recent } from "./recent.js";
import { Alarms, Status } from "./status.js";
import { showInPlaceOf } from "./snapshot.js";
import { saveFile, sendInPieces } from "./transfer.js";
import { Turns } from "./turns.js";

const SHELL = `
  <style></style>
  <div class="wb-page"><p class="wb-legend">Loading…</p></div>
  <div class="wb-tip" role="tooltip" hidden></div>
  <input type="file" hidden aria-label="File to open">`;
const KEEPING_WAIT_MS = 500;
const UPLOADING = "Uploading…";
const DRAWING = "Drawing the report's figures…";
const UNREADABLE = "The browser could not read that file; close it in other programs and try again.";
const FAILURES = { [UPLOADING]: UNREADABLE, [DRAWING]: "The Word report was not finished; press Word again." };

function parsePage(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  // A title shows only under the mouse; a tip shows on focus too.
  for (const heading of template.content.querySelectorAll("thead th[title]:not(.wb-grid *)")) {
    heading.setAttribute("tabindex", "0");
    heading.setAttribute("data-tip", heading.getAttribute("title"));
    heading.removeAttribute("title");
  }
  return template.content;
}

function render({ model, el }) {
  const root = document.createElement("div");
  root.className = "wb tex2jax_ignore mathjax_ignore";
  root.innerHTML = SHELL;
  root.dataset.lmSuppressShortcuts = "true"; // or JupyterLab would take keys meant for the panels
  el.append(root);
  const [content, tip] = root.querySelectorAll("div");
  const chooser = root.querySelector("input");
  // Each action has a number, and the page says which it answers, so an old answer is never taken for the newest.
  let asked = 0;
  let upload = 0;
  let isUploading = false;
  let isSendingText = false;

  const turns = new Turns();
  const status = new Status(root, cancel);
  const alarms = new Alarms(root, saveCopy);
  const link = new Link(model, () => status.isBusy, tell);
  const keeper = new Keeper(link, tell);
  const recent = new Recent(content, keeper, (record) => resume(record, '["resume"]'));

  function tell() {
    alarms.show(link.trouble, keeper);
    root.dataset.kept = String(!keeper.isAtRisk);
    if (model.get("_keeps_work")) recent.show();
    turns.goOn();
  }

  function post(message) {
    asked = Math.max(asked + 1, Date.now());
    status.setBusy(true);
    link.send({ ...message, serial: asked });
  }

  const sendNow = (does, ...values) => post({ kind: "action", does, values });
  const inTurn = (act) => turns.take(act, () => !isSendingText);
  const send = (does, ...values) => inTurn(() => sendNow(does, ...values));
  // Without a kernel no other drawing will come, and what is on the screen can still be saved.
  const whenDrawn = (act) => turns.take(act, () => !status.isBusy || ["ended", "unreachable"].includes(link.trouble));

  function sendText(does, text) {
    inTurn(async () => {
      isSendingText = true;
      await sendFile(does, new Blob([text]));
      isSendingText = false;
      turns.goOn();
    });
  }

  function cancel() {
    turns.clear();
    upload += 1;
    isUploading = isSendingText = false;
    post({ kind: "cancel" });
    status.set("Cancelling…");
  }

  async function sendLarge(does, blob, doing = UPLOADING) {
    upload += 1;
    const mine = upload;
    isUploading = true;
    status.setBusy(true);
    try {
      const sent = await sendInPieces(link, await blob, (part) => status.set(doing, part), () => upload === mine);
      if (sent) post({ kind: "action", does, file: blob.name ?? "" });
    } catch {
      status.setBusy(false);
      status.say(FAILURES[doing] ?? "That work is no longer kept in this browser.");
      turns.goOn();
    }
    if (upload === mine) isUploading = false;
  }

  async function sendFile(does, blob) {
    const most = model.get("_most_bytes");
    if (blob.size <= most) await sendLarge(does, blob);
    else status.say(`That file is larger than the limit of ${most / 2 ** 20} MB; keep fewer rows or columns.`);
  }

  const resume = (record, does) => sendLarge(does, keeper.fetch(record.id), "Bringing back your work…");

  async function saveCopy() {
    const file = await keeper.asFile();
    if (!file) return status.say("The table had not reached the browser yet, so there is no copy to save.");
    saveFile(`${keeper.latest.name.replace(/\.\w+$/, "")} (kept).json`, file);
    keeper.savedAsFile();
  }

  const plots = new Plots(link, root, send);
  const refreshTip = showTips(root, tip);
  const controls = new Controls(content, {
    send,
    sendNow,
    sendText,
    whenDrawn,
    saveFigure: (plot, format) => saveFigure(plots, plot, format),
    chooseFile: () => chooser.click(),
    say: (text) => status.say(text),
  });
  const closing = new AbortController();
  listenToKeys(root);
  listenForUndo(root, send, closing.signal);

  async function show() {
    await controls.released;
    if (!model.get("_page")) {
      status.setBusy(true);
      return;
    }
    const page = JSON.parse(model.get("_page"));
    if (page.serial < asked) return;
    // A page that nobody has touched is not work, and one that could not be drawn has no draft to replace the last.
    const hasNewParts = JSON.stringify(page.draft?.parts) !== JSON.stringify(keeper.latest?.parts);
    const keeping = asked && "draft" in page ? keeper.keep(page.draft, model.get("_starts_with")) : null;
    if (keeper.isAtRisk) root.dataset.kept = "false";
    const focused = document.activeElement;
    const hadFocus = focused instanceof HTMLElement && content.contains(focused);
    patchChildren(content, parsePage(page.html));
    // An element that was moved has lost the focus.
    if (hadFocus && focused.isConnected && document.activeElement !== focused) focused.focus({ preventScroll: true });
    oneStopPerGrid(root);
    revealSelectedRows(root);
    refreshTip();
    showInPlaceOf(page.snapshot, root.querySelector("style"), model);
    await plots.show(page.figures);
    await keepTidy(plots, root);
    // A new table is not done with until it is kept, unless it is so large that this must go on behind the scenes.
    if (hasNewParts) await Promise.race([keeping, new Promise((resolve) => setTimeout(resolve, KEEPING_WAIT_MS))]);
    if (page.serial < asked || isUploading) return;
    controls.unanswered = null;
    status.setBusy(false);
    turns.goOn();
  }

  function finishWordReport(jobs) {
    const pictures = drawForWord(plots, jobs, (part) => status.set(DRAWING, part));
    sendLarge('["finish_word_report"]', pictures, DRAWING);
  }

  function receive(message, buffers) {
    if (message.kind === "progress") status.set(`${message.task}…`, message.fraction);
    if (message.view !== link.view) return;
    if (message.kind === "draw") finishWordReport(buffers[0]);
    if (message.kind === "download") saveFile(message.name, new Blob([buffers[0]]));
    const isOvertaken = message.serial < asked;
    if (message.kind === "download" && message.name.endsWith(".json") && !isOvertaken) keeper.savedAsFile();
    // The page that gives the reason will never be shown.
    if (message.kind === "refused" && isOvertaken) status.say(`Nothing was downloaded. ${message.reason}`);
  }

  async function start() {
    if (model.get("_keeps_work")) await recent.catchUp();
    const left = model.get("_keeps_work") && await keeper.left();
    // A server that was started on another file is meant to show that file.
    if (left && ["", left.start].includes(model.get("_starts_with"))) {
      recent.isOffer = false;
      await resume(left, '["come_back"]');
    }
    model.on("change:_page", show);
    show();
    tell();
  }

  // Sent by the dashboard's page, in place of `beforeunload`. A notebook's panels outlive its page.
  function leaving(event) {
    const isUnanswered = keeper.latest && !link.trouble && JSON.parse(model.get("_page")).serial < asked;
    if (keeper.isAtRisk || controls.unsent.length || isUnanswered) event.preventDefault();
  }

  chooser.addEventListener("change", async () => {
    if (!chooser.files.length) return;
    await sendFile('["open_file"]', chooser.files[0]);
    chooser.value = ""; // or choosing the same file again would not count as a change
  });
  root.addEventListener("dragover", (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
  root.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    sendFile('["open_file"]', event.dataTransfer.files[0]);
  });

  if (inDashboard()) globalThis.addEventListener("workbench-leaving", leaving, { signal: closing.signal });
  model.on("msg:custom", receive);
  start();
  return () => {
    closing.abort();
    model.off("change:_page", show);
    model.off("msg:custom", receive);
    for (const part of [plots, link, keeper]) part.close();
  };
}

export default { initialize: ({ model }) => surviveLateStart(model), render };
